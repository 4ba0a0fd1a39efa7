//! A chain as a picture, in layers from the initial state down.

mod curves;
mod layers;
mod placement;
mod shapes;

use curves::Arrow;
use layers::Layers;
use placement::Point;
use shapes::{Loop, Shape};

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
    let mut layers = Layers::new(picture);
    layers.reduce_crossings();
    let shape = |index| Shape::new(index, &picture.states[index], &layers);
    let shapes: Vec<Shape> = (0..picture.size()).map(shape).collect();
    let (mut points, extent) = placement::place(&layers, &shapes);
    let width = extent.x.max(LEGEND_WIDTH) + 2.0 * MARGIN;
    let height = extent.y + START_ARROW + LEGEND_HEIGHT + 2.0 * MARGIN;
    let origin = Point::new((width - extent.x) / 2.0, MARGIN + START_ARROW);
    points.iter_mut().for_each(|point| *point = *point + origin);

    let mut drawn = curves::between_states(&layers, &shapes, &points);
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
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" text-anchor=\"middle\" font-size=\"13\" \
         font-family=\"system-ui, 'Segoe UI', Helvetica, Arial, sans-serif\">\n\
         <title>A Markov chain of fair coin tosses: {} real and {hidden} hidden states</title>\n\
         <rect width=\"100%\" height=\"100%\" rx=\"12\" fill=\"#ffffff\"/>\n",
        picture.size() - hidden,
    );
    text.extend(drawn.iter().map(draw_arrow));
    text.extend(drawn.iter().filter_map(draw_probability));
    text.extend(
        shapes
            .iter()
            .zip(&points)
            .map(|(shape, centre)| shape.draw(*centre)),
    );
    text += &legend(Point::new(width / 2.0, height - MARGIN - 6.0), hidden > 0);
    text + "</svg>\n"
}

fn draw_arrow(arrow: &Arrow) -> String {
    let head = arrow.head.map(at).join(" ");
    format!(
        "<path d=\"{}\" fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.4\"/><polygon points=\"{head}\" fill=\"{INK}\"/>\n",
        arrow.path
    )
}

fn draw_probability(arrow: &Arrow) -> Option<String> {
    let (Point { x, y }, chance) = arrow.label?;
    let probability = &chance.text;
    Some(format!(
        "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"8.5\" fill=\"#ffffff\"/><text x=\"{x:.1}\" y=\"{:.1}\" fill=\"{INK}\">{probability}</text>\n",
        y + 4.5
    ))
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
