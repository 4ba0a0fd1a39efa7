//! Draws points and lines on two axes, as SVG.
//!
//! It does not use `plotters`, whose SVG has no tooltips and fixed colours, while the page needs a tip
//! on each mark and follows the reader's theme. That crate's logarithmic ticks also collide or miss the
//! ends of an axis, and its legend covers the curves, so axes and legend would still be written here.

use itertools::{Itertools, chain};
use maud::{Markup, html};

use super::axis::{Axis, shortened};

pub(super) const WIDTH: f64 = 480.0;
pub(super) const HEIGHT: f64 = 340.0;
pub(super) const LEFT: f64 = 76.0;
pub(super) const RIGHT: f64 = WIDTH - 40.0;
pub(super) const TOP: f64 = 14.0;
pub(super) const BOTTOM: f64 = HEIGHT - 48.0;
pub(super) const STYLES: &str = include_str!("chart.css");

/// More marks than this would hide the line that they are on.
pub(super) const MOST_MARKS: usize = 20;
const LONGEST_TITLE: usize = 44;
const MOST_TIPS: usize = 500;

/// Each mark of more curves than this would have a tip only to be hidden by the others.
const MOST_CURVES_WITH_TIPS: usize = 8;
const LINE_HEIGHT: f64 = 12.0;

/// The palette of Okabe and Ito, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777",
];

/// A circle, a square, a triangle and a diamond, drawn from their centre.
const SHAPES: [&str; 4] = [
    "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "m-3-3h6v6h-6z",
    "m0-4 4 7h-8z",
    "m0-4.5 4 4.5-4 4.5-4-4.5z",
];

const DASHES: [&str; 4] = ["2 2", "5 2", "7 2 1 2", "1 4"];

/// A circle around a mark.
const RING: &str = "m-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0";

pub(super) struct Plot {
    /// What its file is called after.
    pub name: String,
    pub caption: String,
    pub x: Axis,
    pub y: Axis,
    pub curves: Vec<Curve>,
    /// From left to right.
    pub flags: Vec<Flag>,
    /// A scatter plot has a diagonal, and no lines through its points.
    pub is_scatter: bool,
    /// With more points than this, they go without their tips, to keep the page small.
    pub most_tips: usize,
}

pub(super) struct Curve {
    pub name: String,
    pub style: Style,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Style {
    /// The index picks a colour and a shape.
    Marked(usize),
    /// For a virtual best. The index picks a pattern.
    Dashed(usize),
}

pub(super) struct Point {
    pub x: f64,
    pub y: f64,
    pub is_solved: bool,
    pub tip: String,
}

/// A step in a trend.
pub(super) struct Flag {
    pub x: f64,
    pub y: Option<f64>,
    pub label: String,
    pub tip: String,
}

impl Plot {
    /// Lines through the points, with no flags.
    pub fn new(name: String, caption: String, [x, y]: [Axis; 2], curves: Vec<Curve>) -> Self {
        let is_crowded = curves.len() > MOST_CURVES_WITH_TIPS;
        Self {
            name,
            caption,
            x,
            y,
            curves,
            flags: Vec::new(),
            is_scatter: false,
            most_tips: if is_crowded { 0 } else { MOST_TIPS },
        }
    }

    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.curves.iter().flat_map(|curve| &curve.points)
    }

    /// The content of an `svg` of [`WIDTH`] by [`HEIGHT`].
    pub fn drawing(&self) -> Markup {
        let points = self.points().count();
        html! {
            (self.frame())
            (self.flags())
            @for index in 0..self.curves.len() { (self.curve(index, points <= self.most_tips)) }
        }
    }

