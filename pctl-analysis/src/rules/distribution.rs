//! What a condition says about the probabilities of paths, and of next-step events together.

use pctl_ast::Rational;
use pctl_ast::normal::{Path, PathId, Term, TermId, Threshold};

use super::{AtLeast, rarity};
use crate::Work;
use crate::fractions::Interval;
use crate::reasoner::{Condition, Contradiction, Obligations, Reasoner, Seeds, joined};

/// The probabilities in a state that satisfies a condition.
pub struct Distribution {
    /// The condition.
    pub seeds: Seeds,
    /// Paths, other than next steps, whose probability is strictly between 0 and 1.
    pub paths: Vec<(PathId, Interval)>,
    /// Next-step events whose probability is strictly between 0 and 1.
    pub events: Vec<(TermId, Interval)>,
    /// The largest family of exclusive events that was found.
    pub exclusive: Vec<(TermId, Interval)>,
    /// True in every next state.
    pub carried: Seeds,
    /// Every next state satisfies one of these.
    pub support: Vec<Seeds>,
    /// The states that its rarest goal needs.
    pub rarity: AtLeast,
}

impl Distribution {
    /// What the condition adds to what holds everywhere; for the empty condition, the latter.
    pub fn of(
        reasoner: &mut Reasoner,
        condition: &Condition,
    ) -> Result<Option<Self>, Contradiction> {
        let problem = reasoner.problem;
        let says_more = |&term: &TermId| match *problem.term(term) {
            Term::Bound(path, _) => {
                let certain = problem.unfolding(path).certain;
                matches!(problem.normal.path(path), Path::Next(_))
                    || !(condition.implies(certain) || reasoner.holds(certain))
            }
            _ => false,
        };
        if !condition.implied.is_empty() && !condition.implied.iter().any(says_more) {
            return Ok(None);
        }
        let derived = reasoner.assuming(&condition.seeds, |reasoner| {
            let intervals = intervals(reasoner);
            let rare = |(path, range): &(_, _)| rarity::least_size(reasoner, *path, range);
            let rarest = intervals.iter().filter_map(rare).reduce(AtLeast::max);
            let rarity = rarest.unwrap_or_default();
            (rarity, intervals, Obligations::of(reasoner))
        });
        let (rarity, intervals, obligations) =
            derived.ok_or_else(|| Contradiction(condition.seeds.clone()))?;
        let mut distribution = Self {
            seeds: condition.seeds.clone(),
            paths: Vec::new(),
            events: Vec::new(),
            support: vec![obligations.carried.clone()],
            carried: obligations.carried,
            exclusive: Vec::new(),
            rarity,
        };
        for (path, interval) in intervals {
            match problem.normal.path(path) {
                Path::Next(event) => distribution.events.push((event, interval)),
                _ => distribution.paths.push((path, interval)),
            }
        }
        if (2..=reasoner.limits.max_events).contains(&distribution.events.len()) {
            distribution.share_among_exclusive(reasoner)?;
        }
        distribution.events.retain(|(_, range)| range.is_inside());
        distribution.paths.retain(|(_, range)| range.is_inside());
        Ok(Some(distribution))
    }

    /// The same, unless the budget is spent or the condition is contradictory.
    pub fn if_affordable(reasoner: &mut Reasoner, condition: &Condition) -> Option<Self> {
        match reasoner.is_spent() {
            true => None,
            false => Self::of(reasoner, condition).ok().flatten(),
        }
    }

    pub fn contradiction(&self) -> Contradiction {
        Contradiction(self.seeds.clone())
    }

    /// The probabilities of exclusive events sum to at most 1. So each leaves the others their
    /// lower bounds, and if those sum to 1 nothing else can happen.
    fn share_among_exclusive(&mut self, reasoner: &mut Reasoner) -> Result<(), Contradiction> {
        let starts = self.events.len().min(4);
        let events = &mut self.events;
        let families = reasoner.assuming(&self.carried, |reasoner| {
            events.sort_by_cached_key(|(event, _)| {
                std::cmp::Reverse(reasoner.assuming(&[*event], |reasoner| reasoner.state.mark()))
            });
            let grow = |start: usize| {
                let mut family = vec![start];
                let mut open = Vec::from_iter((0..events.len()).rev().filter(|&e| e != start));
                loop {
                    reasoner.assuming(&[events[family[family.len() - 1]].0], |reasoner| {
                        open.retain(|&other| !reasoner.allows(&[&[events[other].0]]));
                    });
                    let Some(next) = open.pop() else {
                        return family;
                    };
                    family.push(next);
                }
            };
            (0..starts).map(grow).collect::<Vec<_>>()
        });
        for family in families.ok_or_else(|| self.contradiction())? {
            let lower = || family.iter().map(|&member| &self.events[member].1.lower);
            let sum = lower().fold(Rational::ZERO, |sum, it| sum + &it.value);
            let strict = lower().filter(|it| it.strict).count();
            if sum > Rational::ONE || (sum == Rational::ONE && strict > 0) {
                return Err(self.contradiction());
            }
            if sum == Rational::ONE && family.len() > self.support.len() {
                let outcome = |&member: &usize| joined(&self.carried, &[self.events[member].0]);
                self.support = family.iter().map(outcome).collect();
            }
            for &member in &family {
                let interval = &mut self.events[member].1;
                let others = Threshold {
                    value: &sum - &interval.lower.value,
                    strict: strict > usize::from(interval.lower.strict),
                };
                interval.complement = others.max(interval.complement.clone());
            }
            if family.len() > self.exclusive.len() {
                self.exclusive = family.iter().map(|&at| self.events[at].clone()).collect();
            }
        }
        Ok(())
    }
}

/// The paths whose probability is positive and may be below 1 in the assumed state.
fn intervals(reasoner: &mut Reasoner) -> Vec<(PathId, Interval)> {
    let (problem, state) = (reasoner.problem, &reasoner.state);
    let strongest = |path| {
        let met = problem.strongest_bound(path, state.all_that_hold());
        met.map_or(Threshold::at_least(Rational::ZERO), Threshold::clone)
    };
    let mut intervals = Vec::new();
    for &term in state.trail() {
        if let Some(path) = problem.possible_path(term)
            && !state.holds(problem.unfolding(path).certain)
        {
            let (lower, complement) = (strongest(path), strongest(!path));
            intervals.push((path, Interval { lower, complement }));
        }
    }
    reasoner.charged += 600 * intervals.len() as Work;
    intervals
}
