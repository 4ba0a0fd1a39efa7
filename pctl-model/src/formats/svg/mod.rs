//! A chain as a picture, in layers from the initial states down.
//!
//! It uses no layout crate. `dagre` draws a dozen states as well, but at thirty its arrowheads pile up
//! and its labels lie on other arrows, and it takes seconds for a few hundred. `layout-rs` draws
//! arrows over each other, and `rust-sugiyama` places the states but gives no routes for arrows.

mod arrangement;
mod curves;
mod depths;
mod layers;
mod placement;
mod shapes;
mod tags;

use std::iter::zip;

use curves::Arrow;
use placement::Point;
use shapes::Shape;

use super::Kind;
use super::picture::Picture;

const MARGIN: f64 = 28.0;
const START_ARROW: f64 = 30.0;
const LEGEND_HEIGHT: f64 = 44.0;
const LEGEND_WIDTH: f64 = 400.0;
const INK: &str = "#475569";

pub(super) fn write(picture: &Picture) -> String {
    draw(picture).0
}

/// The parts one below the other, each under its number.
pub(super) fn write_parts(parts: &[Picture]) -> String {
    let (mut body, mut extent) = (String::new(), Point::new(0.0, 0.0));
    for (number, (picture, own)) in parts.iter().map(draw).enumerate() {
        body += &format!(
            "<g transform=\"translate(0 {:.0})\">\n{picture}<text x=\"{MARGIN}\" y=\"{MARGIN}\" \
             text-anchor=\"start\" font-weight=\"bold\" fill=\"{INK}\">part {number}</text></g>\n",
            extent.y
        );
        extent = Point::new(extent.x.max(own.x), extent.y + own.y.round());
    }
    let title = format!(
        "in {} parts that step together and independently",
        parts.len()
    );
    head(extent, &title) + &body + "</svg>\n"
}

fn head(
    Point {
        x: width,
        y: height,
    }: Point,
    title: &str,
) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" text-anchor=\"middle\" font-size=\"13\" \
         font-family=\"system-ui, 'Segoe UI', Helvetica, Arial, sans-serif\">\n\
         <title>A Markov chain {title}</title>\n\
         <rect width=\"100%\" height=\"100%\" rx=\"12\" fill=\"#ffffff\"/>\n",
    )
}

/// The picture and its extent.
fn draw(picture: &Picture) -> (String, Point) {
    let (kind, layers) = (picture.kind, arrangement::arrange(picture));
    let shape = |index| Shape::new(index, picture, &layers);
    let shapes: Vec<Shape> = (0..picture.size()).map(shape).collect();
    let mut placement = placement::place(kind, &layers, &shapes);
    let extent = placement.extent;
    let width = extent.x.max(LEGEND_WIDTH) + 2.0 * MARGIN;
    let has_jumps = layers.jumps.iter().any(|jumps| !jumps.is_empty());
    let has_legend = kind == Kind::Simple || has_jumps;
    let legend_height = if has_legend { LEGEND_HEIGHT } else { 0.0 };
    let height = extent.y + START_ARROW + legend_height + 2.0 * MARGIN;
    let origin = Point::new((width - extent.x) / 2.0, MARGIN + START_ARROW);
    (placement.points.iter_mut()).for_each(|point| *point = *point + origin);
    let points = &placement.points;

    let mut drawn = match kind {
        Kind::Simple => curves::between_states(&layers, &shapes, points),
        Kind::Ordinary => curves::through_tags(&layers, &shapes, &placement),
    };
    for &first in &picture.initial {
        drawn.push(curves::start(points[first], &shapes[first], START_ARROW));
    }
    for (index, state) in picture.states.iter().enumerate() {
        if let Some(probability) = state.chance_of(index) {
            drawn.push(curves::own_loop(points[index], &shapes[index], probability));
        }
    }

    let hidden = picture.states.iter().filter(|state| !state.real).count();
    let title = match (kind, picture.size() - hidden) {
        (Kind::Simple, real) => {
            format!("of fair coin tosses: {real} real and {hidden} hidden states")
        }
        (Kind::Ordinary, 1) => "with 1 state".into(),
        (Kind::Ordinary, real) => format!("with {real} states"),
    };
    let mut text = head(Point::new(width, height), &title);
    text.extend(drawn.iter().map(draw_arrow));
    let labels = drawn.iter().filter_map(|arrow| arrow.label);
    text.extend(labels.map(|(centre, chance)| tags::draw(kind, centre, chance)));
    text.extend(zip(&shapes, points).map(|(shape, centre)| shape.draw(*centre)));
    let foot = Point::new(width / 2.0, height - MARGIN - 6.0);
    text += &match kind {
        Kind::Simple => legend(foot, hidden > 0),
        Kind::Ordinary if has_jumps => note_on_jumps(foot),
        Kind::Ordinary => String::new(),
    };
    (text + "</svg>\n", Point::new(width, height))
}

fn draw_arrow(arrow: &Arrow) -> String {
    let (path, [tip, left, right]) = (&arrow.path, arrow.head);
    format!(
        "<path d=\"{path}\" fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.4\"/>\
         <polygon points=\"{tip} {left} {right}\" fill=\"{INK}\"/>\n"
    )
}

fn note_on_jumps(Point { x, y }: Point) -> String {
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"12\" fill=\"#64748b\">\
         p → n inside a state: it moves to state n with probability p</text>\n"
    )
}

fn legend(centre: Point, has_hidden: bool) -> String {
    let entry = |x: f64, style: &str, meaning: &str| {
        let (y, after, baseline) = (centre.y, x + 14.0, centre.y + 4.0);
        format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"7\" {style}/><text x=\"{after:.1}\" \
             y=\"{baseline:.1}\" text-anchor=\"start\" font-size=\"12\" fill=\"#64748b\">{meaning}</text>\n"
        )
    };
    if !has_hidden {
        return entry(centre.x - 32.0, shapes::REAL, "real state");
    }
    let (left, hidden) = (centre.x - 170.0, "hidden state: a toss that takes no step");
    entry(left, shapes::REAL, "real state") + &entry(left + 105.0, shapes::HIDDEN, hidden)
}
