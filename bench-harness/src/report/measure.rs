//! The quantities that a report can show.

use std::fmt;
use std::str::FromStr;

use crate::Row;
use crate::statistics::format_seconds;

/// What the tables and plots of a report show.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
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

    pub(super) fn of(self, row: &Row) -> Option<f64> {
        match self {
            Self::Time => row.wall,
            Self::Cpu => row.cpu,
            Self::Memory => row.peak_memory,
            Self::Work => row.work.map(|work| work as f64),
        }
    }

    /// The limit that the run was under, and its name.
    pub(super) fn limit(self, row: &Row) -> Option<(f64, String)> {
        match self {
            Self::Time => row
                .timeout
                .map(|limit| (limit, format!("timeout {limit} s"))),
            Self::Memory => row
                .memory_limit
                .map(|limit| (limit as f64, format!("limit {limit} MiB"))),
            Self::Cpu | Self::Work => None,
        }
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
            Self::Time => "median time in seconds",
            Self::Cpu => "median CPU time in seconds",
            Self::Memory => "median peak memory in MiB",
            Self::Work => "median work",
        }
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Time => "time",
            Self::Cpu => "cpu",
            Self::Memory => "memory",
            Self::Work => "work",
        })
    }
}

impl FromStr for Measure {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = Self::ALL
            .into_iter()
            .find(|measure| measure.to_string() == text);
        found.ok_or_else(|| format!("unknown measure `{text}`; use time, cpu, memory or work"))
    }
}
