//! All repeats of one solver on one instance, as one result.

use super::Measure;
use crate::statistics::median;
use crate::table::row::TIMEOUT;
use crate::{Row, Verdict};

#[derive(Debug, Clone, Copy)]
pub(super) enum Cell<'a> {
    /// Most were correct and none was wrong. These are the medians of [`Measure::ALL`].
    Solved([Option<f64>; Measure::ALL.len()]),
    /// This row shows best why not.
    Unsolved(&'a Row),
}

impl<'a> Cell<'a> {
    pub fn new(rows: &[&'a Row]) -> Option<Self> {
        let medians = Measure::ALL.map(|measure| {
            let value = |row: &&Row| match row.verdict {
                Verdict::Correct => measure.of(row),
                _ => Some(f64::INFINITY),
            };
            Some(median(rows.iter().filter_map(value))).filter(|median| median.is_finite())
        });
        let with = |verdict| rows.iter().find(|row| row.verdict == verdict);
        match with(Verdict::Wrong) {
            None if medians[Measure::Time as usize].is_some() => Some(Self::Solved(medians)),
            wrong => wrong
                .or(with(Verdict::Error))
                .or(with(Verdict::Unknown))
                .copied()
                .map(Self::Unsolved),
        }
    }

    /// The least of each measure among the cells that are solved, if there are any.
    pub fn best(cells: &[Self]) -> Option<Self> {
        if cells.iter().any(|cell| cell.is_solved()) {
            let least = |measure| {
                cells
                    .iter()
                    .filter_map(|cell| cell.value(measure))
                    .reduce(f64::min)
            };
            return Some(Self::Solved(Measure::ALL.map(least)));
        }
        let penalty = |cell: &Self| cell.penalised_time().unwrap_or(0.0);
        cells
            .iter()
            .copied()
            .max_by(|a, b| penalty(a).total_cmp(&penalty(b)))
    }

    pub fn is_solved(self) -> bool {
        matches!(self, Self::Solved(_))
    }

    pub fn value(self, measure: Measure) -> Option<f64> {
        match self {
            Self::Solved(medians) => medians[measure as usize],
            Self::Unsolved(_) => None,
        }
    }

    /// The time, or twice the time limit if it is unsolved.
    pub fn penalised_time(self) -> Option<f64> {
        match self {
            Self::Solved(_) => self.value(Measure::Time),
            Self::Unsolved(row) => row.timeout.map(|limit| 2.0 * limit),
        }
    }

    pub fn verdict(self) -> Verdict {
        match self {
            Self::Solved(_) => Verdict::Correct,
            Self::Unsolved(row) => row.verdict,
        }
    }

    /// The value, `>20` for the time of a timeout, or a word.
    pub fn text(self, measure: Measure) -> String {
        let Self::Unsolved(row) = self else {
            return self
                .value(measure)
                .map_or("n/a".into(), |value| measure.format(value));
        };
        match (row.verdict, row.reason.as_str(), row.timeout) {
            (Verdict::Unknown, TIMEOUT, Some(limit)) if measure == Measure::Time => {
                format!(">{limit}")
            }
            _ => why_unsolved(row),
        }
    }
}

pub(super) fn why_unsolved(row: &Row) -> String {
    match row.verdict {
        Verdict::Unknown if !row.reason.is_empty() => row.reason.clone(),
        verdict => verdict.to_string(),
    }
}
