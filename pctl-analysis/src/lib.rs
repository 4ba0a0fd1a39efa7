//! What every model of a formula must contain.
//!
//! The `reasoner` propagates within a budget, so it may miss a fact but never invents one. The
//! `rules` are sound: each returns a number of states with its argument. The `hints` only guess.
//!
//! Each [`Technique`] can be switched off. `waypoints`, `cases`, `denominators`, `branching` and
//! `recurrence` build on `pinning`.
//!
//! This crate serves `pctl-solve`. All but [`Technique`] may change in any release.

mod analysis;
mod case;
#[doc(hidden)]
pub mod fractions;
#[doc(hidden)]
pub mod hints;
mod limits;
#[doc(hidden)]
pub mod problem;
mod reasoner;
#[doc(hidden)]
pub mod rules;
mod technique;
mod work;

pub use technique::Technique;
#[doc(hidden)]
pub use {
    analysis::{Analysis, MAX_SIZE, RealStates},
    case::Case,
    limits::Limits,
    reasoner::{Contradiction, Propagator},
    technique::named,
    work::{Cost, MS, Work},
};
