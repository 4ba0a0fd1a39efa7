//! The limits of an encoder.

pctl_analysis::limits! {
/// Tests lower them, so that small formulas run into them.
Limits {
    /// More clauses than this are an error, lemmas included.
    max_clauses: usize = usize::MAX,
    /// Up to this many literals are excluded pairwise, and not with a counter.
    max_pairwise: usize = 5,
    /// The most explanations for one candidate.
    max_explanations: usize = 16,
    /// Making one explanation smaller may solve for about this many nodes in all.
    shrinking_budget: usize = 5_000,
}
}
