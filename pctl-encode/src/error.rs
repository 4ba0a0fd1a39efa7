//! Why constraints could not be written.

use pctl_ast::{Formula, Fragment, Stopped};

/// Why an encoding ended early.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// The stop signal fired.
    #[error(transparent)]
    Stopped(#[from] Stopped),
    /// The encoding outgrew a stated limit, which the text names.
    #[error("{0}")]
    TooLarge(String),
    /// The formula has operators that no encoding knows.
    #[error("the encodings are for PCTL, and the formula has LTL with no translation, or the past")]
    BeyondPctl,
}

pub(crate) fn require_pctl(formula: &Formula) -> Result<(), EncodeError> {
    let is_pctl = formula
        .fragment(&[formula.root()])
        .is_within(Fragment::PCTL);
    is_pctl.then_some(()).ok_or(EncodeError::BeyondPctl)
}
