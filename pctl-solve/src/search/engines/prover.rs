//! Decides one size after another, from the least that the analysis leaves.
//!
//! While a long analysis pauses, it decides the first sizes without it.

use pctl_encode::lazy::{Complete, Shape};

use super::attempt::{Attempt, State};
use crate::scheduler::GROWTH;
use crate::search::engine::{Context, Engine, OpenSizes, Report};
use crate::search::halt::Halt;
use crate::search::kind::SimpleBound;
use crate::{Reason, Statistics, Technique};

pub struct Prover<'a> {
    context: &'a Context,
    has_analysis: bool,
    attempt: Option<Attempt<'a, Complete>>,
    detail: u8,
    finest: u8,
    max_clauses: usize,
}

impl<'a> Prover<'a> {
    pub fn new(context: &'a Context) -> Self {
        let is_coarse = context.options.without.contains(&Technique::Ladders);
        Self {
            context,
            has_analysis: context.analysis.get().is_some(),
            attempt: None,
            detail: 0,
            finest: if is_coarse { 0 } else { Shape::FINEST },
            max_clauses: context.options.tuning.prover_clauses.0,
        }
    }

    fn start(&mut self, shape: Complete, cost: &mut Statistics) -> Result<(), Halt> {
        let tuning = &self.context.options.tuning;
        let limit = tuning.prover_clauses.1;
        self.attempt = None;
        let analysis = self.context.analysis_so_far()?;
        match Attempt::new(
            self.context,
            analysis,
            shape,
            [self.max_clauses, limit],
            cost,
        ) {
            Ok(attempt) => self.attempt = Some(attempt),
            Err(Halt::Limit(Reason::Limit(_))) if self.max_clauses < limit => {
                self.max_clauses = limit.min(self.max_clauses * GROWTH as usize);
            }
            // Coarser ladders make fewer clauses, and are just as complete.
            Err(Halt::Limit(Reason::Limit(_))) if self.detail > 0 => {
                self.detail -= 1;
                self.finest = self.detail;
            }
            Err(halt) => return Err(halt),
        }
        Ok(())
    }

    fn decide(
        &mut self,
        case: usize,
        open: &OpenSizes,
        cost: &mut Statistics,
    ) -> Result<Report<'a>, Halt> {
        let (size, detail) = (open.least[case], self.detail);
        let shape = Complete { case, size, detail };
        if (self.attempt.as_ref()).is_none_or(|last| last.shape() != shape) {
            self.start(shape, cost)?;
            // The finder's encodings may be far smaller, so it gets a turn before the first check.
            // Where counting the states cost about as much as this, that check is often the last.
            let counting = self.context.analysis_so_far()?.work();
            if !self.context.fragment.quantitative || 2 * cost.work > 3 * counting {
                return Ok(Report::Nothing);
            }
        }
        let Some(attempt) = &mut self.attempt else {
            return Ok(Report::Nothing);
        };
        let patience = self.context.options.tuning.patience;
        Ok(match attempt.step(cost)? {
            State::Found(model) => Report::Model(model),
            State::Exhausted(proof) => Report::LowerBound(SimpleBound::Exhausted(proof)),
            State::Open => {
                if detail < self.finest && attempt.wrong_numbers > patience[usize::from(detail)] {
                    self.detail += 1;
                }
                Report::Nothing
            }
        })
    }
}

impl<'a> Engine<'a> for Prover<'a> {
    fn step(&mut self, open: &OpenSizes, cost: &mut Statistics) -> Result<Report<'a>, Halt> {
        if !self.has_analysis && self.context.analysis.get().is_some() {
            *self = Self::new(self.context);
        }
        let Some(case) = open.least_case() else {
            return Ok(Report::Finished);
        };
        match self.decide(case, open, cost) {
            // The analysis may yet make the encoding smaller, or needless.
            Err(Halt::Limit(Reason::Limit(_) | Reason::Solver(_))) if !self.has_analysis => {
                self.attempt = None;
                Ok(Report::Nothing)
            }
            Err(Halt::Limit(Reason::Limit(limit))) => Ok(Report::GaveUp(limit)),
            report => report,
        }
    }
}
