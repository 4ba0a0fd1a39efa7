//! Reads a chain out of a candidate.

use pctl_analysis::problem::{bare_state, labelled_chain};
use pctl_ast::normal::{Proposition, TermId};
use pctl_chain::SimpleChain;

use super::candidate::Candidate;
use crate::lazy::Encoder;

impl Encoder<'_> {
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
