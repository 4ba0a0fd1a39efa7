//! The limits of an encoder.

/// Tests lower them, so that small formulas run into them.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    /// More clauses than this are an error, lemmas included.
    pub max_clauses: usize,
    /// Up to this many literals are excluded pairwise, and not with a counter.
    pub max_pairwise: usize,
    /// The most explanations for one candidate.
    pub max_explanations: usize,
    /// Making one explanation smaller may solve for about this many nodes in all.
    pub shrinking_budget: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_clauses: usize::MAX,
            max_pairwise: 5,
            max_explanations: 16,
            shrinking_budget: 5_000,
        }
    }
}
