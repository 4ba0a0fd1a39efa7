//! The smallest model of one formula.

use pctl_ast::{Formula, Stop};

use crate::search::log_costs;
use crate::{Options, Outcome, Question, SolveError, Solver, Work};

/// Finds a smallest model of `formula`, and proves that none is smaller.
///
/// A limit is no error: the outcome then says what was established, and which limit it was.
/// The reasons for the outcome are logged with [`tracing`], at the level `INFO`.
pub fn solve(formula: &Formula, options: &Options) -> Result<Outcome, SolveError> {
    let mut solver = Solver::of_formula(formula, options)?;
    let mut query = solver
        .query(&[0], &[])
        .asking(Question::Smallest(options.bound));
    solver.step(&mut query, Work::MAX, &Stop::new())?;
    let outcome = query.outcome().expect("it has had a step").clone();
    log_costs(&outcome.statistics);
    Ok(outcome)
}
