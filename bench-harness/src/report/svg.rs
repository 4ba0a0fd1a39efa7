//! Plots as files of their own.

use maud::{PreEscaped, html};

use super::Report;
use super::axis::shortened;
use super::chart::{HEIGHT, Plot, STYLES, WIDTH, sign};
use crate::escape::SafeNames;

/// With fewer builds than this, they are rivals rather than a history.
const FEWEST_FOR_HISTORY: usize = 3;

const LINE_HEIGHT: f64 = 18.0;
const MARGIN: f64 = 16.0;
const CHARACTERS_ACROSS: usize = 62;

impl Report<'_> {
    /// The cactus plot as a standalone SVG. For three or more builds it is their trend.
    pub fn to_svg(&self) -> String {
        let is_history = self.builds.len() >= FEWEST_FOR_HISTORY;
        let trend = is_history.then(|| self.trend_plot(None, self.measure));
        let cactus = || self.cactus(None, self.measure);
        standalone(&trend.flatten().unwrap_or_else(cactus))
    }

    /// Every plot as a standalone SVG, each after a file name that is safe and its own.
    pub fn to_svg_files(&self) -> Vec<(String, String)> {
        let plots = self.named_plots().into_iter();
        Vec::from_iter(plots.map(|(name, plot)| (name + ".svg", standalone(&plot))))
    }

    pub(super) fn named_plots(&self) -> Vec<(String, Plot)> {
        let mut plots = self.trend_plots();
        plots.extend(self.scatters());
        for measure in self.measures() {
            plots.push(self.cactus(None, measure));
            let families = self.families.keys();
            plots.extend(families.flat_map(|family| self.scaling(family, measure)));
        }
        let mut names = SafeNames::default();
        Vec::from_iter(plots.into_iter().map(|plot| (names.like(&plot.name), plot)))
    }
}

fn standalone(plot: &Plot) -> String {
    let title = wrap(&plot.caption);
    let names = plot.curves.iter().map(|curve| curve.name.chars().count());
    let columns = (CHARACTERS_ACROSS / names.max().unwrap_or(0).max(16)).max(1);
    let note = plot.note();
    let below = |lines: usize| LINE_HEIGHT * lines as f64;
    let top = below(title.len()) + MARGIN / 2.0;
    let legend_end = top + HEIGHT + below(plot.curves.len().div_ceil(columns));
    let height = legend_end + below(note.iter().count()) + MARGIN / 2.0;
    let svg = html! {
        // The white ground keeps it legible on a dark page.
        svg xmlns="http://www.w3.org/2000/svg" width=(WIDTH) height=(height)
            viewBox={ "0 0 " (WIDTH) " " (height) } font-family="sans-serif" color="black" {
            title { (plot.caption) }
            style { (PreEscaped(STYLES)) }
            rect width=(WIDTH) height=(height) fill="white" {}
            @for (index, line) in title.iter().enumerate() {
                text x=(WIDTH / 2.0) y=(below(index + 1)) text-anchor="middle" { (line) }
            }
            g transform={ "translate(0 " (top) ")" } { (plot.drawing()) }
            @for (index, curve) in plot.curves.iter().enumerate() {
                @let x = MARGIN + ((index % columns) as f64 * (WIDTH - MARGIN) / columns as f64).round();
                g transform={ "translate(" (x) " " (top + HEIGHT + below(index / columns)) ")" } {
                    (sign(curve.style))
                    text x="17" y="10.5" { (shortened(&curve.name, CHARACTERS_ACROSS)) }
                }
            }
            @if let Some(note) = note { text.note x=(MARGIN) y=(legend_end + 11.0) { (note) } }
        }
    };
    // XML has no way to write these, which a table may hold.
    let is_forbidden =
        |c: char| (c.is_control() && c != '\n') || ['\u{fffe}', '\u{ffff}'].contains(&c);
    svg.into_string().replace(is_forbidden, " ") + "\n"
}

fn wrap(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.chars().chain(word.chars()).count() < CHARACTERS_ACROSS => {
                line.extend([" ", word])
            }
            _ => lines.push(shortened(word, CHARACTERS_ACROSS)),
        }
    }
    lines
}
