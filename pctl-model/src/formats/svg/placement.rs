//! Coordinates for ordered layers.

use std::fmt;
use std::iter::{repeat, repeat_n, zip};
use std::ops::{Add, Mul, Sub};

use super::layers::Layers;
use super::shapes::Shape;
use super::tags;
use crate::formats::Kind;

const STATE_GAP: f64 = 26.0;
const WAYPOINT_REACH: f64 = 6.0;
const LAYER_GAP: f64 = 27.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
}

impl Point {
    pub(super) fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    pub(super) fn unit(self) -> Self {
        self * (1.0 / self.x.hypot(self.y))
    }

    /// The attributes of a `rect` around this point, with half this size.
    pub(super) fn rectangle(self, half: Self) -> String {
        let (Self { x, y }, Self { x: w, y: h }) = (self - half, half * 2.0);
        format!("x=\"{x:.1}\" y=\"{y:.1}\" width=\"{w:.1}\" height=\"{h:.1}\"")
    }
}

/// As SVG path data.
impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1},{:.1}", self.x, self.y)
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

/// The positions nearest to `targets` (by least squares) in which each lies at least `gap(i)` after
/// its predecessor. Neighbours that collide move as one block.
pub(super) fn spread(targets: &[f64], gap: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut offsets = vec![0.0; targets.len()];
    let mut blocks: Vec<(f64, usize)> = Vec::new();
    for (index, target) in targets.iter().enumerate() {
        if index > 0 {
            offsets[index] = offsets[index - 1] + gap(index);
        }
        let (mut sum, mut count) = (target - offsets[index], 1);
        while let Some(earlier) =
            blocks.pop_if(|earlier| earlier.0 / earlier.1 as f64 > sum / count as f64)
        {
            (sum, count) = (sum + earlier.0, count + earlier.1);
        }
        blocks.push((sum, count));
    }
    let base = |(sum, count): (f64, usize)| repeat_n(sum / count as f64, count);
    let places = zip(blocks.into_iter().flat_map(base), offsets);
    places.map(|(base, offset)| base + offset).collect()
}

/// Where everything lies.
pub(super) struct Placement {
    /// The centre of each vertex.
    pub(super) points: Vec<Point>,
    /// For each vertex, how far its layer extends above and below its centre.
    pub(super) bands: Vec<[f64; 2]>,
    pub(super) extent: Point,
}

/// Each vertex is drawn, round after round, towards the mean of its neighbours, which straightens
/// arrows and centres parents.
pub(super) fn place(kind: Kind, layers: &Layers, shapes: &[Shape]) -> Placement {
    let mut halves = vec![Point::new(WAYPOINT_REACH, 0.0); layers.above.len()];
    for route in layers.routes.iter().filter(|_| kind == Kind::Ordinary) {
        halves[route.vertices[1]] = tags::half(route.probability);
    }
    let mut reaches = halves.clone();
    for (state, shape) in shapes.iter().enumerate() {
        (halves[state], reaches[state]) = (shape.half, shape.reach());
    }
    let left = |vertex: usize| halves[vertex].x;
    let right = |vertex: usize| reaches[vertex].x;
    let mut points = vec![Point::default(); layers.above.len()];
    for _ in 0..(100_000 / points.len()).clamp(10, 300) {
        for row in layers.rows.iter().chain(layers.rows.iter().rev()) {
            let target = |&vertex: &usize| {
                let neighbours = || layers.above[vertex].iter().chain(&layers.below[vertex]);
                let sum: f64 = neighbours().map(|&other| points[other].x).sum();
                sum / neighbours().count().max(1) as f64
            };
            let targets: Vec<f64> = row.iter().map(target).collect();
            let gap = |index: usize| right(row[index - 1]) + STATE_GAP + left(row[index]);
            zip(row, spread(&targets, gap)).for_each(|(&vertex, x)| points[vertex].x = x);
        }
    }

    let mut extent = Point::default();
    let mut bands = vec![[0.0; 2]; points.len()];
    let mut top = 0.0;
    for row in &layers.rows {
        let tallest = |sizes: &[Point]| row.iter().map(|&it| sizes[it].y).fold(0.0, f64::max);
        let (above, below) = (tallest(&halves), tallest(&reaches));
        for &vertex in row {
            (points[vertex].y, bands[vertex]) = (top + above, [above, below]);
        }
        extent.y = top + above + below;
        // Flat arrows need more room to clear the states beside them.
        let segments = row
            .iter()
            .flat_map(|&it| zip(repeat(it), &layers.below[it]));
        let runs = segments.map(|(upper, &lower)| (points[lower].x - points[upper].x).abs());
        top = extent.y + (runs.fold(0.0, f64::max) / 3.0).clamp(LAYER_GAP, 4.0 * LAYER_GAP);
    }
    let lefts = (0..points.len()).map(|vertex| points[vertex].x - left(vertex));
    let leftmost = lefts.fold(f64::MAX, f64::min);
    for (vertex, point) in points.iter_mut().enumerate() {
        point.x -= leftmost;
        extent.x = extent.x.max(point.x + right(vertex));
    }
    Placement {
        points,
        bands,
        extent,
    }
}
