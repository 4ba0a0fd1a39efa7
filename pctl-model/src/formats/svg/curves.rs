//! Smooth arrows through waypoints, and where they meet the states.

use std::collections::BTreeMap;

use super::layers::{Layers, Route};
use super::placement::{Placement, Point, spread};
use super::shapes::{Loop, Shape};
use crate::formats::picture::Chance;

const HEAD_LENGTH: f64 = 9.0;
const HEAD_HALF_WIDTH: f64 = 3.8;
/// The distance between arrows where they meet a state, if there is room.
pub(super) const PORT_GAP: f64 = 10.0;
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
    let above = centre - Point::new(0.0, 2.0 * shape.half.y);
    let port = Port::new(centre, shape, 0.0, above);
    Arrow {
        path: format!("M{} L{}", port.point + port.outward * length, port.neck()),
        head: port.head(),
        label: None,
    }
}

pub(super) fn own_loop<'a>(centre: Point, shape: &Shape, probability: &'a Chance) -> Arrow<'a> {
    let below = shape.own_loop == Some(Loop::Below);
    let (axis, across, half) = match below {
        true => (Point::new(0.0, 1.0), Point::new(1.0, 0.0), shape.half.y),
        false => (Point::new(1.0, 0.0), Point::new(0.0, -1.0), shape.half.x),
    };
    let port = |side: f64| Port {
        point: centre + axis * (half - 1.0) + across * (6.0 * side),
        outward: (axis + across * (0.75 * side)).unit(),
    };
    let (from, to) = (port(-1.0), port(1.0));
    let [out, back] = [from, to].map(|port| port.point + port.outward * 48.0);
    let beyond = (shape.loop_tag).map_or(0.0, |tag| 5.0 + if below { tag.y } else { tag.x });
    Arrow {
        path: format!("M{} C{out} {back} {}", from.point, to.neck()),
        head: to.head(),
        label: Some((centre + axis * (half + 29.0 + beyond), probability)),
    }
}

/// By the waypoint next to it and the state, the port of each end of each arrow. Ports may take
/// this `share` of a round corner.
fn ports(
    layers: &Layers,
    shapes: &[Shape],
    points: &[Point],
    share: f64,
) -> BTreeMap<(usize, usize), Port> {
    let mut ports = BTreeMap::new();
    for (state, shape) in shapes.iter().enumerate() {
        let flat = shape.half.x - shape.radius;
        let limit = flat + share * shape.radius;
        for mut waypoints in [layers.above[state].clone(), layers.below[state].clone()] {
            waypoints.sort_by(|&a, &b| points[a].x.total_cmp(&points[b].x));
            let wish = |&waypoint: &usize| {
                let offset = points[waypoint] - points[state];
                let along_flat = (offset.x.abs() - NEARBY).clamp(0.0, flat);
                let shift = offset.unit().x * shape.half.y + along_flat.copysign(offset.x);
                shift.clamp(-limit, limit)
            };
            let gap = PORT_GAP.min(2.0 * limit / waypoints.len() as f64);
            let shifts = spread(&waypoints.iter().map(wish).collect::<Vec<_>>(), |_| gap);
            for (before, (&waypoint, shift)) in waypoints.iter().zip(shifts).enumerate() {
                let after = waypoints.len() - 1 - before;
                let shift = shift.clamp(before as f64 * gap - limit, limit - after as f64 * gap);
                let port = Port::new(points[state], shape, shift, points[waypoint]);
                ports.insert((waypoint, state), port);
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
    let ports = ports(layers, shapes, points, 0.9);
    let between = |a: Point, b: Point| (a + b) * 0.5;
    let mut arrows = Vec::new();
    for route in &layers.routes {
        let (vertices, last) = (&route.vertices, route.vertices.len() - 1);
        let from = ports[&(vertices[1], vertices[0])];
        let to = ports[&(vertices[last - 1], vertices[last])];
        let mut path = format!("M{}", from.point);
        let mut label = None;
        for index in 1..last {
            let control = points[vertices[index]];
            let end = if index + 1 == last {
                to.neck()
            } else {
                between(control, points[vertices[index + 1]])
            };
            path += &format!(" Q{control} {end}");
            let middle = between(control, between(from.point, end));
            label.get_or_insert((middle, route.probability));
        }
        let head = to.head();
        arrows.push(Arrow { path, head, label });
    }
    arrows
}

/// Each arrow crosses every layer straight, and bends only between two. So it runs through its own
/// tag, however wide the tags are, and through no other tag or state.
pub(super) fn through_tags<'a>(
    layers: &Layers<'a>,
    shapes: &[Shape],
    placement: &Placement,
) -> Vec<Arrow<'a>> {
    let Placement { points, bands, .. } = placement;
    // An upright arrow would graze the side of a state.
    let ports = ports(layers, shapes, points, 0.55);
    let arrow = |route: &Route<'a>| {
        let (vertices, last) = (&route.vertices, route.vertices.len() - 1);
        let downward = points[vertices[0]].y < points[vertices[1]].y;
        let ahead = Point::new(0.0, if downward { 1.0 } else { -1.0 });
        // Where the arrow enters and leaves the layer of a vertex.
        let edges = |vertex: usize, x: f64| {
            let (y, [above, below]) = (points[vertex].y, bands[vertex]);
            let (top, bottom) = (y - above, y + below);
            let heights = if downward {
                [top, bottom]
            } else {
                [bottom, top]
            };
            heights.map(|y| Point::new(x, y))
        };
        let from = ports[&(vertices[1], vertices[0])].point;
        let to = Port {
            point: ports[&(vertices[last - 1], vertices[last])].point,
            outward: ahead * -1.0,
        };
        let mut pen = edges(vertices[0], from.x)[1];
        let mut path = format!("M{from} L{pen}");
        for &vertex in &vertices[1..last] {
            let [entry, exit] = edges(vertex, points[vertex].x);
            path += &bend(pen, entry, exit);
            pen = exit;
        }
        let entry = edges(vertices[last], to.point.x)[0] - ahead * HEAD_LENGTH;
        Arrow {
            path: path + &bend(pen, entry, to.neck()),
            head: to.head(),
            label: Some((points[vertices[1]], route.probability)),
        }
    };
    layers.routes.iter().map(arrow).collect()
}

/// A curve that starts and ends upright, and then a line to `onward`.
fn bend(from: Point, to: Point, onward: Point) -> String {
    let pull = Point::new(0.0, (to.y - from.y) / 2.0);
    format!(" C{} {} {to} L{onward}", from + pull, to - pull)
}
