//! The findings that `--fail-on` turns into a failure.

use clap::ValueEnum;
use pctl_ast::{Code, Diagnostic, Severity};

use super::{Report, findings};

/// The report has all findings. No more of them, or of the places of one, are drawn again.
const MOST_DRAWN: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Finding {
    /// A requirement, an assignment or the meaning of an opaque atom was skipped; a query does not count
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
    pub(super) fn takes_a_search(self) -> bool {
        !matches!(self, Self::Skipped | Self::Misspelt)
    }

    pub(super) fn is_in(self, report: &Report) -> bool {
        let found = &report.found;
        match self {
            Self::Skipped => !report.proviso().is_complete,
            Self::Undecided => {
                found.outcome.consistent().is_none() || !findings::open_questions(report).is_empty()
            }
            Self::Impossible => !found.impossible.is_empty(),
            Self::Redundant => found.redundancy.iter().any(|it| !it.redundant.is_empty()),
            Self::Misspelt => !found.misspelt.is_empty(),
        }
    }
}

/// The findings that fail a run with `--fail-on`, at their places. What is skipped was shown already.
pub(super) fn causes(report: &Report) -> Vec<Diagnostic> {
    if report.fail_on.is_empty() {
        return Vec::new();
    }
    let asked: Vec<_> = report.fail_on.iter().map(ToString::to_string).collect();
    let mut causes = report.found.diagnostics(report.names.0);
    causes.retain(|it| it.code == Code::Conflict || asked.contains(&it.code.to_string()));
    causes.truncate(MOST_DRAWN);
    for cause in &mut causes {
        cause.severity = Severity::Error;
        cause.related.truncate(MOST_DRAWN);
    }
    causes
}
