//! The quantities that a report can show.

use std::str::FromStr;

use crate::statistics::format_seconds;
use crate::table::row::{CPU_LIMIT, TIMEOUT};
use crate::{Row, Verdict};

/// What the tables and plots of a report show.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Measure {
    /// Wall time in seconds.
    Time,
    /// Processor time in seconds.
    Cpu,
    /// The peak of resident memory in MiB.
    Memory,
    /// The work that the engines count.
    Work,
}

impl Measure {
    pub(super) const ALL: [Self; 4] = [Self::Time, Self::Cpu, Self::Memory, Self::Work];

    pub(crate) fn of(self, row: &Row) -> Option<f64> {
        match self {
            Self::Time => row.wall,
            Self::Cpu => row.cpu,
            Self::Memory => row.peak_memory,
            Self::Work => row.work.map(|work| work as f64),
        }
    }

    /// The values of the correct answers.
    pub(crate) fn of_correct(self, rows: &[&Row]) -> Vec<f64> {
        let correct = rows.iter().filter(|row| row.is_correct());
        correct.filter_map(|row| self.of(row)).collect()
    }

    pub(super) fn is_time(self) -> bool {
        matches!(self, Self::Time | Self::Cpu)
    }

    /// The limit that the run was under.
    pub(crate) fn limit(self, row: &Row) -> Option<f64> {
        match self {
            Self::Time => row.timeout,
            Self::Cpu => row.cpu_limit,
            Self::Memory => row.memory_limit.map(|limit| limit as f64),
            Self::Work => None,
        }
    }

    pub(super) fn limit_in_words(self, limit: f64) -> String {
        match self {
            Self::Time => format!("timeout {limit} s"),
            Self::Cpu => format!("limit {limit} s"),
            _ => format!("limit {limit} MiB"),
        }
    }

    /// The clock whose limit ended the run, if one did, and that limit.
    pub(crate) fn limit_reached(row: &Row) -> Option<(Self, f64)> {
        let clock = match (row.verdict, row.reason.as_str()) {
            (Verdict::Unknown, TIMEOUT) => Self::Time,
            (Verdict::Unknown, CPU_LIMIT) => Self::Cpu,
            _ => return None,
        };
        Some((clock, clock.limit(row)?))
    }

    pub(super) fn format(self, value: f64) -> String {
        match self {
            Self::Time | Self::Cpu => format_seconds(value),
            Self::Memory => format!("{value:.1}"),
            Self::Work => format!("{value:.0}"),
        }
    }

    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Time => "wall time",
            Self::Cpu => "CPU time",
            Self::Memory => "peak memory",
            Self::Work => "work",
        }
    }

    /// The name of a quantity, with the unit.
    pub(super) fn with_unit(self, name: &str) -> String {
        match self {
            Self::Time | Self::Cpu => format!("{name} (s)"),
            Self::Memory => format!("{name} (MiB)"),
            Self::Work => name.into(),
        }
    }

    /// What a cell of a pivot table holds.
    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Time => "median wall time in seconds",
            Self::Cpu => "median CPU time in seconds",
            Self::Memory => "median peak memory in MiB",
            Self::Work => "median work",
        }
    }
}

impl FromStr for Measure {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|it| it.to_string() == text);
        found.ok_or_else(|| format!("unknown measure `{text}`; use time, cpu, memory or work"))
    }
}
