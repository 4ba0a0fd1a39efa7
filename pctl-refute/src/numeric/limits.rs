//! The limits of the refutation with numbers. They change what it finds, and never make it wrong.

use pctl_analysis::{MS, Work};

pctl_analysis::limits! {
/// Tests lower them, so that small formulas run into them as large ones do.
NumericLimits {
    /// The work of the first attempt at one claim.
    first_budget: Work = 2 * MS,
    /// A long step bound is first bounded to within about one part in the first, and at last in
    /// the second.
    resolution: (u32, u32) = (24, 6144),
    /// The most steps that are counted down. A longer step bound is covered by lines.
    max_horizon: u32 = 20_000,
    /// The most values that one attempt holds, and the most that wait for each other.
    max_values: (usize, usize) = (800_000, 50_000),
    /// The most claims over many steps that are followed from one state.
    max_followed: usize = 24,
    /// The most sets of multipliers that are tried for them, for each claim.
    cuts: (usize, usize) = (24, 12),
    /// How much more often than it may a chain is supposed to take its better successors, in
    /// successive tries at an exact proof for a loop. The surplus absorbs rounding.
    margins: [f64; 4] = [0.0, 1e-9, 1e-5, 1e-3],
    /// The most rounds in which the exact bounds of a loop may rise.
    exact_rounds: usize = 64,
}
}
