//! Turns a formula and a size into solver-neutral constraints, and an assignment back into a chain.

mod error;
pub mod lazy;
#[doc(hidden)] // Shared with `pctl-solve`, which prints it.
pub mod nonlinear;
pub mod paper;

pub use error::EncodeError;
pub use pctl_constraints as constraints;
