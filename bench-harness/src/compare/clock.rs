//! Chooses what to time cases by: the wall clock, unless other work on the machine has bent it.
//!
//! Repeats cannot show a load that lasts for a whole table. Processor time ignores such a load, but
//! also a build that sleeps or that uses fewer cores, so it is the second choice.

use std::fmt;

use super::answers::times;
use super::timing::{Change, Sample};
use crate::statistics::median;
use crate::{Row, Verdict};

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

#[derive(Debug, Clone, Copy)]
pub(super) enum Clock {
    Wall,
    Processor,
    /// Whichever shows the greater slowdown, since a calmer machine is no excuse for either.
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

    /// What JSON calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Wall => "wall",
            Self::Processor => "cpu",
            Self::Stricter => "both",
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
        let wall = Sample::new(&times(before), &times(after))?;
        let processor = Sample::new(&processor_times(before), &processor_times(after));
        let chosen = processor.filter(|it| self.prefers_processor(it.shift(), wall.shift()));
        Some(chosen.map_or(wall, Sample::of_processor))
    }
}

/// The change of one case by both clocks. It displays as the two factors.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Readings {
    wall: Change,
    processor: Option<Change>,
}

impl Readings {
    pub fn new(before: &[&Row], after: &[&Row]) -> Option<Self> {
        let change = |times: fn(&[&Row]) -> Vec<f64>| {
            Some(Sample::new(&times(before), &times(after))?.change(0.0, 0.0, PARTING))
        };
        Some(Self {
            wall: change(times)?,
            processor: change(processor_times),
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

impl fmt::Display for Readings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&both_clocks(self.factors()))
    }
}

pub(super) fn both_clocks(factors: [Option<f64>; 2]) -> String {
    let named = ["wall", "CPU"].into_iter().zip(factors);
    let words = named.filter_map(|(name, factor)| Some(format!("{name} time {:.2}×", factor?)));
    Vec::from_iter(words).join(", ")
}

/// The usual share of a run that was crowded, or 0 if the rows do not say.
pub(super) fn crowding<'a>(rows: impl IntoIterator<Item = &'a Row>) -> f64 {
    let share = |row: &Row| Some(row.crowded? / row.wall.filter(|wall| *wall > 0.0)?);
    // `max` also turns the NaN of no shares into 0.
    median(rows.into_iter().filter_map(share)).max(0.0)
}

fn processor_times(rows: &[&Row]) -> Vec<f64> {
    let correct = rows.iter().filter(|row| row.verdict == Verdict::Correct);
    correct.filter_map(|row| row.cpu).collect()
}
