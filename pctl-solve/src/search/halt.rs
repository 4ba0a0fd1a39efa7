//! The ways in which a search ends without a verdict.

use pctl_ast::Stopped;
use pctl_backends::{Answer, BackendError};
use pctl_encode::EncodeError;
use pctl_model::CheckError;
use pctl_proof::Rejected;

use crate::{Options, Reason, SolveError};

/// Why one step of a search gave no answer. It never stands for "no model".
#[derive(Debug, Clone)]
pub(crate) enum Halt {
    /// A limit was reached. What has been proved so far still stands.
    Limit(Reason),
    /// Something went wrong.
    Error(SolveError),
}

impl Halt {
    pub fn wrong_model(options: &Options, fault: &dyn std::fmt::Display) -> Self {
        let message = format!("{} returned a wrong model: {fault}", options.backend.name());
        Self::Error(SolveError::WrongModel(message))
    }

    /// For an answer that is neither `sat` nor `unsat`, nor a pause that was asked for.
    pub fn no_verdict(options: &Options, answer: Answer) -> Self {
        let backend = options.backend.name();
        match answer {
            Answer::Unknown(reason) => Self::Limit(Reason::Solver(reason)),
            _ => BackendError::Failed(format!("{backend} paused without being asked to")).into(),
        }
    }
}

impl From<Stopped> for Halt {
    fn from(stopped: Stopped) -> Self {
        Self::Limit(stopped.into())
    }
}

impl From<BackendError> for Halt {
    fn from(error: BackendError) -> Self {
        match error {
            BackendError::Stopped(stopped) => stopped.into(),
            other => Self::Error(SolveError::Backend(other)),
        }
    }
}

impl From<EncodeError> for Halt {
    fn from(error: EncodeError) -> Self {
        match error {
            EncodeError::Stopped(stopped) => stopped.into(),
            other => Self::Limit(Reason::Limit(other.to_string())),
        }
    }
}

impl From<CheckError> for Halt {
    fn from(error: CheckError) -> Self {
        match error {
            CheckError::Stopped(stopped) => stopped.into(),
            other => Self::Limit(Reason::Limit(other.to_string())),
        }
    }
}

impl From<Rejected> for Halt {
    fn from(rejected: Rejected) -> Self {
        match rejected {
            Rejected::Stopped(stopped) => stopped.into(),
            other => Self::Error(SolveError::WrongProof(other.to_string())),
        }
    }
}
