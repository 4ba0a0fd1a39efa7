//! The differences that a comparison can find.

use crate::Configuration;

/// One difference.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What sort of difference it is.
    pub kind: Kind,
    /// The instance, or words such as `all 30 instances`.
    pub instance: String,
    /// The configuration.
    pub configuration: Configuration,
    /// The difference in words.
    pub detail: String,
    /// Whether it fails the comparison.
    pub fails: bool,
}

/// The sorts of difference.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// A new answer is wrong, or the two tables contradict each other.
    Wrong,
    /// The old table has an answer that the new one lacks.
    Lost,
    /// The time grew by more than the threshold and the noise.
    Slower,
    /// The time fell by as much.
    Faster,
    /// The new table has an answer that the old one lacks.
    Gained,
    /// The case cannot be judged.
    NotCompared,
    /// The work grew by more than its threshold.
    MoreWork,
    /// The largest encoding did.
    LargerEncoding,
    /// The memory did.
    MoreMemory,
    /// One of those three fell by as much.
    Cheaper,
}

/// Each sort in the order of a report, with its heading and, if it can fail the gate, its noun for one
/// and for several.
pub(super) const SECTIONS: [(Kind, &str, Option<[&str; 2]>); 10] = [
    (
        Kind::Wrong,
        "Wrong answers",
        Some(["wrong answer", "wrong answers"]),
    ),
    (
        Kind::Lost,
        "Lost answers",
        Some(["lost answer", "lost answers"]),
    ),
    (Kind::Slower, "Slowdowns", Some(["slowdown", "slowdowns"])),
    (
        Kind::MoreWork,
        "More work",
        Some(["case with more work", "cases with more work"]),
    ),
    (
        Kind::LargerEncoding,
        "Larger encodings",
        Some(["larger encoding", "larger encodings"]),
    ),
    (
        Kind::MoreMemory,
        "More memory",
        Some(["case with more memory", "cases with more memory"]),
    ),
    (Kind::Faster, "Speed-ups", None),
    (Kind::Cheaper, "Savings", None),
    (Kind::Gained, "New answers", None),
    (Kind::NotCompared, "Not compared", None),
];

impl Kind {
    pub(super) fn can_fail(self) -> bool {
        (SECTIONS.iter()).any(|(kind, _, noun)| *kind == self && noun.is_some())
    }
}
