//! All repeats of one solver on one instance, as one result.

use super::Measure;
use crate::statistics::median;
use crate::{Row, Verdict};

/// Stands before the value of an answer that was found without asking the solver.
pub(super) const NOT_ASKED: char = '†';

#[derive(Debug, Clone, Copy)]
pub(super) enum Cell<'a> {
    /// Most were correct and none was wrong.
    Solved {
        /// Those of [`Measure::ALL`].
        medians: [Option<f64>; Measure::ALL.len()],
        is_without_solver: bool,
    },
    /// This row shows best why not.
    Unsolved(&'a Row),
}

impl<'a> Cell<'a> {
    /// Runs that were skipped show nothing, so there is no cell unless one was made.
    pub fn new(rows: &[&'a Row], with_work: bool) -> Option<Self> {
        let made = || rows.iter().copied().filter(|row| !row.is_skipped());
        let medians = Measure::ALL.map(|measure| {
            let value = |row: &Row| match row.verdict {
                Verdict::Correct => measure.of(row),
                _ => Some(f64::INFINITY),
            };
            let is_wanted = with_work || measure != Measure::Work;
            Some(median(made().filter_map(value))).filter(|it| it.is_finite() && is_wanted)
        });
        let with = |verdict| made().find(|row| row.verdict == verdict);
        match with(Verdict::Wrong) {
            None if medians[Measure::Time as usize].is_some() => Some(Self::Solved {
                medians,
                is_without_solver: made().any(Row::is_answered_without_solver),
            }),
            wrong => wrong
                .or(with(Verdict::Error))
                .or(with(Verdict::Unknown))
                .map(Self::Unsolved),
        }
    }

    /// The least of each measure among the cells that are solved, if there are any.
    pub fn best(cells: &[Self]) -> Option<Self> {
        if cells.iter().any(|cell| cell.is_solved()) {
            let values = |measure| cells.iter().filter_map(move |cell| cell.value(measure));
            return Some(Self::Solved {
                medians: Measure::ALL.map(|measure| values(measure).reduce(f64::min)),
                is_without_solver: false,
            });
        }
        let penalty = |cell: &Self| cell.penalised(Measure::Time).unwrap_or(0.0);
        let by_penalty = |a: &Self, b: &Self| penalty(a).total_cmp(&penalty(b));
        cells.iter().copied().max_by(by_penalty)
    }

    pub fn is_solved(self) -> bool {
        matches!(self, Self::Solved { .. })
    }

    pub fn is_without_solver(self) -> bool {
        matches!(self, Self::Solved { is_without_solver, .. } if is_without_solver)
    }

    pub fn value(self, measure: Measure) -> Option<f64> {
        match self {
            Self::Solved { medians, .. } => medians[measure as usize],
            Self::Unsolved(_) => None,
        }
    }

    /// The time by this clock, or twice its limit if it is unsolved.
    pub fn penalised(self, clock: Measure) -> Option<f64> {
        match self {
            Self::Solved { .. } => self.value(clock),
            Self::Unsolved(row) => clock.limit(row).map(|limit| 2.0 * limit),
        }
    }

    pub fn verdict(self) -> Verdict {
        match self {
            Self::Solved { .. } => Verdict::Correct,
            Self::Unsolved(row) => row.verdict,
        }
    }

    /// The value, `>20` for the time of a timeout, or a word.
    pub fn text(self, measure: Measure) -> String {
        let Self::Unsolved(row) = self else {
            let value = self.value(measure);
            return value.map_or("n/a".into(), |value| measure.format(value));
        };
        match Measure::limit_reached(row) {
            Some((clock, limit)) if clock == measure => format!(">{limit}"),
            _ => why_unsolved(row),
        }
    }

    /// The text for a reader, with any [`NOT_ASKED`].
    pub fn marked_text(self, measure: Measure) -> String {
        String::from_iter(self.is_without_solver().then_some(NOT_ASKED)) + &self.text(measure)
    }
}

pub(super) fn why_unsolved(row: &Row) -> String {
    match row.verdict {
        Verdict::Unknown if !row.reason.is_empty() => row.reason.clone(),
        verdict => verdict.to_string(),
    }
}
