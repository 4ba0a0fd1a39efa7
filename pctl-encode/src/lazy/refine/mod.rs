//! Confirms a solution as a model, or answers it with lemmas that it violates.
//!
//! The checks run from the cheapest to the dearest, and only on claims that the formula rests on.
//! Each lemma is true of every model and false of the solution, so the search stays complete and
//! ends.

mod arithmetic;
mod candidate;
mod connectivity;
mod decode;
mod explanation;
mod long_bounds;
mod loops;
mod support;

use candidate::Candidate;
use pctl_chain::SimpleChain;
use pctl_constraints::Assignment;
use support::Support;

use super::Encoder;
use crate::EncodeError;

/// What became of a solution.
#[derive(Debug)]
pub enum Refinement {
    /// It describes this model, which is still to be certified.
    Model(SimpleChain),
    /// Its graph lacks a path that it claims. New clauses rule it out.
    WrongGraph,
    /// It claims a probability that it does not reach. New clauses rule it out.
    WrongNumbers,
    /// It violates the clauses that it was said to satisfy.
    NoSolution,
}

impl Encoder<'_> {
    /// Judges a solution of all clauses taken so far.
    pub fn refine(&mut self, solution: &Assignment) -> Result<Refinement, EncodeError> {
        let Some(candidate) = Candidate::read(self, solution) else {
            return Ok(Refinement::NoSolution);
        };
        let written = self.sink.written;
        let refinement = self.judge(&candidate)?;
        if let Refinement::WrongGraph | Refinement::WrongNumbers = refinement {
            self.connect(&candidate);
            self.define_all()?;
            if self.sink.written == written {
                return Ok(Refinement::NoSolution);
            }
        }
        Ok(refinement)
    }

    fn judge(&mut self, candidate: &Candidate) -> Result<Refinement, EncodeError> {
        // Unreachable states are simply dropped, unless a filter may have counted on one.
        if self.open_hidden_traps(candidate)
            || (self.problem.has_filters && !candidate.reachable.is_full())
        {
            return Ok(Refinement::WrongGraph);
        }
        let support = Support::of(self, candidate)?;
        if self.break_loops(candidate, &support) {
            return Ok(Refinement::WrongGraph);
        }
        if self.correct_numbers(candidate, &support)?
            || self.correct_long_bounds(candidate, &support)?
        {
            return Ok(Refinement::WrongNumbers);
        }
        let model = self.decode(candidate);
        Ok(model.map_or(Refinement::NoSolution, Refinement::Model))
    }
}
