//! What every model of a formula must contain, and the settings that all engines share.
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
#[doc(hidden)]
pub mod problem;
mod reasoner;
#[doc(hidden)]
pub mod rules;
mod technique;
mod tuning;

pub use technique::Technique;
#[doc(hidden)]
pub use {
    analysis::{Analysis, MAX_SIZE, RealStates},
    case::Case,
    reasoner::{Contradiction, Propagator},
    technique::named,
    tuning::{
        Cost, EliminationTuning, NumericTuning, RangeTuning, SanityTuning, SketchTuning, Tuning,
        Work,
    },
};
