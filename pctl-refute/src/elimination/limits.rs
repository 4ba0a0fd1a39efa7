//! The limits of type elimination. They change how soon it ends, and never make it wrong.

use pctl_analysis::{MS, Work};

pctl_analysis::limits! {
/// Tests lower them, so that small formulas run into them as large ones do.
EliminationLimits {
    /// The work of its first slices. Later, one is an eighth of all the work so far.
    first_slice: Work = MS,
    /// Step bounds beyond this are weakened at first.
    first_horizon: u32 = 4,
    /// The work after which it first counts more steps, without having come to an end.
    horizon_patience: Work = 30 * MS,
    /// A bound is compared with this many earlier ones on the same goal.
    compared_bounds: usize = 32,
    /// Only this many chances of one state, the greatest, are weighed against each other.
    max_weighed: usize = 256,
    /// Whether it asks if lasting goals can all hold at once.
    seeks_bottom: bool = true,
    /// The longest run that is searched for at first, from a state that has no successor yet.
    first_steps: usize = 8,
    /// A lemma stays as it is after this many goals in a row were needed.
    failed_drops: usize = 8,
    /// Its solver is made anew after this many clauses for a single question, once it has done so
    /// many times the work of that.
    renewal: (usize, Work) = (100, 8),
    /// The conflicts that a question may take even at the end of a slice.
    least_conflicts: Work = 1000,
}
}
