//! Proposes models by local search, for both kinds of chain.
//!
//! It steers by floating-point estimates, so what it proposes is only a guess, for the exact
//! checker to accept or reject. That it finds nothing means nothing.
//!
//! This crate serves `pctl-solve`, and may change in any release.

mod ordinary;
mod simple;

#[doc(hidden)]
pub use {
    ordinary::{ChainSearch, Numerals},
    simple::Annealer,
};
