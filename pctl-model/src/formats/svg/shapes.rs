//! The outline and the text of one state.

use unicode_width::UnicodeWidthStr;

use super::layers::Layers;
use super::placement::Point;
use crate::formats::picture::Node;

pub(super) const REAL: &str = r##"fill="#eff6ff" stroke="#2563eb" stroke-width="1.6""##;
pub(super) const HIDDEN: &str =
    r##"fill="#fef3c7" stroke="#d97706" stroke-width="1.6" stroke-dasharray="4 3""##;
const LABELLED: &str = r##"fill="#2563eb" stroke="#1d4ed8" stroke-width="1.6""##;
const MONOSPACE: &str = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";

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
    number: String,
    real: bool,
    lines: Vec<String>,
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
    pub(super) fn new(index: usize, state: &Node, layers: &Layers) -> Self {
        let captions = &state.captions;
        let mut lines = wrap(captions);
        lines.extend(
            layers.jumps[index]
                .iter()
                .map(|(target, probability)| format!("{} → {target}", probability.text)),
        );
        let number = index.to_string();
        let radius = if state.real {
            REAL_RADIUS
        } else {
            HIDDEN_RADIUS
        };
        let columns = number.len() + lines.iter().map(|line| line.width() + 1).max().unwrap_or(0);
        let padding = if lines.is_empty() { 4.0 } else { 13.0 };
        let side = if layers.below[index].is_empty() {
            Loop::Below
        } else {
            Loop::Right
        };
        let kind = if state.real { "State" } else { "Hidden state" };
        let colon = if captions.is_empty() { "" } else { ": " };
        Self {
            half: Point::new(
                radius.max(columns as f64 * CHARACTER_WIDTH / 2.0 + padding),
                radius.max(lines.len() as f64 * LINE_HEIGHT / 2.0 + 8.0),
            ),
            radius,
            own_loop: state.chance_of(index).map(|_| side),
            real: state.real,
            description: format!("{kind} {index}{colon}{}", captions.join(", ")),
            number,
            lines,
        }
    }

    /// How far the shape and its loop extend to the right and down from the centre.
    pub(super) fn reach(&self) -> Point {
        self.half
            + match self.own_loop {
                Some(Loop::Below) => Point::new(0.0, LOOP_REACH),
                Some(Loop::Right) => Point::new(LOOP_REACH, 0.0),
                None => Point::default(),
            }
    }

    pub(super) fn draw(&self, centre: Point) -> String {
        let (class, style, number_colour, text_colour) = match (self.real, self.lines.is_empty()) {
            (false, _) => ("hidden", HIDDEN, "#92400e", "#92400e"),
            (true, true) => ("real", REAL, "#1e3a8a", "#1e3a8a"),
            (true, false) => ("real", LABELLED, "#bfdbfe", "#ffffff"),
        };
        let (corner, size) = (centre - self.half, self.half * 2.0);
        let mut text = format!(
            "<g class=\"{class}\" font-family=\"{MONOSPACE}\"><title>{}</title>\
             <rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\" rx=\"{}\" {style}/>",
            escape(&self.description),
            corner.x,
            corner.y,
            size.x,
            size.y,
            self.radius,
        );
        let number_width = self.number.len() as f64 * CHARACTER_WIDTH;
        let number_x = if self.lines.is_empty() {
            centre.x
        } else {
            corner.x + 13.0 + number_width / 2.0
        };
        let baseline = centre.y + 4.5;
        text += &format!(
            "<text x=\"{number_x:.1}\" y=\"{baseline:.1}\" fill=\"{number_colour}\">{}</text>",
            self.number
        );
        let x = centre.x + (number_width + CHARACTER_WIDTH) / 2.0;
        for (row, line) in self.lines.iter().enumerate() {
            let y = baseline + (row as f64 - (self.lines.len() - 1) as f64 / 2.0) * LINE_HEIGHT;
            text += &format!(
                "<text x=\"{x:.1}\" y=\"{y:.1}\" fill=\"{text_colour}\" font-weight=\"600\">{}</text>",
                escape(line)
            );
        }
        text + "</g>\n"
    }
}
