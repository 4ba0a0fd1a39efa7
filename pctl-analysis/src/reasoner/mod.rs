//! What every real state of every model satisfies, as clauses over terms.
//!
//! A *condition* is a conjunction of terms, its *seeds*, with all that unit propagation derives from it.

mod conditions;
mod obligations;
mod propagator;

pub use conditions::{Condition, ConditionGraph, Conditions, Contradiction};
pub use obligations::{Obligations, Seeds, joined};
use pctl_ast::Stop;
use pctl_ast::normal::{Path, PathId, TermId};
pub use propagator::Propagator;
use rustc_hash::FxHashMap;

use crate::problem::{Problem, Requirements};
use crate::state::{define, is_named};
use crate::{Cost, FxIndexMap, Limits, Work};

/// Looking up one term or condition in a table.
pub const LOOKUP_COST: Work = 12;
/// Finding the condition of a conjunction, for each conjunct.
pub const CONJUNCTION_COST: Cost = Cost(90, 6);

/// Knowledge about one real state. A term stands for its truth in that state.
pub struct Reasoner<'a> {
    pub problem: &'a Problem,
    pub limits: &'a Limits,
    pub state: Propagator,
    /// The work done besides propagation.
    pub charged: Work,
    budget: Work,
    stop: &'a Stop,
}

impl<'a> Reasoner<'a> {
    /// It may spend its budget divided by `thrift`.
    pub fn new(
        problem: &'a Problem,
        requirements: &Requirements,
        thrift: Work,
        stop: &'a Stop,
    ) -> Self {
        let state = Propagator::new(problem.term_count());
        let pairs = requirements.exclusive.iter().map(|g| g.len().pow(2) / 2);
        let steps = 400 * problem.long_range.pow(2) as Work;
        let mut reasoner = Self {
            budget: (problem.limits.budget.of(pairs.sum()) + steps) / thrift,
            limits: &problem.limits,
            charged: 0,
            problem,
            state,
            stop,
        };
        for group in &requirements.exclusive {
            reasoner.state.add_exclusive(group);
        }
        reasoner.define_terms(requirements);
        for &literal in &requirements.settled {
            reasoner.state.add_clause(&[literal]);
        }
        for clause in &requirements.invariants {
            reasoner.state.add_clause(clause);
        }
        reasoner.relate_step_ranges();
        reasoner.relate_events();
        reasoner
    }

    pub fn work(&self) -> Work {
        self.charged + 3 * self.state.steps
    }

    pub fn holds(&self, term: TermId) -> bool {
        self.state.holds(term)
    }

    /// Whether to give up on learning more. What is known by then still holds.
    pub fn is_spent(&self) -> bool {
        self.work() > self.budget || self.stop.check().is_err()
    }

    /// Runs `read` with `terms` assumed, unless they are contradictory.
    pub fn assuming<T>(
        &mut self,
        terms: &[TermId],
        read: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let mark = self.state.mark();
        let result = self.state.assume(terms).then(|| read(self));
        self.state.undo(mark);
        result
    }

    /// Whether propagation finds nothing against a state that satisfies all the terms.
    pub fn allows(&mut self, terms: &[&[TermId]]) -> bool {
        match terms {
            [terms] => self.assuming(terms, |_| ()).is_some(),
            _ => self.assuming(&terms.concat(), |_| ()).is_some(),
        }
    }

    fn define_terms(&mut self, requirements: &Requirements) {
        let problem = self.problem;
        let mut roots: Vec<TermId> = problem.used_terms(requirements).collect();
        for path in problem.normal.path_ids() {
            let unfolding = problem.unfolding(path);
            // The operand of an invariant has been taken apart, and need not be defined again.
            let is_used = |id: TermId| id <= TermId::FALSE || is_named(&requirements.used, id);
            if problem.normal.operands(unfolding.positive).all(is_used) {
                roots.extend([unfolding.win, unfolding.positive]);
            }
            self.state.add_clause(&[!unfolding.win, unfolding.certain]);
            if !path.is_complement() {
                let mut weaker = TermId::TRUE;
                for (bound, _) in problem.bounds(path) {
                    self.state.add_clause(&[!bound, weaker]);
                    weaker = bound;
                }
            }
        }
        let used = problem.normal.used_by(roots);
        for id in problem.normal.term_ids().filter(|&id| is_named(&used, id)) {
            define(id, problem.term(id), |clause| self.state.add_clause(clause));
        }
    }

