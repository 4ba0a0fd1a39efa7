//! What earlier attempts leave to later ones.

use pctl_analysis::sorted_set;
use rustc_hash::FxHashMap;

use super::agenda::{Attempt, Effort};
use super::demand::DemandId;
use super::graph::Graph;
use super::mixture::Row;
use super::slices::Reach;

/// A guess is refined until twice its last gain, in log-odds, is less. It then has three good digits.
const LEAST_GAIN: f64 = 1.2e-3;

#[derive(Default)]
pub struct History {
    /// Those of attempts that ran out of work, as long as nothing more is forbidden.
    pub graphs: FxHashMap<Attempt, Graph>,
    /// By the question and the demands, the first reach that has heeded just those.
    reaches: FxHashMap<(usize, Effort, Vec<DemandId>), Reach>,
    /// The log-odds of the bounds that lines have given.
    bounds: FxHashMap<Attempt, f64>,
}

impl History {
    /// Whether an attempt with another reach does just the same.
    pub fn is_repeat(&mut self, attempt: Attempt, heeded: &[DemandId]) -> bool {
        let key = (
            attempt.question,
            attempt.effort,
            sorted_set(heeded.iter().copied()),
        );
        *self.reaches.entry(key).or_insert(attempt.reach) != attempt.reach
    }

    /// Whether finer lines may get the bound down to `goal`, or notably down if there is none. Each
    /// refinement takes most of the error away, so all later ones together gain less than the last.
    pub fn may_reach(&mut self, attempt: Attempt, bound: Row, goal: Option<Row>) -> bool {
        let odds = |row: Row| {
            row.least.max(f64::MIN_POSITIVE).ln() - row.spare.max(f64::MIN_POSITIVE).ln()
        };
        self.bounds.insert(attempt, odds(bound));
        let coarser = attempt
            .detail
            .checked_sub(1)
            .map(|detail| Attempt { detail, ..attempt });
        let needed = goal.map_or(LEAST_GAIN, |goal| odds(bound) - odds(goal));
        coarser
            .and_then(|it| self.bounds.get(&it))
            .is_none_or(|before| 2.0 * (before - odds(bound)) >= needed)
    }
}
