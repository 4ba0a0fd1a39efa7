//! The limits of type elimination. They change how soon it ends, and never make it wrong.

use pctl_analysis::{MS, Work};

/// Tests lower them, so that small formulas run into them as large ones do.
#[derive(Debug, Clone, Copy)]
pub struct EliminationLimits {
    /// The work of its first slices. Later, one is an eighth of all the work so far.
    pub first_slice: Work,
    /// Step bounds beyond this are weakened at first.
    pub first_horizon: u32,
    /// The work after which it first counts more steps, without having come to an end.
    pub horizon_patience: Work,
    /// A bound is compared with this many earlier ones on the same goal.
    pub compared_bounds: usize,
    /// Only this many chances of one state, the greatest, are weighed against each other.
    pub max_weighed: usize,
    /// Whether it asks if lasting goals can all hold at once.
    pub seeks_bottom: bool,
    /// The longest run that is searched for at first, from a state that has no successor yet.
    pub first_steps: usize,
    /// A lemma stays as it is after this many goals in a row were needed.
    pub failed_drops: usize,
    /// Its solver is made anew after this many clauses for a single question, once it has done so
    /// many times the work of that.
    pub renewal: (usize, Work),
    /// The conflicts that a question may take even at the end of a slice.
    pub least_conflicts: Work,
}

impl Default for EliminationLimits {
    fn default() -> Self {
        Self {
            first_slice: MS,
            first_horizon: 4,
            horizon_patience: 30 * MS,
            compared_bounds: 32,
            max_weighed: 256,
            seeks_bottom: true,
            first_steps: 8,
            failed_drops: 8,
            renewal: (100, 8),
            least_conflicts: 1000,
        }
    }
}
