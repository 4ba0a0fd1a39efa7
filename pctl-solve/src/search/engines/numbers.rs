//! Gives the refutation with numbers its slices.

use pctl_analysis::Work;
use pctl_refute::{Numeric, Progress};

use crate::Statistics;
use crate::search::engine::{Context, Engine, OpenSizes, Refutation, Report};
use crate::search::halt::Halt;
use crate::search::kind::Kind;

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
        let is_spent = self.work > options.tuning.numeric.last_budget;
        if open.is_consistent || is_spent && open.least_case().is_none() {
            return Ok(Report::Finished);
        }
        let numeric = match &mut self.numeric {
            Some(numeric) => numeric,
            None => self.numeric.insert(Numeric::new(
                &context.formula,
                context.normal()?,
                &*options.backend,
                &options.tuning,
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

    fn haste(&self) -> Work {
        let options = &self.context.options;
        let (weight, warm) = options.tuning.numeric.warming_up;
        if self.context.problem().is_ok_and(|it| it.has_long_numbers) {
            weight * options.tuning.numeric.haste
        } else if self.work > warm || options.skips_first_lane {
            weight
        } else {
            1
        }
    }
}
