//! Gives the refutation with numbers its slices.

use pctl_analysis::{MS, Work};
use pctl_refute::{Numeric, Progress};

use crate::Statistics;
use crate::search::engine::{Context, Engine, OpenSizes, Refutation, Report};
use crate::search::halt::Halt;
use crate::search::kind::Kind;

/// Once every size within the bound is ruled out, it stops after this much work in all.
const LAST_BUDGET: Work = 3000 * MS;

pub struct Numbers<'a> {
    context: &'a Context,
    numeric: Option<Numeric<'a>>,
    work: Work,
}

impl<'a> Numbers<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self {
            context,
            numeric: None,
            work: 0,
        }
    }
}

impl<'a, K: Kind> Engine<'a, K> for Numbers<'a> {
    fn step(&mut self, open: &OpenSizes, cost: &mut Statistics) -> Result<Report<'a, K>, Halt> {
        let (context, options) = (self.context, &self.context.options);
        let is_spent = self.work > LAST_BUDGET;
        if open.is_consistent || is_spent && open.least_case().is_none() {
            return Ok(Report::Finished);
        }
        let numeric = match &mut self.numeric {
            Some(numeric) => numeric,
            None => self.numeric.insert(Numeric::new(
                &context.formula,
                context.normal()?,
                &*options.backend,
                options.tuning.numeric,
                &context.stop,
            )),
        };
        let progress = numeric.step(&mut cost.work);
        self.work += cost.work;
        Ok(match progress? {
            Progress::Nothing => Report::Nothing,
            Progress::Finished => Report::Finished,
            Progress::Refuted(certificate) => Report::Refutation(Refutation::Numeric(certificate)),
        })
    }
}
