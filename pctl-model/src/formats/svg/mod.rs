//! A chain as a picture, in layers from the initial state down.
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

use curves::Arrow;
use placement::Point;
use shapes::{Loop, Shape};

use super::Kind;
use super::picture::Picture;

const MARGIN: f64 = 28.0;
const START_ARROW: f64 = 30.0;
const LEGEND_HEIGHT: f64 = 44.0;
const LEGEND_WIDTH: f64 = 400.0;
const INK: &str = "#475569";

/// A point as SVG path data.
fn at(point: Point) -> String {
    format!("{:.1},{:.1}", point.x, point.y)
}

pub(super) fn write(picture: &Picture) -> String {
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
    drawn.push(curves::start(
        points[picture.initial],
        &shapes[picture.initial],
        START_ARROW,
    ));
    for (index, state) in picture.states.iter().enumerate() {
        if let Some(probability) = state.chance_of(index) {
            let below = shapes[index].own_loop == Some(Loop::Below);
            drawn.push(curves::own_loop(
                points[index],
                &shapes[index],
                below,
                probability,
            ));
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
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" text-anchor=\"middle\" font-size=\"13\" \
         font-family=\"system-ui, 'Segoe UI', Helvetica, Arial, sans-serif\">\n\
         <title>A Markov chain {title}</title>\n\
         <rect width=\"100%\" height=\"100%\" rx=\"12\" fill=\"#ffffff\"/>\n",
    );
    text.extend(drawn.iter().map(draw_arrow));
    let labels = drawn.iter().filter_map(|arrow| arrow.label);
    text.extend(labels.map(|(centre, chance)| tags::draw(kind, centre, chance)));
    text.extend(
        shapes
            .iter()
            .zip(points)
            .map(|(shape, centre)| shape.draw(*centre)),
    );
    let foot = Point::new(width / 2.0, height - MARGIN - 6.0);
    text += &match kind {
        Kind::Simple => legend(foot, hidden > 0),
        Kind::Ordinary if has_jumps => note_on_jumps(foot),
        Kind::Ordinary => String::new(),
    };
    text + "</svg>\n"
}

fn draw_arrow(arrow: &Arrow) -> String {
    let head = arrow.head.map(at).join(" ");
    format!(
        "<path d=\"{}\" fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.4\"/><polygon points=\"{head}\" fill=\"{INK}\"/>\n",
        arrow.path
    )
}

fn note_on_jumps(Point { x, y }: Point) -> String {
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"12\" fill=\"#64748b\">\
         p → n inside a state: it moves to state n with probability p</text>\n"
    )
}

fn legend(centre: Point, has_hidden: bool) -> String {
    let entries = [
        (shapes::REAL, "real state", 0.0),
        (
            shapes::HIDDEN,
            "hidden state: a toss that takes no step",
            105.0,
        ),
    ];
    let (count, left) = if has_hidden {
        (2, centre.x - 170.0)
    } else {
        (1, centre.x - 32.0)
    };
    let entry = |&(style, meaning, offset): &(&str, &str, f64)| {
        let (x, y) = (left + offset, centre.y);
        format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"7\" {style}/><text x=\"{:.1}\" y=\"{:.1}\" \
             text-anchor=\"start\" font-size=\"12\" fill=\"#64748b\">{meaning}</text>\n",
            x + 14.0,
            y + 4.0
        )
    };
    entries[..count].iter().map(entry).collect()
}
