//! Translates and analyses the formula, in one slice.

use pctl_analysis::problem::Problem;
use pctl_analysis::{Analysis, Technique};
use pctl_ast::Stopped;
use pctl_ast::normal::NormalForm;

use super::timed;
use crate::Statistics;
use crate::search::engine::{Context, Engine, LowerBound, OpenSizes, Refutation, Report};
use crate::search::halt::Halt;

pub struct Analyser<'a>(pub &'a Context);

impl<'a> Engine<'a> for Analyser<'a> {
    fn step(&mut self, _: &OpenSizes, cost: &mut Statistics) -> Result<Report<'a>, Halt> {
        let (context, options) = (self.0, &self.0.options);
        if context.prepared.get().is_some() {
            return Ok(Report::Finished);
        }
        let prepared = timed(&mut cost.encode_time, || {
            let normal = NormalForm::new(&context.formula, &context.stop)?;
            let problem = Problem::new(normal.clone(), &options.without, &options.tuning);
            cost.work += options.tuning.translation_cost.of(problem.term_count());
            context.stop.check()?;
            let analysis = Analysis::new(problem, options.bound, &context.stop, &mut cost.work);
            Ok::<_, Stopped>((normal, analysis))
        })?;
        let (_, analysis) = context.prepared.get_or_init(|| prepared);
        Ok(match analysis.contradiction() {
            Some(found) if analysis.problem.uses(Technique::Refutation) => {
                Report::Refutation(Refutation::Propagated(found))
            }
            _ => Report::LowerBound(LowerBound::Counted(analysis)),
        })
    }
}
