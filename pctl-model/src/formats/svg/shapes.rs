//! The outline and the text of one state.

use unicode_width::UnicodeWidthStr;

use super::curves::PORT_GAP;
use super::layers::Layers;
use super::placement::Point;
use super::tags;
use crate::formats::Kind;
use crate::formats::picture::{Chance, Picture};

pub(super) const REAL: &str = r##"fill="#eff6ff" stroke="#2563eb" stroke-width="1.6""##;
pub(super) const HIDDEN: &str =
    r##"fill="#fef3c7" stroke="#d97706" stroke-width="1.6" stroke-dasharray="4 3""##;
const LABELLED: &str = r##"fill="#2563eb" stroke="#1d4ed8" stroke-width="1.6""##;
pub(super) const MONOSPACE: &str = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";

const REAL_RADIUS: f64 = 19.0;
const HIDDEN_RADIUS: f64 = 15.0;
const LOOP_REACH: f64 = 36.0;
const CHARACTER_WIDTH: f64 = 7.9;
const LINE_HEIGHT: f64 = 16.0;
const LINE_COLUMNS: usize = 26;
const MAX_LINES: usize = 5;

/// Where an arrow from a state to itself goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Loop {
    Below,
    Right,
}

/// A rectangle with round corners, which is a circle for a state without text.
pub(super) struct Shape {
    /// Half the width and half the height.
    pub(super) half: Point,
    pub(super) radius: f64,
    pub(super) own_loop: Option<Loop>,
    /// Half the size of the loop's tag, if that lies beyond the loop and not on it.
    pub(super) loop_tag: Option<Point>,
    number: String,
    real: bool,
    lines: Vec<String>,
    /// The lines after these are arrows, and are set lighter.
    bold_lines: usize,
    /// All captions, for the tooltip: `lines` may be abridged.
    description: String,
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn wrap(captions: &[String]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for (shown, caption) in captions.iter().enumerate() {
        let caption = match caption.char_indices().nth(LINE_COLUMNS) {
            Some((cut, _)) => format!("{}…", &caption[..cut]),
            None => caption.clone(),
        };
        let is_full = lines.len() + 1 == MAX_LINES;
        match lines.last_mut() {
            Some(line) if line.width() + 2 + caption.width() <= LINE_COLUMNS => {
                *line += &format!(", {caption}")
            }
            _ if is_full && shown + 1 < captions.len() => {
                lines.push(format!("and {} more", captions.len() - shown));
                break;
            }
            _ => lines.push(caption),
        }
    }
    lines
}

impl Shape {
    pub(super) fn new(index: usize, picture: &Picture, layers: &Layers) -> Self {
        let (state, is_ordinary) = (&picture.states[index], picture.kind == Kind::Ordinary);
        let captions = &state.captions;
        let mut lines = wrap(captions);
        let bold_lines = if is_ordinary { lines.len() } else { usize::MAX };
        let (kind, radius) = match state.real {
            true => ("State", REAL_RADIUS),
            false => ("Hidden state", HIDDEN_RADIUS),
        };
        let colon = if captions.is_empty() { "" } else { ": " };
        let mut description = format!("{kind} {index}{colon}{}", captions.join(", "));
        for (target, Chance { text, exact }) in &layers.jumps[index] {
            lines.push(format!("{text} → {target}"));
            description.extend(exact.iter().map(|exact| format!("\n{exact} → {target}")));
        }
        let number = index.to_string();
        let gutter = if lines.len() > bold_lines { 2 } else { 1 };
        let widest = lines.iter().map(|line| line.width() + gutter).max();
        let columns = number.len() + widest.unwrap_or(0);
        let padding = if lines.is_empty() { 4.0 } else { 13.0 };
        let (above, below) = (layers.above[index].len(), layers.below[index].len());
        let side = if below == 0 { Loop::Below } else { Loop::Right };
        let (mut least_width, mut loop_tag) = (radius, None);
        if is_ordinary {
            loop_tag = state.chance_of(index).map(tags::half);
            let for_arrows = above.max(below) as f64 * PORT_GAP / 2.0 + 8.0;
            let for_tag = loop_tag.filter(|_| side == Loop::Below).unwrap_or_default();
            least_width = radius.max(for_arrows).max(for_tag.x);
        }
        Self {
            half: Point::new(
                least_width.max(columns as f64 * CHARACTER_WIDTH / 2.0 + padding),
                radius.max(lines.len() as f64 * LINE_HEIGHT / 2.0 + 8.0),
            ),
            radius,
            own_loop: state.chance_of(index).map(|_| side),
            real: state.real,
            description,
            loop_tag,
            bold_lines,
            number,
            lines,
        }
    }

    /// How far the shape and its loop extend to the right and down from the centre.
    pub(super) fn reach(&self) -> Point {
        let tag = self.loop_tag.unwrap_or_default() * 2.0;
        self.half
            + match self.own_loop {
                Some(Loop::Below) => Point::new(0.0, LOOP_REACH + tag.y),
                Some(Loop::Right) => Point::new(LOOP_REACH + tag.x, 0.0),
                None => Point::default(),
            }
    }

    pub(super) fn draw(&self, centre: Point) -> String {
        let is_bare = self.lines.is_empty() || self.bold_lines == 0;
        let (class, style, number_colour, text_colour) = match (self.real, is_bare) {
            (false, _) => ("hidden", HIDDEN, "#92400e", "#92400e"),
            (true, true) => ("real", REAL, "#1e3a8a", "#1e3a8a"),
            (true, false) => ("real", LABELLED, "#bfdbfe", "#ffffff"),
        };
        let (corner, size) = (centre - self.half, self.half * 2.0);
        let mut text = format!(
            "<g class=\"{class}\" font-family=\"{MONOSPACE}\"><title>{}</title>\
             <rect {} rx=\"{}\" {style}/>",
            escape(&self.description),
            centre.rectangle(self.half),
            self.radius,
        );
        let number_width = self.number.len() as f64 * CHARACTER_WIDTH;
        let number_x = if self.lines.is_empty() {
            centre.x
        } else {
            corner.x + 13.0 + number_width / 2.0
        };
        let baseline = centre.y + 4.5;
        let number = &self.number;
        text += &format!(
            "<text x=\"{number_x:.1}\" y=\"{baseline:.1}\" fill=\"{number_colour}\">{number}</text>"
        );
        let mut gutter = CHARACTER_WIDTH;
        // Without a rule, the state's number would run into the probability beside it.
        if self.lines.len() > self.bold_lines {
            gutter *= 2.0;
            text += &format!(
                "<line x1=\"{x:.1}\" x2=\"{x:.1}\" y1=\"{:.1}\" y2=\"{:.1}\" stroke=\"#93c5fd\"/>",
                corner.y + 7.0,
                corner.y + size.y - 7.0,
                x = number_x + (number_width + gutter) / 2.0,
            );
        }
        let x = centre.x + (number_width + gutter) / 2.0;
        for (row, line) in self.lines.iter().enumerate() {
            let y = baseline + (row as f64 - (self.lines.len() - 1) as f64 / 2.0) * LINE_HEIGHT;
            let (colour, weight) = match row < self.bold_lines {
                true => (text_colour, 600),
                false => (if is_bare { text_colour } else { "#eff6ff" }, 400),
            };
            text += &format!(
                "<text x=\"{x:.1}\" y=\"{y:.1}\" fill=\"{colour}\" font-weight=\"{weight}\">{}</text>",
                escape(line)
            );
        }
        text + "</g>\n"
    }
}
