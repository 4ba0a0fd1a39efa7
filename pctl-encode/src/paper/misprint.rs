//! The constraints that are wrong as printed, so that tests can show what goes wrong.

use pctl_ast::{Formula, Stop};

use super::{Reduction, Style};
use crate::EncodeError;

/// One of those constraints.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Misprint {
    /// Undoes correction 1.
    DistanceGuard,
    /// Undoes correction 2.
    HiddenSat,
    /// Undoes correction 3.
    LevelZero,
}

/// As [`Reduction::new`], with that constraint as printed.
pub fn with_misprint(
    formula: &Formula,
    bound: usize,
    style: Style,
    misprint: Option<Misprint>,
    stop: &Stop,
) -> Result<Reduction, EncodeError> {
    Reduction::with_misprint(formula, bound, style, misprint, stop)
}
