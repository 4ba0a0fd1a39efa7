//! Proofs that a formula has no finite model of any size, and their certificates.
//!
//! `elimination` finds contradictions of logic and of the probabilities in one state, and decides the
//! formulas whose thresholds are 0 and 1. `numeric` works out probabilities over many steps. `ltl`
//! puts LTL and the past into PCTL, for them and for all other engines.
//!
//! | What `elimination` finds | Example |
//! |---|---|
//! | Conditions and variables | `s>1 & s<3 & s!=2` |
//! | A goal that cannot be reached, or is put off for ever | `P>=1 [ a U b ] & P>0 [ G !b ]` |
//! | Bounds on related path formulas | `P>=0.9 [ F<=1000 a ] & P<0.9 [ F a ]` |
//! | Exclusive events whose probabilities exceed 1 | `P>0.5 [ X a ] & P>0.5 [ X !a ]` |
//! | Overlapping events | `P>=0.6 [ X a ] & P>=0.6 [ X b ] & P<0.2 [ X a & b ]` |
//! | A mean above all its values | `!a & P>0.5 [ F a ] & P>=1 [ X P<=0.5 [ F a ] ]` |
//! | What only an infinite chain can do | `P>0 [ G !a & P>0 [ X a ] ]` |
//!
//! This crate serves `pctl-solve`, and may change in any release.
#![expect(missing_docs, reason = "its items are no promise")]

mod arithmetic;
mod certificate;
mod elimination;
mod invariants;
mod ltl;
mod meter;
mod numeric;
mod sat;
mod unroll;

pub use arithmetic::{Duty, Realised, Relaxation, Theory};
pub use certificate::Writer;
pub use elimination::{Decision, Elimination, EliminationLimits, Refuted};
pub use ltl::{Aim, BadPrefix, Focus, Translation, bad_prefix};
pub use numeric::{Ceiling, Guess, Numeric, NumericLimits, Progress};

/// Where a recursion has less than the first of its stack left, it gets the second, in bytes.
const STACK: (usize, usize) = (256 << 10, 4 << 20);
/// The factor by which a budget or a horizon grows once it proves too low.
const GROWTH: pctl_analysis::Work = 4;
