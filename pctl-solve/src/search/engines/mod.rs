//! The engines, and their places in the scheduler's two lanes.

mod analysis;
mod annealing;
mod attempt;
mod finder;
mod paper;
mod prover;
mod refutation;

use std::time::{Duration, Instant};

pub use attempt::Exhausted;
pub use paper::Unsolvable;
use pctl_analysis::Work;
use refutation::Refuter;

use super::engine::{Context, Engine};
use super::scheduler::Entry;
use crate::Technique;

/// The engines that can rule sizes out. The search ends when they have all finished.
pub fn proving(context: &Context) -> Vec<Entry<'_>> {
    let options = &context.options;
    if let Some(style) = options.encoding.paper_style() {
        return vec![entry("paper", 0, 0, paper::Paper(context, style))];
    }
    let mut lane = vec![entry("analysis", 0, 0, analysis::Analyser(context))];
    if !options.without.contains(&Technique::Refutation) {
        let weight = options.tuning.refutation_weight;
        lane.push(entry("refutation", weight, 0, Refuter::new(context)));
    }
    lane.push(entry("prover", 1, 0, prover::Prover::new(context)));
    lane
}

/// The engines that only look for models. They start after the analysis.
pub fn finding(context: &Context) -> Vec<Entry<'_>> {
    let (options, mut lane) = (&context.options, Vec::new());
    // A backend that cannot pause would let the finder hold up the prover for good.
    if options.threads > 1 || options.backend.can_pause() {
        lane.push(entry("finder", 1, 0, finder::Finder::new(context)));
    }
    // With no threshold but 0 and 1 there is no slope to follow.
    let problem = &context.prepared().1.problem;
    if problem.uses(Technique::Annealing) && problem.is_quantitative {
        let due = options.tuning.finder_head_start;
        lane.push(entry(
            "annealing",
            1,
            due,
            annealing::Annealing::new(context),
        ));
    }
    lane
}

fn entry<'a>(name: &'static str, weight: Work, due: Work, of: impl Engine<'a> + 'a) -> Entry<'a> {
    Entry {
        name,
        engine: Box::new(of),
        weight,
        due,
    }
}

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
