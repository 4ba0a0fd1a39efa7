//! Asks an SMT solver for one size after another, in the paper's encoding.

use pctl_backends::{Answer, Query};
use pctl_constraints::{Constraints, Logic};
use pctl_encode::paper::{Reduction, Style};

use super::{ENCODING_COST, timed};
use crate::Statistics;
use crate::search::engine::{Context, Engine, OpenSizes, Report};
use crate::search::halt::Halt;
use crate::search::kind::SimpleBound;

pub struct Paper<'a>(pub &'a Context, pub Style);

/// The proof that a reduction has no solution.
pub struct Unsolvable(usize);

impl Unsolvable {
    pub fn up_to(&self) -> usize {
        self.0
    }
}

impl<'a> Engine<'a> for Paper<'a> {
    fn step(&mut self, open: &OpenSizes, cost: &mut Statistics) -> Result<Report<'a>, Halt> {
        let (Self(context, style), options) = (&*self, &self.0.options);
        // The reduction admits every model up to a size, so `any` is a single question.
        let size = match open.least_case() {
            None => return Ok(Report::Finished),
            Some(_) if options.any => open.most,
            Some(case) => open.least[case],
        };
        let reduction = timed(&mut cost.encode_time, || {
            Reduction::new(&context.formula, size, *style, &context.stop)
        })?;
        let assertions = reduction.assertions();
        cost.constraints = assertions.asserted().len();
        cost.work = ENCODING_COST.of(assertions.terms().len());
        let answer = timed(&mut cost.solve_time, || {
            let mut session = options.backend.start(Logic::Arithmetic, &context.stop)?;
            session.add(&Constraints::Assertions(assertions.clone()))?;
            session.check(&Query::default())
        })?;
        match answer {
            Answer::Unsat => Ok(Report::LowerBound(SimpleBound::Unsolvable(Unsolvable(
                size,
            )))),
            Answer::Sat(solution) => (reduction.decode(&solution).map(Report::Model))
                .map_err(|fault| Halt::wrong_model(options, &fault)),
            other => Err(Halt::no_verdict(options, other)),
        }
    }
}
