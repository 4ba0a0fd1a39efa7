//! The lazy encoding: counterexample-guided refinement (Clarke et al., 2000) of clauses that
//! over-approximate the models.
//!
//! For each case of the analysis and each size, the formula's thresholds become `ladders`, its terms
//! become `clauses`, and each solution is confirmed or answered with lemmas (`refine`).
//!
//! Every variable is a claim that only implies its meaning. Every clause of a complete encoding is
//! true of a smallest model when each variable takes exactly that meaning.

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
