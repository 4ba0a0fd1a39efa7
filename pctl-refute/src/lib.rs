//! Proofs that a formula has no finite model of any size, and their certificates.
//!
//! `elimination` finds contradictions of logic and of the probabilities in one state, and decides the
//! formulas whose thresholds are 0 and 1. `numeric` works out probabilities over many steps.
//!
//! This crate serves `pctl-solve`, and may change in any release.

mod certificate;
mod elimination;
mod invariants;
mod meter;
mod numeric;
mod unroll;

#[doc(hidden)]
pub use {
    certificate::Writer,
    elimination::{Elimination, Refuted, Verdict},
    numeric::{Ceiling, Guess, Numeric, Progress},
};

/// Where a recursion has less than the first of its stack left, it gets the second, in bytes.
const STACK: (usize, usize) = (256 << 10, 4 << 20);
