//! Smooth arrows through waypoints, and where they meet the states.

use std::collections::BTreeMap;

use super::at;
use super::layers::Layers;
use super::placement::{Point, spread};
use super::shapes::Shape;
use crate::formats::picture::Chance;

const HEAD_LENGTH: f64 = 9.0;
const HEAD_HALF_WIDTH: f64 = 3.8;
/// The distance between arrows where they meet a state, if there is room.
const PORT_GAP: f64 = 10.0;
/// An arrow that comes from further to the side than this meets a wide state off its centre.
const NEARBY: f64 = 40.0;

pub(super) struct Arrow<'a> {
    pub(super) path: String,
    pub(super) head: [Point; 3],
    pub(super) label: Option<(Point, &'a Chance)>,
}

/// A point on a state's outline, and the direction away from the state.
#[derive(Clone, Copy, Default)]
struct Port {
    point: Point,
    outward: Point,
}

impl Port {
    /// The port that lies `shift` to the right of the centre, on the side that faces `waypoint`.
    fn new(centre: Point, shape: &Shape, shift: f64, waypoint: Point) -> Self {
        let into_corner = (shift.abs() - (shape.half.x - shape.radius)).clamp(0.0, shape.radius);
        let rise =
            shape.half.y - shape.radius + (shape.radius.powi(2) - into_corner.powi(2)).sqrt();
        let point = centre + Point::new(shift, rise.copysign(waypoint.y - centre.y));
        Self {
            point,
            outward: (waypoint - point).unit(),
        }
    }

    /// Where the line of an incoming arrow ends, so that it does not blunt the tip.
    fn neck(self) -> Point {
        self.point + self.outward * HEAD_LENGTH
    }

    fn head(self) -> [Point; 3] {
        let across = Point::new(self.outward.y, -self.outward.x) * HEAD_HALF_WIDTH;
        [
            self.point + self.outward,
            self.neck() + self.outward + across,
            self.neck() + self.outward - across,
        ]
    }
}

pub(super) fn start(centre: Point, shape: &Shape, length: f64) -> Arrow<'static> {
    let port = Port::new(
        centre,
        shape,
        0.0,
        centre - Point::new(0.0, 2.0 * shape.half.y),
    );
    let path = format!(
        "M{} L{}",
        at(port.point + port.outward * length),
        at(port.neck())
    );
    Arrow {
        path,
        head: port.head(),
        label: None,
    }
}

pub(super) fn own_loop<'a>(
    centre: Point,
    shape: &Shape,
    below: bool,
    probability: &'a Chance,
) -> Arrow<'a> {
    let (axis, across, half) = match below {
        true => (Point::new(0.0, 1.0), Point::new(1.0, 0.0), shape.half.y),
        false => (Point::new(1.0, 0.0), Point::new(0.0, -1.0), shape.half.x),
    };
    let port = |side: f64| Port {
        point: centre + axis * (half - 1.0) + across * (6.0 * side),
        outward: (axis + across * (0.75 * side)).unit(),
    };
    let (from, to) = (port(-1.0), port(1.0));
    let pull = |port: Port| at(port.point + port.outward * 48.0);
    Arrow {
        path: format!(
            "M{} C{} {} {}",
            at(from.point),
            pull(from),
            pull(to),
            at(to.neck())
        ),
        head: to.head(),
        label: Some((centre + axis * (half + 29.0), probability)),
    }
}

/// By the waypoint next to it and the state, the port of each end of each arrow.
fn ports(layers: &Layers, shapes: &[Shape], points: &[Point]) -> BTreeMap<(usize, usize), Port> {
    let mut ports = BTreeMap::new();
    for (state, shape) in shapes.iter().enumerate() {
        let flat = shape.half.x - shape.radius;
        let limit = flat + 0.9 * shape.radius;
        for mut waypoints in [layers.above[state].clone(), layers.below[state].clone()] {
            waypoints.sort_by(|&a, &b| points[a].x.total_cmp(&points[b].x));
            let wish = |&waypoint: &usize| {
                let offset = points[waypoint] - points[state];
                let along_flat = (offset.x.abs() - NEARBY)
                    .clamp(0.0, flat)
                    .copysign(offset.x);
                (offset.unit().x * shape.half.y + along_flat).clamp(-limit, limit)
            };
            let gap = PORT_GAP.min(2.0 * limit / waypoints.len() as f64);
            let shifts = spread(&waypoints.iter().map(wish).collect::<Vec<_>>(), |_| gap);
            for (before, (&waypoint, shift)) in waypoints.iter().zip(shifts).enumerate() {
                let after = waypoints.len() - 1 - before;
                let shift = shift.clamp(before as f64 * gap - limit, limit - after as f64 * gap);
                ports.insert(
                    (waypoint, state),
                    Port::new(points[state], shape, shift, points[waypoint]),
                );
            }
        }
    }
    ports
}

/// Each arrow is a quadratic spline whose control points are its waypoints.
pub(super) fn between_states<'a>(
    layers: &Layers<'a>,
    shapes: &[Shape],
    points: &[Point],
) -> Vec<Arrow<'a>> {
    let ports = ports(layers, shapes, points);
    let between = |a: Point, b: Point| (a + b) * 0.5;
    let mut arrows = Vec::new();
    for route in &layers.routes {
        let (vertices, last) = (&route.vertices, route.vertices.len() - 1);
        let from = ports[&(vertices[1], vertices[0])];
        let to = ports[&(vertices[last - 1], vertices[last])];
        let mut path = format!("M{}", at(from.point));
        let mut label = None;
        for index in 1..last {
            let control = points[vertices[index]];
            let end = if index + 1 == last {
                to.neck()
            } else {
                between(control, points[vertices[index + 1]])
            };
            path += &format!(" Q{} {}", at(control), at(end));
            label.get_or_insert((
                between(control, between(from.point, end)),
                route.probability,
            ));
        }
        arrows.push(Arrow {
            path,
            head: to.head(),
            label,
        });
    }
    arrows
}
