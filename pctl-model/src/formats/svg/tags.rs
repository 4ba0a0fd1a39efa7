//! The probability on an arrow.

use unicode_width::UnicodeWidthStr;

use super::INK;
use super::placement::Point;
use super::shapes::MONOSPACE;
use crate::formats::Kind;
use crate::formats::picture::Chance;

pub(super) const HALF_HEIGHT: f64 = 9.0;
const CHARACTER_WIDTH: f64 = 7.3;

/// Half the size of the tag in an ordinary chain.
pub(super) fn half(chance: &Chance) -> Point {
    let width = chance.text.width() as f64 * CHARACTER_WIDTH;
    Point::new(width / 2.0 + 5.0, HALF_HEIGHT)
}

pub(super) fn draw(kind: Kind, centre: Point, chance: &Chance) -> String {
    let (Point { x, y }, Chance { text, exact }) = (centre, chance);
    if kind == Kind::Simple {
        return format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"8.5\" fill=\"#ffffff\"/><text x=\"{x:.1}\" y=\"{:.1}\" fill=\"{INK}\">{text}</text>\n",
            y + 4.5
        );
    }
    let tooltip = (exact.as_ref()).map_or(String::new(), |exact| format!("<title>{exact}</title>"));
    let (rectangle, baseline) = (centre.rectangle(half(chance)), y + 4.2);
    format!(
        "<g class=\"probability\" font-family=\"{MONOSPACE}\" font-size=\"12\">{tooltip}\
         <rect {rectangle} rx=\"5\" fill=\"#f1f5f9\"/>\
         <text x=\"{x:.1}\" y=\"{baseline:.1}\" fill=\"#0f172a\">{text}</text></g>\n"
    )
}
