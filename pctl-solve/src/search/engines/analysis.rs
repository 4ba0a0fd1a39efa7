//! Translates and analyses the formula. That cannot be put aside, so it starts afresh on growing
//! budgets, and lets the cheap attempts of other engines go in between.

use pctl_analysis::{Analysis, Cost, MAX_SIZE, Technique, Work};
use pctl_ast::Stopped;

use super::timed;
use crate::search::engine::{Context, Engine, OpenSizes, Refutation, Report};
use crate::search::halt::Halt;
use crate::search::kind::{Kind, Ordinary, OrdinaryBound, SimpleBound};
use crate::{Question, Statistics};

/// The first tries get the budget divided by these. After each that runs out, the engines that
/// can do without the analysis get their share.
const THRIFTS: [Work; 4] = [512, 128, 16, 6];
/// The same for a smallest model, without and with numbers. With them, less is done without it.
const THRIFTS_FOR_SMALLEST: [[Work; 2]; 2] = [[32, 8], [24, 8]];
/// A try that shows more states to be needed is followed by the last, as no attempt will be cheap.
const UNANALYSED_SIZE: usize = 4;

pub struct Analyser<'a> {
    context: &'a Context,
    /// What the budgets of the next tries are divided by. The one after them gets it all.
    thrifts: &'a [Work],
}

impl<'a> Engine<'a> for Analyser<'a> {
    fn step(&mut self, _: &OpenSizes, cost: &mut Statistics) -> Result<Report<'a>, Halt> {
        self.report(self.context.options.bound, SimpleBound::Counted, cost)
    }
}

impl<'a> Engine<'a, Ordinary> for Analyser<'a> {
    fn step(&mut self, _: &OpenSizes, cost: &mut Statistics) -> Result<Report<'a, Ordinary>, Halt> {
        let count = |analysis: &'a Analysis| OrdinaryBound::Counted(analysis.real_states());
        self.report(MAX_SIZE, count, cost)
    }
}

impl<'a> Analyser<'a> {
    pub fn new(context: &'a Context) -> Self {
        let mut analyser = Self::at_once(context);
        // A solver that cannot pause might not hand the turn back.
        if context.options.backend.can_pause() {
            analyser.thrifts = match context.question {
                Question::Smallest(_) => {
                    &THRIFTS_FOR_SMALLEST[usize::from(context.fragment.quantitative)]
                }
                _ => &THRIFTS,
            };
        }
        analyser
    }

    /// One that is complete after its first step.
    pub fn at_once(context: &'a Context) -> Self {
        Self {
            context,
            thrifts: &[],
        }
    }

    /// `bound` counts the states of a simple chain.
    fn report<K: Kind>(
        &mut self,
        bound: usize,
        count: impl FnOnce(&'a Analysis) -> K::LowerBound<'a>,
        cost: &mut Statistics,
    ) -> Result<Report<'a, K>, Halt> {
        let context = self.context;
        if context.analysis.get().is_some() {
            return Ok(Report::Finished);
        }
        let thrift = self.thrifts.split_off_first().copied().unwrap_or(1);
        let analysis = timed(&mut cost.encode_time, || {
            let (problem, stop) = (context.problem()?.clone(), &context.stop);
            cost.work += Cost(10_000, 200).of(problem.term_count());
            stop.check()?;
            Ok::<_, Stopped>(Analysis::new(problem, bound, thrift, stop, &mut cost.work))
        })?;
        if analysis.is_cut_short() && thrift > 1 {
            let is_large = |&size: &usize| size > UNANALYSED_SIZE;
            if context.question.is_smallest() && analysis.least_sizes().iter().all(is_large) {
                self.thrifts = &[];
            }
            return Ok(Report::Nothing);
        }
        let analysis = context.analysis.get_or_init(|| analysis);
        Ok(match analysis.contradiction() {
            Some(found) if analysis.problem.uses(Technique::Refutation) => {
                Report::Refutation(Refutation::Propagated(found))
            }
            _ => Report::LowerBound(count(analysis)),
        })
    }
}
