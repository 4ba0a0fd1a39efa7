//! The lazy encoding: counterexample-guided refinement (Clarke et al., 2000) of clauses that
//! over-approximate the models.
//!
//! For each case of the analysis and each size, the formula's thresholds become `ladders`, its terms
//! become `clauses`, and each solution is confirmed or answered with lemmas (`refine`).
//!
//! A probability is in the ladder (or order) encoding, with a variable for each *rung*: a threshold at
//! which it is observed. Every variable is a *claim*, which only implies its meaning (Plaisted and
//! Greenbaum). A *shape* says which clauses to write. Every clause of a complete one is true of a
//! smallest model when each variable takes exactly that meaning.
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
mod limits;
mod refine;
mod shape;
mod strategy;

pub use pctl_analysis::Technique;
// The search in `pctl-solve` drives these. They change whenever the engine does.
#[doc(hidden)]
pub use {
    clauses::Encoder,
    layout::Layout,
    limits::Limits,
    refine::Refinement,
    shape::{Aim, Complete, Shape},
    strategy::Strategy,
};
