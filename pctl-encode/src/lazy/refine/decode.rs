//! Reads a chain out of a candidate.

use std::collections::BTreeMap;

use pctl_ast::normal::{Proposition, TermId, simplest_real};
use pctl_model::{SimpleChain, State};

use super::candidate::Candidate;
use super::compact::compact;
use crate::lazy::Encoding;
use crate::lazy::problem::Problem;

pub fn bare_state(is_real: bool, [left, right]: [usize; 2]) -> State {
    match is_real {
        true => State::real(left, right),
        false => State::hidden(left, right),
    }
}

impl Encoding<'_> {
    pub(super) fn decode(&self, candidate: &Candidate) -> Option<SimpleChain> {
        let states = (0..candidate.size())
            .map(|index| bare_state(candidate.real[index], candidate.successors[index]));
        let holds = |state, term: TermId, index| match self.existing_literal(term, state) {
            Some(literal) => candidate.holds(literal),
            // A deadlock that nothing asks for may not have its loop.
            None => {
                *self.problem.normal.proposition(index) != Proposition::Deadlock
                    && self.case.facts_of(state).contains(term.index())
            }
        };
        labelled_chain(self.problem, candidate.initial, states.collect(), holds)
    }
}

/// The compacted chain whose real states have the propositions that `holds` gives them. It is asked
/// with a state, a positive literal and the index of its proposition.
pub fn labelled_chain(
    problem: &Problem,
    initial: usize,
    mut states: Vec<State>,
    holds: impl Fn(usize, TermId, usize) -> bool,
) -> Option<SimpleChain> {
    let propositions: Vec<_> = problem.propositions().collect();
    for (number, state) in states
        .iter_mut()
        .enumerate()
        .filter(|(_, state)| state.real)
    {
        let mut ranges: BTreeMap<&str, (i64, i64)> = BTreeMap::new();
        let mut bounds: BTreeMap<&str, Vec<_>> = BTreeMap::new();
        for &(term, index) in &propositions {
            match (
                problem.normal.proposition(index),
                holds(number, term, index),
            ) {
                (Proposition::Label(name), true) => _ = state.labels.insert(name.clone()),
                (Proposition::Deadlock, true) => _ = state.labels.insert("deadlock".into()),
                (Proposition::AtMost(variable, limit), holds) => {
                    let (low, high) = ranges.entry(variable).or_insert((i64::MIN, i64::MAX));
                    match holds {
                        true => *high = *limit.min(high),
                        false => *low = limit.saturating_add(1).max(*low),
                    }
                }
                (Proposition::Meets(variable, bound), holds) => {
                    bounds.entry(variable).or_default().push((bound, holds));
                }
                _ => {}
            }
        }
        let nearest_zero =
            |(variable, (low, high)): (&str, (i64, i64))| (variable.into(), low.max(0).min(high));
        state.values = ranges.into_iter().map(nearest_zero).collect();
        let real = |(variable, bounds): (&str, _)| (variable.into(), simplest_real(bounds));
        state.reals = bounds.into_iter().map(real).collect();
    }
    compact(
        &SimpleChain::new(initial, states).ok()?,
        problem.initial.is_some(),
    )
}
