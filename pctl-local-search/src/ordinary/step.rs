//! One damped least-squares step on all rows at once, none of which leaves its polytope.
//!
//! Each row moves towards the best point until it meets a limit. It is then held there and the rest
//! is solved again, as in an active-set method that never releases a constraint.

use super::chain::FloatChain;
use super::least_squares::{Linearised, add, dot, pulls, remove};

/// No step shrinks an edge to less than this share, so none changes the graph.
const LEAST_SHARE: f64 = 0.1;
/// Nor do many steps let one underflow.
const LEAST_PROBABILITY: f64 = 1e-120;
/// The most times that a step is solved again.
const ROUNDS: usize = 8;

/// Where the rows may go. A unit of a coordinate changes its edge by the edge's scale.
pub struct Polytopes {
    starts: Vec<usize>,
    scales: Vec<f64>,
    rows: Vec<Row>,
}

#[derive(Clone, Default)]
struct Row {
    state: usize,
    /// Orthonormal directions in which it may not move.
    held: Vec<Vec<f64>>,
    /// It must keep `normal · position <= room`.
    limits: Vec<(Vec<f64>, f64)>,
}

impl Polytopes {
    pub fn of(chain: &FloatChain) -> Self {
        let (mut starts, mut scales, mut rows) = (vec![0], Vec::new(), Vec::new());
        for (state, own) in chain.states.iter().enumerate() {
            let (edges, claims) = (&own.edges, &own.kind.steps);
            // Between steps in proportion, which never wake a small edge, and Fisher's metric.
            scales.extend(edges.iter().map(|edge| edge.probability.powf(0.75)));
            let scale = &scales[starts[state]..];
            starts.push(scales.len());
            let normal = |sign: f64, has: &dyn Fn(usize) -> bool| -> Vec<f64> {
                let entry = |index| sign * scale[index] * f64::from(has(index));
                (0..edges.len()).map(entry).collect()
            };
            let mut row = Row {
                state,
                ..Row::default()
            };
            row.hold(normal(1.0, &|_| true));
            for fixed in (0..edges.len()).filter(|&index| edges[index].fixed.is_some()) {
                row.hold(normal(1.0, &|index| index == fixed));
            }
            for claim in claims.iter().filter(|claim| claim.limit > 0.0) {
                if row.held.len() == edges.len() {
                    break;
                }
                let sign = if claim.is_lower { -1.0 } else { 1.0 };
                let normal = normal(sign, &|index| chain.holds(edges[index].target, claim.event));
                let mut opposite = claims.iter().filter(|it| it.is_lower != claim.is_lower);
                let is_equality =
                    opposite.any(|it| (it.event, it.limit) == (claim.event, claim.limit));
                let room = sign * (claim.limit - chain.chance(state, claim.event));
                match is_equality {
                    true => _ = row.hold(normal),
                    false => row.limits.push((normal, room.max(0.0))),
                }
            }
            if row.held.len() < edges.len() {
                for (own, edge) in edges.iter().enumerate() {
                    let room = (1.0 - LEAST_SHARE) * edge.probability;
                    row.limits.push((normal(-1.0, &|index| index == own), room));
                }
                rows.push(row);
            }
        }
        Self {
            starts,
            scales,
            rows,
        }
    }

    /// Where each state's edges start in a gradient, and where the last end.
    pub fn starts(&self) -> &[usize] {
        &self.starts
    }

    pub fn are_points(&self) -> bool {
        self.rows.is_empty()
    }

    /// The state and the position in its row of each edge that the held directions leave free.
    pub fn movable_edges(&self) -> Vec<(usize, usize)> {
        let mut movable = Vec::new();
        for row in &self.rows {
            let edges = 0..self.starts[row.state + 1] - self.starts[row.state];
            let is_free = |&index: &usize| {
                let mut unit: Vec<f64> = edges.clone().map(|at| f64::from(at == index)).collect();
                row.project(&mut unit);
                dot(&unit, &unit) > 1e-24
            };
            movable.extend(edges.clone().filter(is_free).map(|at| (row.state, at)));
        }
        movable
    }

    pub fn effort(&self) -> usize {
        100 * self.scales.len()
    }

