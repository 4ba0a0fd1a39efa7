//! Why constraints could not be written.

use pctl_ast::Stopped;
use pctl_chain::CheckError;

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
}

impl From<CheckError> for EncodeError {
    fn from(error: CheckError) -> Self {
        match error {
            CheckError::Stopped(stopped) => stopped.into(),
            other => Self::TooLarge(other.to_string()),
        }
    }
}
