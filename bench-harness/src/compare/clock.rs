//! Chooses what to time cases by: the wall clock, unless other work on the machine has bent it.
//!
//! Repeats cannot show a load that lasts for a whole table. Processor time ignores such a load, but
//! also a build that sleeps or that uses fewer cores, so it is the second choice.

use itertools::Itertools;

use super::timing::{Change, Sample};
use crate::statistics::median;
use crate::{Measure, Row};

/// A machine is crowded if threads wait for a core during more than this share of a usual run.
/// Runs of a few milliseconds reach 0.3 even on a calm machine.
pub(super) const CROWDED: f64 = 0.4;

/// Clocks whose changes differ by more than this factor have parted.
const PARTING: f64 = 1.4;

/// Why clocks part. Nothing in a table tells the first two apart.
pub(crate) const WHY_CLOCKS_PART: &str =
    "a busy machine does that, and so does a run that sleeps, waits or uses other threads";

/// It has become calmer if that share has fallen below this factor.
const CALMER: f64 = 0.6;

/// It displays as what JSON calls it.
#[derive(Debug, Clone, Copy, strum::Display)]
pub(super) enum Clock {
    #[strum(to_string = "wall")]
    Wall,
    #[strum(to_string = "cpu")]
    Processor,
    /// Whichever shows the greater slowdown, since a calmer machine is no excuse for either.
    #[strum(to_string = "both")]
    Stricter,
}

impl Clock {
    pub fn choose<'a, Rows: IntoIterator<Item = &'a Row>>(old: Rows, new: Rows) -> Self {
        let (old, new) = (crowding(old), crowding(new));
        if old.max(new) <= CROWDED {
            Self::Wall
        } else if new < CALMER * old {
            Self::Stricter
        } else {
            Self::Processor
        }
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::Wall => "wall time",
            Self::Processor => "CPU time",
            Self::Stricter => "wall time or CPU time",
        }
    }

    /// Given the shift that each clock shows.
    pub fn prefers_processor(self, processor: f64, wall: f64) -> bool {
        match self {
            Self::Wall => false,
            Self::Processor => true,
            Self::Stricter => processor > wall,
        }
    }

    /// The times of a case, if both tables answer it.
    pub fn sample(self, before: &[&Row], after: &[&Row]) -> Option<Sample> {
        let wall = Sample::of(Measure::Time, before, after)?;
        let processor = Sample::of(Measure::Cpu, before, after);
        let chosen = processor.filter(|it| self.prefers_processor(it.shift(), wall.shift()));
        Some(chosen.unwrap_or(wall))
    }
}

/// The change of one case by both clocks.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Readings {
    wall: Change,
    processor: Option<Change>,
}

impl Readings {
    pub fn new(before: &[&Row], after: &[&Row]) -> Option<Self> {
        let change = |clock| Some(Sample::of(clock, before, after)?.change(0.0, 0.0, PARTING));
        Some(Self {
            wall: change(Measure::Time)?,
            processor: change(Measure::Cpu),
        })
    }

    /// The factors of wall time and of processor time.
    pub fn factors(self) -> [Option<f64>; 2] {
        [Some(self.wall), self.processor].map(|change| Some(change?.factor))
    }

    /// The median of each factor.
    pub fn medians(all: &[Self]) -> [Option<f64>; 2] {
        [0, 1].map(|clock| {
            let shifts = all.iter().filter_map(|it| Some(it.factors()[clock]?.ln()));
            Some(median(shifts).exp()).filter(|factor| factor.is_finite())
        })
    }

    /// The factor between the clocks, if one of them has moved beyond its noise and left the other.
    pub fn gap(self) -> Option<f64> {
        let (wall, processor) = (self.wall, self.processor?);
        let gap = (wall.factor / processor.factor).max(processor.factor / wall.factor);
        (gap > PARTING && (wall.is_real(PARTING) || processor.is_real(PARTING))).then_some(gap)
    }
}

pub(crate) fn both_clocks(factors: [Option<f64>; 2]) -> String {
    let words = |(name, factor): (_, Option<f64>)| Some(format!("{name} time {:.2}×", factor?));
    let named = ["wall", "CPU"].into_iter().zip(factors);
    named.filter_map(words).join(", ")
}

/// The usual share of a run that was crowded, or 0 if the rows do not say.
pub(super) fn crowding<'a>(rows: impl IntoIterator<Item = &'a Row>) -> f64 {
    let share = |row: &Row| Some(row.crowded? / row.wall.filter(|wall| *wall > 0.0)?);
    // `max` also turns the NaN of no shares into 0.
    median(rows.into_iter().filter_map(share)).max(0.0)
}
