//! The unit of effort.

/// The one unit in which all engines count: roughly a nanosecond (measured: 0.7 to 2.5, by engine).
/// Turns and budgets count it and not the clock, so a search on one thread is the same in every run.
pub type Work = u64;

/// About a millisecond.
pub const MS: Work = 1_000_000;

/// The work of an operation: the first number once, and the second for each item.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cost(pub Work, pub Work);

impl Cost {
    /// The work of the operation on this many items.
    pub fn of(self, items: usize) -> Work {
        self.0 + self.1 * items as Work
    }
}
