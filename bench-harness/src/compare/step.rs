//! Tells a step in a history of builds from noise.
//!
//! Unlike the two tables of a comparison, the builds of a history ran on different days, and often
//! on different machines.
//!
//! These steps are marked, for a family or a single instance:
//!
//! | Step | Condition |
//! |---|---|
//! | Time | Over 2×, as shared runners vary that much, or down to 1.4× if the other builds are steady; plus the noise of the repeats. On a crowded machine, CPU time decides |
//! | Work | 10% |
//! | Lost or gained answer | Any, except a timeout where the answer took over half the limit |

use std::collections::{BTreeMap, BinaryHeap};

use super::clock::{CROWDED, Clock, crowding};
use super::timing::{ENOUGH_REPEATS, Sample, overall_change, typical_noise};
use crate::statistics::{geometric_mean, median};
use crate::{Measure, Row, Tolerance};

/// The speed of shared runners varies by this factor, which the repeats within a table cannot show.
pub(crate) const RUNNER_FACTOR: f64 = 2.0;

/// Work is exact, so this only says what is worth a mention. It is just short of a tenth.
const WORK_FACTOR: f64 = 1.0999;

/// A level is that of up to this many builds.
const WINDOW: usize = 5;

/// Levels are medians of medians, so little is left to add to the noise of the runners.
const LEVEL_FACTOR: f64 = 1.1 * RUNNER_FACTOR;

/// A change beyond noise, as factors from old to new.
pub(crate) enum Step {
    /// Of the cases as a whole.
    Overall(f64),
    /// Of the cases with these indices only.
    Cases(Vec<(usize, f64)>),
}

/// Whether other work on the machine has bent the wall times of these rows.
pub(crate) fn is_crowded(rows: &[&Row]) -> bool {
    crowding(rows.iter().copied()) > CROWDED
}

/// For each build, the factor by which the runners of a history vary, going by its changes other than
/// that into this build. A steady machine lets smaller steps show.
pub(crate) fn runner_factors(levels: &[Option<f64>]) -> Vec<f64> {
    let change = |into: usize| {
        let factor = levels[into]? / levels[into - 1]?;
        Some((factor.max(factor.recip()), into)).filter(|it| it.0 <= LEVEL_FACTOR)
    };
    let mut noise = Vec::from_iter((1..levels.len()).filter_map(change));
    noise.sort_by(|a, b| b.0.total_cmp(&a.0));
    let factor = |at: usize| {
        let mut others = noise.iter().filter(|(_, into)| *into != at);
        match (others.next(), others.next()) {
            // Squared, since a few changes may well have missed the worst.
            (Some((worst, _)), Some(_)) => {
                (worst.powi(2)).clamp(Tolerance::default().threshold, RUNNER_FACTOR)
            }
            _ => RUNNER_FACTOR,
        }
    };
    (0..levels.len()).map(factor).collect()
}

/// Judges the old and the new repeats of each case, on runners that vary by this factor. All are
/// judged by one clock, which is returned too.
pub(crate) fn of_time(cases: &[[&[&Row]; 2]], runners: f64) -> Option<(Step, Measure)> {
    let rows = |side: usize| cases.iter().flat_map(move |case| case[side]).copied();
    let by = |clock: Clock| -> Option<Vec<_>> {
        let samples = cases.iter().map(|[old, new]| clock.sample(old, new));
        samples.collect()
    };
    let shift = |samples: &[Sample]| median(samples.iter().map(Sample::shift));
    let (wall, clock) = (by(Clock::Wall)?, Clock::choose(rows(0), rows(1)));
    let processor = by(Clock::Processor).filter(|samples| {
        samples.iter().all(|it| it.is_processor_time)
            && clock.prefers_processor(shift(samples), shift(&wall))
    });
    let (samples, clock) = processor.map_or((wall, Measure::Time), |it| (it, Measure::Cpu));
    Some((of_samples(&samples, runners)?, clock))
}

fn of_samples(samples: &[Sample], runners: f64) -> Option<Step> {
    let samples: Vec<_> = samples.iter().collect();
    let overall = overall_change(&samples, runners);
    if overall.is_real(runners * overall.noise) {
        return Some(Step::Overall(overall.factor));
    }
    let noise = typical_noise(&samples);
    let beyond = |sample: &Sample, factor: f64| {
        let change = sample.change(noise, 0.0, factor);
        Some(change.factor).filter(|_| change.is_real(factor * change.noise))
    };
    let changes = Vec::from_iter(samples.iter().map(|it| beyond(it, runners)));
    if changes.iter().all(Option::is_some) {
        return of_cases(changes.into_iter());
    }
    // What most cases share may be the runner's doing, so a single one must go beyond that too.
    let mut shifts = Vec::from_iter(samples.iter().map(|sample| sample.shift()));
    shifts.sort_by(f64::total_cmp);
    let (up, down) = (shifts[(shifts.len() - 1) / 2], -shifts[shifts.len() / 2]);
    of_cases(samples.iter().map(|sample| {
        let shared = if sample.shift() > 0.0 { up } else { down };
        let factor = (runners * shared.exp()).clamp(runners, RUNNER_FACTOR);
        beyond(sample, factor)
    }))
}

/// Judges the factor by which the exact work of each case has changed.
pub(crate) fn of_work(factors: &[f64]) -> Option<Step> {
    let real = |factor: f64| (factor.max(factor.recip()) > WORK_FACTOR).then_some(factor);
    let overall = real(geometric_mean(factors)).map(Step::Overall);
    overall.or_else(|| of_cases(factors.iter().copied().map(real)))
}

fn of_cases(factors: impl Iterator<Item = Option<f64>>) -> Option<Step> {
    let real = Vec::from_iter((0..).zip(factors).filter_map(|(at, it)| Some((at, it?))));
    (!real.is_empty()).then_some(Step::Cases(real))
}

/// Where the times of successive builds move to another level and stay there, and by what factor.
/// This finds a step that a slow runner before it, or a fast one after it, has made look small.
pub(crate) fn of_levels(times: &[f64]) -> Vec<(usize, f64)> {
    // No level reaches across a step that is known.
    let judge = |at: usize, steps: &BTreeMap<usize, f64>| {
        let start = steps.range(..=at).next_back().map_or(0, |step| *step.0);
        let end = steps.range(at..).next().map_or(times.len(), |step| *step.0);
        let old = &times[start.max(at.saturating_sub(WINDOW))..at];
        let new = &times[at..end.min(at + WINDOW)];
        let sample = Sample::new(old, new).filter(|it| it.repeats() >= ENOUGH_REPEATS)?;
        let change = sample.change(0.0, 0.0, RUNNER_FACTOR);
        // The medians differ as much just beside the step, but the means do not. The bits of
        // floats that are not negative have their order.
        let sharpness = (geometric_mean(new) / geometric_mean(old)).ln().abs();
        let step = ((sharpness.to_bits(), at), change.factor);
        change.is_real(LEVEL_FACTOR).then_some(step)
    };
    let mut steps = BTreeMap::new();
    let mut candidates =
        BinaryHeap::from_iter((0..times.len()).filter_map(|at| Some(judge(at, &steps)?.0)));
    while let Some(sharpest @ (_, at)) = candidates.pop() {
        if let Some((_, factor)) = judge(at, &steps).filter(|now| now.0 == sharpest) {
            steps.insert(at, factor);
            let near = at.saturating_sub(WINDOW)..times.len().min(at + WINDOW);
            candidates.extend(near.filter_map(|at| Some(judge(at, &steps)?.0)));
        }
    }
    steps.into_iter().collect()
}
