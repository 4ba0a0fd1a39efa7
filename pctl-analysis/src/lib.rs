//! What every model of a formula must contain.
//!
//! The `reasoner` propagates within a budget, so it may miss a fact but never invents one. The
//! `rules` are sound: each returns a number of states with its argument. The `hints` only guess.
//!
//! Each [`Technique`] can be switched off. `waypoints`, `cases`, `denominators`, `branching` and
//! `recurrence` build on `pinning`.
//!
//! This crate serves `pctl-solve`. All but [`Technique`] may change in any release.
#![expect(missing_docs, reason = "its items are no promise")]

mod analysis;
mod case;
mod collections;
pub mod fractions;
pub mod hints;
mod limits;
pub mod problem;
mod reasoner;
pub mod rules;
pub mod state;
mod technique;
mod work;

pub use analysis::{Analysis, MAX_SIZE, RealStates};
pub use case::Case;
pub use collections::{FxIndexMap, FxIndexSet, breadth_first, intern, sorted_set};
pub use limits::Limits;
pub use reasoner::{Contradiction, Propagator};
pub use technique::{Technique, named};
pub use work::{Cost, MS, Work};
