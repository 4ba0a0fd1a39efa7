//! Bounded satisfiability over ordinary chains with real probabilities, in QF_NRA.
//!
//! The unknowns are the transition matrix and the atoms of each state. They determine every other
//! constant, so a solution is a model, and a model whose states are numbered breadth first is a solution.

mod chain;
mod column;
mod paths;
mod script;
mod terms;

use pctl_ast::normal::NormalForm;
use pctl_ast::{Formula, Stop};

use crate::EncodeError;
use script::{Script, implies};

/// All that stands between `set-logic` and `check-sat`. It is satisfiable exactly if `formula` has a
/// model of at most `bound` states.
///
/// # Panics
/// If `bound` is 0.
pub fn commands(formula: &Formula, bound: usize, stop: &Stop) -> Result<String, EncodeError> {
    assert!(bound > 0, "a chain has an initial state");
    let normal = NormalForm::new(formula, stop)?;
    let split = normal.split(&[normal.root()]);
    let mut script = Script::new(bound, stop);
    chain::declare(&mut script)?;
    let roots = split.initial.iter().chain(&split.invariants).copied();
    let truths = terms::define(&mut script, &normal, roots)?;

    script.comment("What holds in the initial state")?;
    for &term in &split.initial {
        script.assert(&truths.of(term).at(0))?;
    }
    script.comment("What holds in every reachable state")?;
    for &term in &split.invariants {
        for state in script.states() {
            script.assert(&implies(&chain::reached(state), &truths.of(term).at(state)))?;
        }
    }
    Ok(script.into_text())
}
