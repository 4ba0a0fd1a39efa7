//! Chooses what to time cases by: the wall clock, unless other work on the machine has bent it.
//!
//! Repeats cannot show a load that lasts for a whole table. Processor time ignores such a load, but
//! also a build that sleeps or that uses fewer cores, so it is the second choice.

use super::answers::times;
use super::timing::Sample;
use crate::statistics::median;
use crate::{Row, Verdict};

/// A machine is crowded if threads wait for a core during more than this share of a usual run.
/// Runs of a few milliseconds reach 0.3 even on a calm machine.
pub(super) const CROWDED: f64 = 0.4;

/// It has become calmer if that share has fallen below this factor.
const CALMER: f64 = 0.6;

#[derive(Clone, Copy)]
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

    /// The times of a case, if both tables answer it.
    pub fn sample(self, before: &[&Row], after: &[&Row]) -> Option<Sample> {
        let wall = Sample::new(&times(before), &times(after))?;
        let processor = Sample::new(&processor_times(before), &processor_times(after));
        let chosen = processor.filter(|processor| match self {
            Self::Wall => false,
            Self::Processor => true,
            Self::Stricter => processor.shift() > wall.shift(),
        });
        Some(chosen.map_or(wall, Sample::of_processor))
    }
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