    /// What the step adds to each edge, unless nothing moves, and the effort.
    pub fn changes(&self, claims: &[Linearised], damping: f64) -> (Option<Vec<f64>>, usize) {
        let (mut rows, mut claims) = (self.rows.clone(), claims.to_vec());
        let range = |row: &Row| self.starts[row.state]..self.starts[row.state + 1];
        let width = self.scales.len();
        for claim in &mut claims {
            let mut free = vec![0.0; width];
            for row in &rows {
                range(row).for_each(|at| free[at] = claim.gradient[at] * self.scales[at]);
                row.project(&mut free[range(row)]);
            }
            claim.gradient = free;
        }
        // `anchor` is the part of `position` that lies in the held directions.
        let (mut position, mut anchor) = (vec![0.0; width], vec![0.0; width]);
        let mut effort = self.effort();
        for _ in 0..ROUNDS {
            let mut best = anchor.clone();
            for (claim, pull) in claims.iter().zip(pulls(&claims, damping, &mut effort)) {
                add(-pull, &claim.gradient, &mut best);
            }
            let mut is_blocked = false;
            for row in &mut rows {
                let (range, position) = (range(row), &mut position[range(row)]);
                let Some(held) = row.advance(position, &mut best[range.clone()]) else {
                    continue;
                };
                let along = dot(held, position);
                add(along, held, &mut anchor[range.clone()]);
                for claim in &mut claims {
                    claim.distance += along * remove(held, &mut claim.gradient[range.clone()]);
                }
                is_blocked = true;
            }
            effort += width * (10 + 2 * claims.len());
            if !is_blocked {
                break;
            }
        }
        let moves = position.iter().all(|x| x.is_finite()) && position.iter().any(|&x| x != 0.0);
        let changes = position.iter().zip(&self.scales).map(|(x, by)| x * by);
        (moves.then(|| changes.collect()), effort)
    }

    pub fn moved(&self, chain: &FloatChain, changes: &[f64]) -> FloatChain {
        let mut moved = chain.clone();
        for row in &self.rows {
            let state = &mut moved.states[row.state];
            let changes = &changes[self.starts[row.state]..];
            for (edge, change) in state.edges.iter_mut().zip(changes) {
                let least = (LEAST_SHARE * edge.probability).max(LEAST_PROBABILITY);
                edge.probability = (edge.probability + change).max(least);
            }
            state.tidy();
        }
        moved
    }
}

impl Row {
    /// Takes the held directions out of a vector.
    fn project(&self, vector: &mut [f64]) {
        self.held.iter().for_each(|held| _ = remove(held, vector));
    }

    /// Returns the direction that is newly held, unless the others cover it.
    fn hold(&mut self, mut normal: Vec<f64>) -> Option<&[f64]> {
        let length = dot(&normal, &normal);
        // A second pass removes what rounding left of the first.
        (0..2).for_each(|_| self.project(&mut normal));
        let rest = dot(&normal, &normal);
        if rest <= 1e-24 * length {
            return None;
        }
        normal.iter_mut().for_each(|entry| *entry /= rest.sqrt());
        self.held.push(normal);
        self.held.last().map(Vec::as_slice)
    }

    /// Moves `position` towards `aim`, and returns the direction that a limit on the way holds.
    fn advance(&mut self, position: &mut [f64], aim: &mut [f64]) -> Option<&[f64]> {
        add(-1.0, position, aim);
        self.project(aim);
        let (way, length) = (&*aim, dot(aim, aim));
        let limits = self.limits.iter().enumerate();
        let reached = limits.filter_map(|(index, (normal, room))| {
            let speed = dot(normal, way);
            let steepness = speed * speed / dot(normal, normal);
            let share = (room - dot(normal, position)).max(0.0) / speed;
            let is_in_the_way = speed > 0.0 && steepness > 1e-24 * length && share < 1.0;
            is_in_the_way.then_some((share, -steepness, index))
        });
        let first = reached.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        add(first.map_or(1.0, |first| first.0), way, position);
        let (normal, _) = self.limits.swap_remove(first?.2);
        self.hold(normal)
    }
}
