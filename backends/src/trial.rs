//! Trivial problems, which tell a solver that works from one that is merely installed.

use std::time::Duration;

use pctl_ast::Stop;
use pctl_constraints::{Assignment, Clauses, Constraints, Literal, Logic};

use crate::{Answer, Backend, BackendError, Query};

/// How long a solver may take to start and to solve a trivial problem.
pub(crate) const TIMEOUT: Duration = Duration::from_secs(5);

/// Clauses whose one solution makes variable 1 false and variable 2 true.
pub(crate) fn satisfiable() -> Clauses {
    let mut clauses = Clauses::default();
    let (first, second) = (clauses.new_variable(), clauses.new_variable());
    clauses.add([first, second]);
    clauses.add([!first]);
    clauses
}

/// The literal that contradicts [`satisfiable`].
pub(crate) const CONTRADICTION: Literal = Literal::positive(2).negated();

/// Each problem has a session to itself, as not every solver that is of use is incremental.
pub(crate) fn run(backend: &(impl Backend + ?Sized)) -> Result<(), BackendError> {
    if !backend.supports(Logic::Propositional) {
        return Ok(());
    }
    let name = backend.name();
    for has_model in [true, false] {
        let mut clauses = satisfiable();
        if !has_model {
            clauses.add([CONTRADICTION]);
        }
        let cause = match solve(backend, clauses) {
            Ok(Answer::Sat(model)) if has_model && is_the_solution(&model) => continue,
            Ok(Answer::Unsat) if !has_model => continue,
            Ok(Answer::Sat(_)) => format!("{name} returned a wrong model"),
            Ok(Answer::Unsat) => format!("{name} called it unsatisfiable"),
            Ok(Answer::Unknown(reason)) => format!("{name} gave up: {reason}"),
            Ok(Answer::Paused) => format!("{name} paused unasked"),
            Err(BackendError::Stopped(_)) => {
                format!("{name} gave no answer in {} s", TIMEOUT.as_secs())
            }
            Err(BackendError::Failed(cause)) => cause,
            Err(missing) => return Err(missing),
        };
        let kind = if has_model { "" } else { "un" };
        let message = format!("on a trivial {kind}satisfiable problem, {cause}");
        return Err(BackendError::Failed(message));
    }
    Ok(())
}

fn solve(backend: &(impl Backend + ?Sized), clauses: Clauses) -> Result<Answer, BackendError> {
    let stop = Stop::new().child(Some(TIMEOUT));
    let mut session = backend.start(Logic::Propositional, &stop)?;
    session.add(&Constraints::Clauses(clauses))?;
    session.check(&Query::default())
}

fn is_the_solution(model: &Assignment) -> bool {
    !model.holds(Literal::positive(1)) && model.holds(Literal::positive(2))
}

/// Adds advice to the failure of a trial.
pub(crate) fn advise(error: BackendError, advice: &str) -> BackendError {
    match error {
        BackendError::Failed(cause) => BackendError::Failed(format!("{cause}; {advice}")),
        other => other,
    }
}
