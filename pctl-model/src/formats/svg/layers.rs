//! The layers of a picture, each ordered so that few arrows cross.
//!
//! States take the even layers. An arrow gets a waypoint in every layer that it passes, hence at
//! least one, which keeps opposite arrows apart and carries the probability.

use itertools::Itertools;

use crate::formats::picture::Chance;

const SWEEPS: usize = 24;

/// The vertices that an arrow passes, from its source to its target.
pub(super) struct Route<'a> {
    pub(super) vertices: Vec<usize>,
    pub(super) probability: &'a Chance,
}

/// The first vertices are the states, the others waypoints.
#[derive(Default)]
pub(super) struct Layers<'a> {
    pub(super) rows: Vec<Vec<usize>>,
    pub(super) above: Vec<Vec<usize>>,
    pub(super) below: Vec<Vec<usize>>,
    pub(super) routes: Vec<Route<'a>>,
    /// By state, the arrows that are not drawn.
    pub(super) jumps: Vec<Vec<(usize, &'a Chance)>>,
}

/// An arrow between two different states.
#[derive(Clone, Copy)]
pub(super) struct Edge<'a> {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) probability: &'a Chance,
    pub(super) is_drawn: bool,
}

impl<'a> Layers<'a> {
    /// The search for few crossings starts from `order`. No edge within a layer can be drawn.
    pub(super) fn new(order: &[usize], depths: &[usize], edges: &[Edge<'a>]) -> Self {
        let mut layers = Self {
            rows: vec![Vec::new(); 2 * depths.iter().max().unwrap_or(&0) + 1],
            above: vec![Vec::new(); order.len()],
            below: vec![Vec::new(); order.len()],
            jumps: vec![Vec::new(); order.len()],
            routes: Vec::new(),
        };
        for &state in order {
            layers.rows[2 * depths[state]].push(state);
        }
        for edge in edges {
            let (source, target, probability) = (edge.source, edge.target, edge.probability);
            if !edge.is_drawn {
                layers.jumps[source].push((target, probability));
                continue;
            }
            let mut ends = [source, target];
            ends.sort_by_key(|&state| depths[state]);
            let [upper, lower] = ends;
            let rows = 2 * depths[upper] + 1..2 * depths[lower];
            let mut vertices = layers.connect(upper, lower, rows);
            if upper != source {
                vertices.reverse();
            }
            layers.routes.push(Route {
                vertices,
                probability,
            });
        }
        layers.reduce_crossings();
        layers
    }

    fn connect(&mut self, upper: usize, lower: usize, rows: std::ops::Range<usize>) -> Vec<usize> {
        let mut vertices = vec![upper];
        for row in rows {
            vertices.push(self.above.len());
            self.rows[row].push(self.above.len());
            self.above.push(Vec::new());
            self.below.push(Vec::new());
        }
        vertices.push(lower);
        for pair in vertices.windows(2) {
            self.below[pair[0]].push(pair[1]);
            self.above[pair[1]].push(pair[0]);
        }
        vertices
    }

    /// Sweeps down and up, sorting by the neighbours' mean position, and keeps the best order met.
    /// Small pictures get several starts, as one sweep settles in the nearest local optimum.
    fn reduce_crossings(&mut self) {
        let mut positions = vec![0; self.above.len()];
        let mut best = (usize::MAX, Vec::new());
        let mut rng = fastrand::Rng::with_seed(0);
        for start in 0..(2000 / positions.len()).clamp(1, 20) {
            for row in &mut self.rows {
                if start > 0 {
                    rng.shuffle(row);
                }
                note_positions(row, &mut positions);
            }
            for sweep in 0..SWEEPS {
                self.sweep(sweep % 2 == 0, &mut positions);
                let crossings = self.crossings(&positions);
                if crossings < best.0 {
                    best = (crossings, self.rows.clone());
                }
            }
        }
        self.rows = best.1;
    }

    fn sweep(&mut self, downward: bool, positions: &mut [usize]) {
        let count = self.rows.len();
        let neighbours = if downward { &self.above } else { &self.below };
        for step in 1..count {
            let row = &mut self.rows[if downward { step } else { count - 1 - step }];
            let mean = |vertex: usize| {
                let sum: usize = neighbours[vertex].iter().map(|&it| positions[it]).sum();
                sum as f64 / neighbours[vertex].len() as f64
            };
            // Vertices without neighbours on this side keep their places.
            let is_linked = |vertex: &usize| !neighbours[*vertex].is_empty();
            let linked = row.iter().copied().filter(is_linked);
            let linked = linked.sorted_by(|&a, &b| mean(a).total_cmp(&mean(b)));
            row.iter_mut().filter(|it| is_linked(it)).set_from(linked);
            note_positions(row, positions);
        }
    }

    /// For each route, how often it crosses others.
    pub(super) fn crossings_by_route(&self) -> Vec<usize> {
        let mut places = vec![(0, 0); self.above.len()];
        for (row, vertices) in self.rows.iter().enumerate() {
            for (position, &vertex) in vertices.iter().enumerate() {
                places[vertex] = (row, position);
            }
        }
        let mut segments = vec![Vec::new(); self.rows.len()];
        for (route, Route { vertices, .. }) in self.routes.iter().enumerate() {
            for pair in vertices.windows(2) {
                let [a, b] = [places[pair[0]], places[pair[1]]];
                let ((row, start), (_, end)) = (a.min(b), a.max(b));
                segments[row].push((route, start, end));
            }
        }
        let mut crossings = vec![0; self.routes.len()];
        for row in &segments {
            for (route, start, end) in row {
                let crosses = |(_, a, b): &&(usize, usize, usize)| {
                    (a < start && b > end) || (a > start && b < end)
                };
                crossings[*route] += row.iter().filter(crosses).count();
            }
        }
        crossings
    }

    fn crossings(&self, positions: &[usize]) -> usize {
        let mut crossings = 0;
        for row in &self.rows {
            // The lower ends of the segments so far, sorted.
            let mut ends: Vec<usize> = Vec::new();
            for &vertex in row {
                for end in self.below[vertex].iter().map(|&it| positions[it]).sorted() {
                    let place = ends.partition_point(|&earlier| earlier <= end);
                    crossings += ends.len() - place;
                    ends.insert(place, end);
                }
            }
        }
        crossings
    }
}

fn note_positions(row: &[usize], positions: &mut [usize]) {
    row.iter()
        .enumerate()
        .for_each(|(position, &vertex)| positions[vertex] = position);
}
