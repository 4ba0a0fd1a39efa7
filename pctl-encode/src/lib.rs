//! Turns a formula and a size into solver-neutral constraints, and an assignment back into a chain.

mod error;
pub mod lazy;
mod nonlinear;
pub mod paper;

pub use error::EncodeError;
pub use pctl_constraints as constraints;

/// Shared with `pctl-solve` and its tests, and no promise to anyone else.
#[doc(hidden)]
pub mod internal {
    pub use crate::nonlinear::commands as nonlinear_commands;
    pub use crate::paper::misprint::{Misprint, with_misprint};
}
