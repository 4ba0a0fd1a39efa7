//! Tries the refutation that does not depend on size, on growing budgets.

use pctl_analysis::Work;
use pctl_refute::{Budget, Unfinished, refute};

use crate::Statistics;
use crate::search::engine::{Context, Engine, OpenSizes, Refutation, Report};
use crate::search::halt::Halt;
use crate::search::kind::Kind;

pub struct Refuter<'a> {
    context: &'a Context,
    /// The last budget, which was too small.
    tried: Work,
}

impl<'a> Refuter<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self { context, tried: 0 }
    }
}

impl<'a, K: Kind> Engine<'a, K> for Refuter<'a> {
    fn step(&mut self, open: &OpenSizes, cost: &mut Statistics) -> Result<Report<'a, K>, Halt> {
        let (context, tuning) = (self.context, &self.context.options.tuning);
        let [first, last, longest] = tuning.refutation_budgets;
        let work = match open.least_case() {
            Some(_) => first.max(self.tried * Work::from(tuning.growth)),
            None => last,
        };
        if open.is_consistent || work <= self.tried || work > longest {
            return Ok(Report::Finished);
        }
        let budget = Budget {
            left: work.into(),
            backend: &*context.options.backend,
            tuning,
            stop: &context.stop,
        };
        let result = refute(context.normal()?, &budget);
        (self.tried, cost.work) = (work, work - budget.left.get());
        match result {
            Ok(Some(proof)) => Ok(Report::Refutation(Refutation::Eliminated(proof))),
            Ok(None) | Err(Unfinished::GaveUp) => Ok(Report::Finished),
            Err(Unfinished::OutOfWork) => Ok(Report::Nothing),
            Err(Unfinished::Backend(error)) => Err(error.into()),
        }
    }
}