    /// Records that `lower` is never more likely than `higher`, and counts the lemmas.
    fn order_paths(&mut self, lower: PathId, higher: PathId) -> usize {
        let problem = self.problem;
        let mut last = None;
        for (bound, threshold) in problem.bounds(lower) {
            let implied = problem.implied_bound(higher, threshold);
            if let Some(implied) = implied.filter(|_| implied != last) {
                self.state.add_clause(&[!bound, implied]);
            }
            last = implied;
        }
        problem.bounds(lower).count()
    }

    /// Orders each until below the narrowest ones from step 0 that it is within.
    fn relate_step_ranges(&mut self) {
        let normal = &self.problem.normal;
        let untils = normal.path_ids().filter_map(|id| match normal.path(id) {
            Path::Until(hold, goal, steps) => Some((id, hold, goal, steps)),
            _ => None,
        });
        let mut from_zero: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, hold, goal, steps) in untils.clone().filter(|until| until.3.first() == 0) {
            let end = steps.last().unwrap_or(u32::MAX);
            from_zero.entry((hold, goal)).or_default().push((end, id));
        }
        from_zero.values_mut().for_each(|all| all.sort_unstable());
        for (id, hold, goal, _) in untils {
            for hold in [hold, TermId::TRUE] {
                let ranges = from_zero.get(&(hold, goal)).map_or(&[][..], Vec::as_slice);
                let too_narrow = ranges.partition_point(|range| !normal.is_within(id, range.1));
                if let Some(&(_, wider)) = ranges[too_narrow..].iter().find(|range| range.1 != id) {
                    self.order_paths(id, wider);
                }
            }
        }
    }

    fn relate_events(&mut self) {
        let problem = self.problem;
        let event = |path| match problem.normal.path(path) {
            Path::Next(event) => Some((event, path)),
            _ => None,
        };
        let events: FxIndexMap<_, _> = problem.normal.path_ids().filter_map(event).collect();
        // If `a` implies `b`, then `X a` is at most as likely as `X b`.
        let mut lemmas = 0;
        for (&event, &path) in &events {
            if lemmas > self.limits.max_event_lemmas || self.is_spent() {
                break;
            }
            let implied = self.assuming(&[event], |reasoner| {
                let terms = reasoner.state.consequences().iter();
                let paths = terms.filter_map(|term| events.get(term).copied());
                Vec::from_iter(paths.filter(|&other| other != path))
            });
            let Some(others) = implied else {
                self.state.add_clause(&[!event]);
                continue;
            };
            for other in others {
                lemmas += self.order_paths(path, other);
            }
        }
        for (&event, &path) in &events {
            if self.state.holds(event) {
                self.state.add_clause(&[problem.unfolding(path).certain]);
            } else if !self.is_spent() {
                self.close_off(event, path);
            }
        }
    }

    /// Where `event` implies `P>=1 [ X event ]` it lasts for ever, so a goal that it excludes is
    /// never reached from it.
    fn close_off(&mut self, event: TermId, next: PathId) {
        let problem = self.problem;
        let out_of_reach = self.assuming(&[event], |reasoner| {
            if !reasoner.holds(problem.unfolding(next).certain) {
                return Vec::new();
            }
            reasoner.state.steps += problem.path_count() as u64;
            let excluded = |&path: &PathId| {
                matches!(problem.normal.path(path), Path::Until(_, goal, _) if reasoner.holds(!goal))
            };
            problem.normal.path_ids().filter(excluded).collect()
        });
        for path in out_of_reach.unwrap_or_default() {
            self.state
                .add_clause(&[!event, !problem.unfolding(path).positive]);
        }
    }
}
