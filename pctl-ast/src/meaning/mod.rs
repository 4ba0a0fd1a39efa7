//! From a [`Program`] to formulas: names are resolved, constants computed and types checked.
//!
//! Evaluation never stops at a problem. It notes the first error and the first reason to skip the
//! statement, and goes on with a stand-in, because an error in a skipped property does not count.

mod arithmetic;
mod assumptions;
mod comparison;
mod domains;
mod equivalents;
mod evaluator;
mod expansion;
mod folding;
mod logic;
mod ltl;
mod names;
mod order;
mod path;
mod reals;
mod scope;
mod value;

pub(crate) use evaluator::{Evaluator, Meaning};
pub(crate) use path::PathFormula;
pub(crate) use scope::Scope;
pub(crate) use value::Value;

use crate::syntax::{Fault, Program};

/// What the formula is read for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Search,
    /// To be checked on a given chain, which decides every atom.
    Check {
        several_initial: bool,
    },
}

/// Evaluates every statement.
pub(crate) fn evaluate<'a>(
    text: &'a str,
    program: &'a Program<'a>,
    scope: Scope,
    purpose: Purpose,
) -> Result<Evaluator<'a>, Fault> {
    let order = order::definitions_first(program, &scope)?;
    let mut evaluator = Evaluator::new(text, program, scope, purpose);
    order
        .iter()
        .try_for_each(|&index| evaluator.statement(index))?;
    evaluator.spread_reals();
    if evaluator.scope.misjudged_a_variable() {
        evaluator = Evaluator::new(text, program, evaluator.scope, purpose);
        order
            .iter()
            .try_for_each(|&index| evaluator.statement(index))?;
    }
    Ok(evaluator)
}
