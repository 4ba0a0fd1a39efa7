//! The states on a shortest way to a goal that is far off.
//!
//! Let `a U b` have a positive probability in a state, and take a shortest run that satisfies it.
//! Its states differ. Until `b` holds, each has a positive probability again, and meets what the one
//! before asks of all next states. So while that rules `b` out, the run goes on to a further state.
//! This counts real states, and holds of ordinary chains too.

use std::borrow::Borrow;

use pctl_ast::Steps;
use pctl_ast::normal::{Path, PathId, TermId};

use crate::reasoner::{CONJUNCTION_COST, Condition, Obligations, Reasoner, Seeds, joined};
use crate::{FxIndexMap, Technique};

/// Different states of one run, each but the last a next state of the one before.
pub struct Way {
    pub until: PathId,
    /// The index of the condition that it starts from.
    pub start: usize,
    /// The states after that. The last is the goal, which may lie any number of steps further on.
    pub states: Vec<Condition>,
}

/// The conditions met on the ways so far, which often share their ends.
#[derive(Default)]
pub struct Ways {
    stages: FxIndexMap<(PathId, Seeds), Stage>,
}

struct Stage {
    condition: Condition,
    next: Option<usize>,
    /// The stages from this one on.
    length: usize,
}

/// The longer way, or the first of two that are as long.
pub fn longer<W: Borrow<Way>>(first: Option<W>, second: Option<W>) -> Option<W> {
    let both = second.into_iter().chain(first);
    both.max_by_key(|way| way.borrow().states.len())
}

/// The obligations of the state assumed, and its possible untils whose goals it does not meet.
fn pending(reasoner: &mut Reasoner) -> (Obligations, Vec<(PathId, TermId)>) {
    let (problem, obligations) = (reasoner.problem, Obligations::of(reasoner));
    let until = |&term: &TermId| {
        let path = problem.possible_path(term)?;
        match problem.normal.path(path) {
            Path::Until(_, goal, Steps::UNBOUNDED) if reasoner.holds(!goal) => Some((path, goal)),
            _ => None,
        }
    };
    let untils = reasoner.state.trail().iter().filter_map(until);
    (obligations, untils.collect())
}

impl Ways {
    /// The longest way from the conditions after the first `skipped`, if a state lies between its ends.
    pub fn longest(
        &mut self,
        reasoner: &mut Reasoner,
        conditions: &[&Condition],
        skipped: usize,
    ) -> Option<Way> {
        let (mut best, mut longest) = (None, 0);
        for (start, condition) in conditions.iter().enumerate().skip(skipped) {
            if reasoner.is_spent() || !reasoner.problem.uses(Technique::Waypoints) {
                break;
            }
            let Some((obligations, mut untils)) = reasoner.assuming(&condition.seeds, pending)
            else {
                continue;
            };
            reasoner.assuming(&obligations.carried, |reasoner| {
                untils.retain(|&(_, goal)| reasoner.holds(!goal));
            });
            for until in untils {
                let first = self.follow(reasoner, until, &obligations.carried);
                if let Some(first) = first.filter(|&first| self.stages[first].length > longest) {
                    longest = self.stages[first].length;
                    let end = joined(&obligations.forever, &[until.1]);
                    best = Some((until.0, start, first, end));
                }
            }
        }
        let (until, start, first, end) = best?;
        let stages = std::iter::successors(Some(first), |&stage| self.stages[stage].next);
        let mut states: Vec<_> = stages.map(|s| self.stages[s].condition.clone()).collect();
        states.push(Condition::new(reasoner, end).ok()?.0);
        Some(Way {
            until,
            start,
            states,
        })
    }

    /// The stage after a state that asks `carried` of all next states, unless it may be the goal.
    fn follow(
        &mut self,
        reasoner: &mut Reasoner,
        (until, goal): (PathId, TermId),
        carried: &[TermId],
    ) -> Option<usize> {
        let possible = [reasoner.problem.unfolding(until).positive];
        let (new, mut seeds) = (self.stages.len(), joined(carried, &possible));
        let mut next = loop {
            reasoner.charged += CONJUNCTION_COST.of(seeds.len());
            seeds.retain(|&term| !reasoner.holds(term));
            let key = (until, seeds);
            if let Some(known) = self.stages.get_index_of(&key) {
                // A way that runs into itself never ends, and is cut there.
                break (known < new).then_some(known);
            }
            if reasoner.is_spent() || self.stages.len() - new == crate::MAX_SIZE {
                break None;
            }
            let derived = Condition::new(reasoner, key.1.clone()).ok();
            let is_short = |c: &Condition| c.implies(!goal) || reasoner.holds(!goal);
            let Some((condition, obligations)) = derived.filter(|(c, _)| is_short(c)) else {
                break None;
            };
            let stage = Stage {
                condition,
                next: None,
                length: 0,
            };
            self.stages.insert(key, stage);
            seeds = joined(&obligations.carried, &possible);
        };
        for stage in (new..self.stages.len()).rev() {
            self.stages[stage].length = 1 + next.map_or(0, |next| self.stages[next].length);
            self.stages[stage].next = next.replace(stage);
        }
        next
    }
}
