//! The one error type of the harness.

use std::fmt::Display;
use std::path::Path;

use pctl_ast::{SourceError, Stopped};

/// Why the harness could not do as asked. It displays as a complete message.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A fault at a place in a family, a suite or a table.
    #[error(transparent)]
    File(#[from] SourceError),
    /// The stop signal fired.
    #[error(transparent)]
    Stopped(#[from] Stopped),
    /// Anything else. The text says what to change.
    #[error("{0}")]
    Other(String),
}

/// Returns an [`Error::Other`] with this formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::Error::Other(format!($($message)*)))
    };
}
pub(crate) use refuse;

impl Error {
    pub(crate) fn other(cause: impl ToString) -> Self {
        Self::Other(cause.to_string())
    }

    /// For `map_err`: says that `action`, such as `write`, failed on `path`.
    pub(crate) fn cannot<E: Display>(action: &str, path: &Path) -> impl Fn(E) -> Self {
        move |cause| Self::Other(format!("cannot {action} {}: {cause}", path.display()))
    }
}
