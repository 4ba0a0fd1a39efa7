//! Why constraints could not be written.

use pctl_ast::Stopped;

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
