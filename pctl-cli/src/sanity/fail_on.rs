//! The findings that `--fail-on` turns into a failure.

use std::fmt;

use clap::ValueEnum;

use super::{Report, findings};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Finding {
    /// A requirement, or the meaning of an opaque atom, was skipped; a query does not count
    Skipped,
    /// The verdict is open, or a question that the report lists as undecided
    Undecided,
    /// A premise can never trigger
    Impossible,
    /// A property follows from the others
    Redundant,
    /// A name may be misspelt
    Misspelt,
}

impl Finding {
    pub(super) fn is_in(self, report: &Report) -> bool {
        let found = &report.found;
        match self {
            Self::Skipped => !report.proviso().is_complete(),
            Self::Undecided => {
                found.outcome.consistent().is_none() || !findings::open_questions(report).is_empty()
            }
            Self::Impossible => !found.impossible.is_empty(),
            Self::Redundant => found.redundancy.iter().any(|it| !it.redundant.is_empty()),
            Self::Misspelt => !found.misspelt.is_empty(),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.to_possible_value().expect("none is hidden");
        f.write_str(value.get_name())
    }
}
