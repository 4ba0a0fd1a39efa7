//! The limits of the refutation with numbers. They change what it finds, and never make it wrong.

use pctl_analysis::{MS, Work};

/// Tests lower them, so that small formulas run into them as large ones do.
#[derive(Debug, Clone, Copy)]
pub struct NumericLimits {
    /// The work of the first attempt at one claim.
    pub first_budget: Work,
    /// The most steps that are counted down. A longer step bound is weakened.
    pub max_horizon: u32,
    /// The most values that one attempt holds, and the most that wait for each other.
    pub max_values: (usize, usize),
    /// The most claims over many steps that are followed from one state.
    pub max_followed: usize,
    /// The most sets of multipliers that are tried for them, for each claim.
    pub cuts: (usize, usize),
    /// How much more often than it may a chain is supposed to take its better successors, in
    /// successive tries at an exact proof for a loop. The surplus absorbs rounding.
    pub margins: [f64; 3],
    /// The most rounds in which the exact bounds of a loop may rise.
    pub exact_rounds: usize,
}

impl Default for NumericLimits {
    fn default() -> Self {
        Self {
            first_budget: 2 * MS,
            max_horizon: 20_000,
            max_values: (800_000, 50_000),
            max_followed: 24,
            cuts: (24, 12),
            margins: [0.0, 1e-9, 1e-5],
            exact_rounds: 64,
        }
    }
}
