//! Translates and analyses the formula, in one slice.

use pctl_analysis::problem::Problem;
use pctl_analysis::{Analysis, MAX_SIZE, Technique};
use pctl_ast::Stopped;

use super::timed;
use crate::Statistics;
use crate::search::engine::{Context, Engine, OpenSizes, Refutation, Report};
use crate::search::halt::Halt;
use crate::search::kind::{Kind, Ordinary, OrdinaryBound, SimpleBound};

pub struct Analyser<'a>(pub &'a Context);

impl<'a> Engine<'a> for Analyser<'a> {
    fn step(&mut self, _: &OpenSizes, cost: &mut Statistics) -> Result<Report<'a>, Halt> {
        self.report(self.0.options.bound, SimpleBound::Counted, cost)
    }
}

impl<'a> Engine<'a, Ordinary> for Analyser<'a> {
    fn step(&mut self, _: &OpenSizes, cost: &mut Statistics) -> Result<Report<'a, Ordinary>, Halt> {
        let count = |analysis: &'a Analysis| OrdinaryBound::Counted(analysis.real_states());
        self.report(MAX_SIZE, count, cost)
    }
}

impl<'a> Analyser<'a> {
    /// `bound` counts the states of a simple chain.
    fn report<K: Kind>(
        &self,
        bound: usize,
        count: impl FnOnce(&'a Analysis) -> K::LowerBound<'a>,
        cost: &mut Statistics,
    ) -> Result<Report<'a, K>, Halt> {
        let (context, options) = (self.0, &self.0.options);
        if context.analysis.get().is_some() {
            return Ok(Report::Finished);
        }
        let analysis = timed(&mut cost.encode_time, || {
            let normal = context.normal()?.clone();
            let problem = Problem::new(normal, &options.without, &options.tuning);
            cost.work += options.tuning.translation_cost.of(problem.term_count());
            context.stop.check()?;
            Ok::<_, Stopped>(Analysis::new(problem, bound, &context.stop, &mut cost.work))
        })?;
        let analysis = context.analysis.get_or_init(|| analysis);
        Ok(match analysis.contradiction() {
            Some(found) if analysis.problem.uses(Technique::Refutation) => {
                Report::Refutation(Refutation::Propagated(found))
            }
            _ => Report::LowerBound(count(analysis)),
        })
    }
}
