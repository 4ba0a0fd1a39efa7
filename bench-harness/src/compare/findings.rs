//! The differences that a comparison can find.

use crate::Configuration;
use crate::report::counted;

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

/// Each sort in the order of a report, with its heading.
pub(super) const SECTIONS: [(Kind, &str); 10] = [
    (Kind::Wrong, "Wrong answers"),
    (Kind::Lost, "Lost answers"),
    (Kind::Slower, "Slowdowns"),
    (Kind::MoreWork, "More work"),
    (Kind::LargerEncoding, "Larger encodings"),
    (Kind::MoreMemory, "More memory"),
    (Kind::Faster, "Speed-ups"),
    (Kind::Cheaper, "Savings"),
    (Kind::Gained, "New answers"),
    (Kind::NotCompared, "Not compared"),
];

impl Kind {
    /// So many failures in words, if this sort can fail the gate.
    pub(super) fn failures(self, count: usize) -> Option<String> {
        Some(match self {
            Self::Wrong => counted(count, "wrong answer"),
            Self::Lost => counted(count, "lost answer"),
            Self::Slower => counted(count, "slowdown"),
            Self::MoreWork => counted(count, "case") + " with more work",
            Self::LargerEncoding => counted(count, "larger encoding"),
            Self::MoreMemory => counted(count, "case") + " with more memory",
            Self::Faster | Self::Cheaper | Self::Gained | Self::NotCompared => return None,
        })
    }

    pub(super) fn can_fail(self) -> bool {
        self.failures(1).is_some()
    }
}
