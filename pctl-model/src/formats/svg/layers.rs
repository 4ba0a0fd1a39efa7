//! Sorts states into layers, and orders each layer so that few arrows cross.
//!
//! States take the even layers. An arrow gets a waypoint in every layer that it passes, hence at
//! least one, which keeps opposite arrows apart and carries the probability.

use crate::formats::picture::{Chance, Picture};

/// Beyond this many waypoints, the longest arrows are written out instead of drawn.
const MAX_WAYPOINTS: usize = 3000;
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

/// The states in reverse post-order of a depth-first search, so that only cycles point back.
fn forward_order(picture: &Picture) -> Vec<usize> {
    let mut seen = vec![false; picture.size()];
    let mut order = Vec::new();
    for root in std::iter::once(picture.initial).chain(0..picture.size()) {
        let mut finished = Vec::new();
        let mut pending = vec![(root, false)];
        while let Some((index, is_finished)) = pending.pop() {
            if is_finished {
                finished.push(index);
            } else if !std::mem::replace(&mut seen[index], true) {
                pending.push((index, true));
                pending.extend(
                    picture.states[index]
                        .targets()
                        .map(|target| (target, false)),
                );
            }
        }
        order.extend(finished.into_iter().rev());
    }
    order
}

/// Longest forward paths, with the absorbing states side by side at the bottom.
fn depths(picture: &Picture, order: &[usize]) -> Vec<usize> {
    let mut depths = vec![0; picture.size()];
    let mut done = vec![false; picture.size()];
    for &index in order {
        done[index] = true;
        for target in picture.states[index].targets() {
            if !done[target] {
                depths[target] = depths[target].max(depths[index] + 1);
            }
        }
    }
    let bottom = depths.iter().copied().max().unwrap_or(0);
    for (index, depth) in depths.iter_mut().enumerate() {
        if picture.is_sink(index) {
            *depth = bottom;
        }
    }
    depths
}

impl<'a> Layers<'a> {
    pub(super) fn new(picture: &'a Picture) -> Self {
        let order = forward_order(picture);
        let depths = depths(picture, &order);
        let mut layers = Self {
            rows: vec![Vec::new(); 2 * depths.iter().max().unwrap_or(&0) + 1],
            above: vec![Vec::new(); picture.size()],
            below: vec![Vec::new(); picture.size()],
            jumps: vec![Vec::new(); picture.size()],
            routes: Vec::new(),
        };
        let mut edges = Vec::new();
        for &source in &order {
            layers.rows[2 * depths[source]].push(source);
            let others =
                (picture.states[source].arrows.iter()).filter(|(target, _)| *target != source);
            edges.extend(others.map(|&(target, ref probability)| {
                (
                    depths[source].abs_diff(depths[target]),
                    source,
                    target,
                    probability,
                )
            }));
        }
        edges.sort_by_key(|(span, ..)| *span);
        for (span, source, target, probability) in edges {
            let waypoints = layers.above.len() - picture.size();
            if span == 0 || (span > 1 && waypoints + 2 * span > MAX_WAYPOINTS) {
                layers.jumps[source].push((target, probability));
                continue;
            }
            let downward = depths[source] < depths[target];
            let (upper, lower) = if downward {
                (source, target)
            } else {
                (target, source)
            };
            let mut vertices =
                layers.connect(upper, lower, 2 * depths[upper] + 1..2 * depths[lower]);
            if !downward {
                vertices.reverse();
            }
            layers.routes.push(Route {
                vertices,
                probability,
            });
        }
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
    pub(super) fn reduce_crossings(&mut self) {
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
                let sum: usize = neighbours[vertex]
                    .iter()
                    .map(|&other| positions[other])
                    .sum();
                sum as f64 / neighbours[vertex].len() as f64
            };
            // Vertices without neighbours on this side keep their places.
            let is_linked = |vertex: &usize| !neighbours[*vertex].is_empty();
            let mut linked: Vec<usize> = row.iter().copied().filter(is_linked).collect();
            linked.sort_by(|&a, &b| mean(a).total_cmp(&mean(b)));
            row.iter_mut()
                .filter(|vertex| is_linked(vertex))
                .zip(linked)
                .for_each(|(place, vertex)| *place = vertex);
            note_positions(row, positions);
        }
    }

    fn crossings(&self, positions: &[usize]) -> usize {
        let mut crossings = 0;
        for row in &self.rows {
            // The lower ends of the segments so far, sorted.
            let mut ends: Vec<usize> = Vec::new();
            for &vertex in row {
                let mut own: Vec<usize> = self.below[vertex]
                    .iter()
                    .map(|&end| positions[end])
                    .collect();
                own.sort_unstable();
                for end in own {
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
