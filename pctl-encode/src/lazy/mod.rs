//! The lazy encoding: counterexample-guided refinement (Clarke et al., 2000) of clauses that
//! over-approximate the models.
//!
//! For each case of the analysis and each size, the formula's thresholds become `ladders`, its terms
//! become `clauses`, and each solution is confirmed or answered with lemmas (`refine`).
//!
//! Every variable is a claim that only implies its meaning. Every clause of a complete encoding is
//! true of a smallest model when each variable takes exactly that meaning.
//!
//! All operators of the normal form are monotone, so one direction loses nothing, and a claim that
//! nothing rests on is never checked. The solver never sees a probability. Each state picks two
//! successors, and a claim implies that the mean of the successors' claims can reach it. A false
//! claim gives a lemma over a small set of edges that already makes it false, and claims that only
//! support each other give one that demands a way out of their set. There are finitely many chains
//! of a size, so this ends, for the whole language.
//!
//! Short step bounds are unrolled, as far as the limits say, and with the thresholds 0 and 1 as far
//! as the search's bound. A longer one is approximated in the clauses and computed exactly on each
//! candidate.

mod clauses;
mod ladders;
mod layout;
mod refine;
mod shape;
mod strategy;

pub use pctl_analysis::Technique;
// The search in `pctl-solve` drives these. They change whenever the engine does.
#[doc(hidden)]
pub use {
    clauses::Encoder,
    layout::Layout,
    refine::Verdict,
    shape::{Aim, Complete, Shape},
    strategy::Strategy,
};

/// The limits of an [`Encoder`]. Tests lower them, so that small formulas run into them.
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
