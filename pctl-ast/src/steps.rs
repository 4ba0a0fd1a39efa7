//! The step bounds of path formulas.

/// An inclusive, non-empty range of steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Steps {
    first: u32,
    last: Option<u32>,
}

impl Steps {
    /// Every step from 0 on.
    pub const UNBOUNDED: Steps = Steps {
        first: 0,
        last: None,
    };

    /// Step 0 alone.
    pub(crate) const NOW: Steps = Steps {
        first: 0,
        last: Some(0),
    };

    /// The steps from `first` to `last`, or `None` if there are none.
    pub fn new(first: u32, last: Option<u32>) -> Option<Self> {
        last.is_none_or(|last| first <= last)
            .then_some(Self { first, last })
    }

    /// The first step of the range.
    pub fn first(self) -> u32 {
        self.first
    }

    /// The last step of the range, if it ends.
    pub fn last(self) -> Option<u32> {
        self.last
    }

    /// The last step that is counted: the end of the range, or its start if it has no end.
    pub fn horizon(self) -> u32 {
        self.last.unwrap_or(self.first)
    }
}
