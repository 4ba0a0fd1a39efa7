//! The contract between the search and a solver.

use pctl_ast::{Stop, Stopped};
use pctl_constraints::{Assignment, Constraints, Literal, Logic};

/// A solver that can open any number of independent sessions.
pub trait Backend: Send + Sync {
    /// The name that `--backend` selects it by.
    fn name(&self) -> &str;

    /// The solver's version, or what to do if it is missing or does not respond.
    fn version(&self) -> Result<String, BackendError>;

    /// Tries a trivial satisfiable and a trivial unsatisfiable problem, for a few seconds at most.
    /// The error gives the cause, and advice where there is any.
    fn self_test(&self) -> Result<(), BackendError> {
        crate::trial::run(self)
    }

    /// Whether it can solve constraints of this logic.
    fn supports(&self, logic: Logic) -> bool;

    /// Whether it honours [`Query::conflicts`], so that one thread can take turns at several sessions.
    fn can_pause(&self) -> bool {
        false
    }

    /// Opens an empty session, whose calls return promptly once `stop` fires.
    fn start(&self, logic: Logic, stop: &Stop) -> Result<Box<dyn Session>, BackendError>;

    /// The command and the arguments that it is described with for this logic, if it is a program.
    fn command_line(&self, _: Logic) -> Vec<String> {
        Vec::new()
    }

    /// Whether it has a [`Backend::decide_script`].
    fn reads_scripts(&self) -> bool {
        false
    }

    /// Decides the commands of an SMT-LIB script up to its `check-sat`. A solution has no values.
    fn decide_script(&self, _commands: String, _: &Stop) -> Result<Answer, BackendError> {
        let message = format!("{} reads no SMT-LIB scripts", self.name());
        Err(BackendError::Unavailable(message))
    }
}

/// A growing set of constraints, used on one thread. Dropping it frees the solver.
pub trait Session {
    /// Adds constraints for good.
    fn add(&mut self, constraints: &Constraints) -> Result<(), BackendError>;

    /// Decides all constraints added so far, under the query's assumptions.
    fn check(&mut self, query: &Query) -> Result<Answer, BackendError>;
}

/// What applies to one check only.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Query {
    /// Literals that must hold in this check.
    pub assumptions: Vec<Literal>,
    /// Permission to answer [`Answer::Paused`] after this many conflicts. A backend may ignore it.
    pub conflicts: Option<u32>,
}

/// The result of a check.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// The constraints have this solution.
    Sat(Assignment),
    /// The constraints have no solution.
    Unsat,
    /// The query's conflicts are used up. Another check carries on.
    Paused,
    /// The solver gave up, for this reason.
    Unknown(String),
}

/// Why a backend gave no answer.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BackendError {
    /// The stop signal fired.
    #[error(transparent)]
    Stopped(#[from] Stopped),
    /// The solver is not installed or not compiled in. The text says what to do.
    #[error("{0}")]
    Unavailable(String),
    /// The solver crashed, reported an error or broke the protocol.
    #[error("{0}")]
    Failed(String),
}

impl BackendError {
    /// A failure of the solver with this name. `what` completes "the solver …".
    pub(crate) fn of(name: &str, what: impl std::fmt::Display) -> Self {
        Self::Failed(format!("{name} {what}"))
    }

    pub(crate) fn no_arithmetic(name: &str) -> Self {
        Self::of(name, "solves propositional constraints only")
    }
}