    /// What its marks mean, for a plot that stands alone.
    pub fn note(&self) -> Option<&'static str> {
        match (self.points().any(|it| !it.is_solved), self.flags.is_empty()) {
            (true, _) => Some("A hollow mark is an unsolved instance."),
            (_, false) => Some("A red line marks a change beyond noise."),
            _ => None,
        }
    }

    fn across(&self, value: f64) -> f64 {
        self.x.place(value, LEFT, RIGHT)
    }

    fn up(&self, value: f64) -> f64 {
        self.y.place(value, BOTTOM, TOP)
    }

    fn frame(&self) -> Markup {
        let lines = |x: &[(f64, String)], y: &[(f64, String)]| -> String {
            let upright = |(x, _): &(f64, _)| format!("M{} {TOP}V{BOTTOM}", self.across(*x));
            let level = |(y, _): &(f64, _)| format!("M{LEFT} {}H{RIGHT}", self.up(*y));
            chain(x.iter().map(upright), y.iter().map(level)).collect()
        };
        html! {
            path.grid d=(lines(&self.x.ticks, &self.y.ticks)) {}
            path.axis d={ "M" (LEFT) " " (TOP) "V" (BOTTOM) "H" (RIGHT) } {}
            g text-anchor="middle" {
                @for (value, label) in &self.x.ticks {
                    text x=(self.across(*value)) y=(BOTTOM + 17.0) { (label) }
                }
                text.title x=(f64::midpoint(LEFT, RIGHT)) y=(HEIGHT - 10.0) {
                    (shortened(&self.x.title, LONGEST_TITLE))
                }
                text.title transform="rotate(-90)" x=(-f64::midpoint(TOP, BOTTOM)) y="14" {
                    (shortened(&self.y.title, LONGEST_TITLE))
                }
            }
            g text-anchor="end" {
                @for (value, label) in &self.y.ticks {
                    text x=(LEFT - 8.0) y=(self.up(*value).round() + 4.0) { (label) }
                }
            }
            @if !self.y.limits.is_empty() { path.limit d=(lines(&self.x.limits, &self.y.limits)) {} }
            @for (value, label) in &self.y.limits {
                text.note x=(LEFT + 4.0) y=(self.up(*value).round() - 3.0) { (label) }
            }
            @if self.is_scatter { path.axis d={ "M" (LEFT) " " (BOTTOM) "L" (RIGHT) " " (TOP) } {} }
        }
    }

    fn flags(&self) -> Markup {
        let mut free_from = 0.0;
        let steps = self.flags.chunk_by(|a, b| a.x == b.x).map(|flags| {
            let x = self.across(flags[0].x);
            let has_room = x >= free_from;
            if has_room {
                free_from = x + LINE_HEIGHT;
            }
            let ring = |flag: &Flag| Some(format!("M{x} {}{RING}", self.up(flag.y?)));
            let rings = flags.iter().filter_map(ring).unique().join("");
            html! {
                g.step {
                    title { @for flag in flags { (flag.tip) "\n" } }
                    path d={ "M" (x) " " (TOP) "V" (BOTTOM) (rings) } {}
                    @if has_room {
                        text.note transform="rotate(-90)" x=(4.0 - BOTTOM) y=(x.round() - 3.0) {
                            (shortened(&flags[0].label, 16))
                        }
                    }
                }
            }
        });
        html! { @for step in steps { (step) } }
    }

    fn curve(&self, index: usize, has_tips: bool) -> Markup {
        let (curve, points) = (&self.curves[index], &self.curves[index].points);
        let place = |point: &Point| {
            let x = self.across(point.x) + self.shift(index, point);
            format!("{x:.1} {}", self.up(point.y)).replace(".0 ", " ")
        };
        let solved = || points.iter().filter(|point| point.is_solved);
        let line = solved().map(place).join(" ");
        let style = match curve.style {
            Style::Marked(style) => style,
            Style::Dashed(style) => return dashed(style, &line),
        };
        let every = points.len().div_ceil(MOST_MARKS);
        let is_drawn = |rank: usize| {
            let is_due = (points.len() - 1 - rank).is_multiple_of(every);
            self.is_scatter || is_due || !points[rank].is_solved
        };
        let mark = |point: &Point| format!("M{}{}", place(point), shape(style));
        let marks = |is_solved: bool| {
            let ranks = (0..points.len())
                .filter(|rank| is_drawn(*rank) && points[*rank].is_solved == is_solved);
            ranks.map(|rank| mark(&points[rank])).unique().join("")
        };
        html! {
            g stroke=(colour(style)) fill=(colour(style)) {
                title { (curve.name) }
                @if !self.is_scatter { polyline points=(line) {} }
                @if has_tips {
                    @for (rank, point) in points.iter().enumerate() {
                        @let class = match is_drawn(rank) {
                            true => (!point.is_solved).then_some("hollow"),
                            false => Some("unseen"),
                        };
                        path class=[class] d=(mark(point)) { title { (point.tip) } }
                    }
                } @else {
                    @if self.is_scatter {
                        path.dots d={ @for point in solved() { "M" (place(point)) "h0" } } {}
                    } @else {
                        path d=(marks(true)) {}
                    }
                    @if points.iter().any(|point| !point.is_solved) { path.hollow d=(marks(false)) {} }
                }
            }
        }
    }

    /// Unsolved marks at one place would hide each other, so they stand side by side.
    pub fn shift(&self, index: usize, point: &Point) -> f64 {
        if point.is_solved {
            return 0.0;
        }
        let is_here = |other: &Point| !other.is_solved && other.x == point.x;
        let meets = |curve: &&Curve| curve.points.iter().any(is_here);
        let [before, after] = [&self.curves[..index], &self.curves[index + 1..]]
            .map(|curves| curves.iter().filter(meets).count() as f64);
        (before - after) * f64::min(3.5, 24.0 / (before + after))
    }
}

/// The sign of a curve in a legend, 12 wide and high.
pub(super) fn sign(style: Style) -> Markup {
    match style {
        Style::Marked(style) => html! {
            path d={ "M6 6" (shape(style)) } stroke=(colour(style)) fill=(colour(style)) {}
        },
        Style::Dashed(style) => dashed(style, "0 6 12 6"),
    }
}

fn dashed(style: usize, points: &str) -> Markup {
    html! { polyline.virtual points=(points) stroke-dasharray=(DASHES[style % DASHES.len()]) {} }
}

fn shape(style: usize) -> &'static str {
    SHAPES[style % SHAPES.len()]
}

pub(super) fn colour(style: usize) -> &'static str {
    COLOURS[style % COLOURS.len()]
}
