//! Bounded satisfiability over ordinary chains with real probabilities, in QF_NRA.
//!
//! The unknowns are the transition matrix and the atoms of each state. They determine every other
//! constant, so a solution is a model, and a model whose states are numbered breadth first is a solution.
//!
//! State 0 is initial, and the name of a constant ends with its state.
//!
//! | Constant | Meaning |
//! |---|---|
//! | `prob_s_t`, `edge_s_t` | The probability of a step, and whether it is positive. Each row sums to 1 |
//! | `reached_s` | The state is reachable. Invariants and filters apply to these states only |
//! | `label_a_s`, `deadlock_s`, `atom3_s` | An atom. A comparison, or a label that is no plain word, gets a number and a comment |
//! | `and3_s`, `bound3_s`, `everywhere3` | A conjunction, a probability bound, and a filter |
//! | `value3_s` | The probability of a path formula |
//! | `possible3_s`, `certain3_s` | Whether that is positive, and whether it is 1 |
//!
//! Every path formula is an until or its complement, and `X b` is `true U[1,1] b`. One step of `a U b` is:
//!
//! ```text
//! b(s)           → value(s) = 1
//! ¬b(s) ∧ ¬a(s)  → value(s) = 0
//! ¬b(s) ∧ a(s)   → value(s) = Σ prob(s, t) · next(t)
//! ```
//!
//! | Form | Reduction |
//! |---|---|
//! | `U<=k` | `k` steps, starting from 1 in `b` and 0 elsewhere. The first is linear. All bounds with the same operands share their steps |
//! | `U` | One step with `next = value`, and `possible` in place of `a`. Holding the states with no path to `b` at 0 leaves the least fixed point as the only one |
//! | `U[j,k]`, `U>=j` | `U<=k−j` or `U`, under `j` more steps in which `b` counts as false |
//! | `P>0`, `P>=1` | The same steps on `edge`, without arithmetic. From the start of the range on, fewer steps than states are enough. An unbounded until is certain if no path avoids `b` up to a state where it is impossible |
//! | `P>=1 [ G a ]` at the top | `a`, asserted in each reachable state |
//! | `x<5`, `x=2`, … | One atom per constant that matters, each implying its weaker neighbour |

mod chain;
mod column;
mod paths;
mod script;
mod terms;

use pctl_ast::normal::NormalForm;
use pctl_ast::{Formula, Stop};

use crate::EncodeError;
use script::{Script, implies};
use terms::Definer;

type Written<T = ()> = Result<T, EncodeError>;

/// All that stands between `set-logic` and `check-sat`. It is satisfiable exactly if `formula` has a
/// model of at most `bound` states.
///
/// # Panics
/// If `bound` is 0.
pub fn commands(formula: &Formula, bound: usize, stop: &Stop) -> Result<String, EncodeError> {
    assert!(bound > 0, "a chain has an initial state");
    crate::error::require_pctl(formula)?;
    let normal = NormalForm::new(formula, stop)?;
    let split = normal.split(&[normal.root()]);
    let mut script = Script::new(bound, stop);
    chain::declare(&mut script)?;
    let roots = split.initial.iter().chain(&split.invariants).copied();
    let definer = Definer::new(script, &normal, &normal.used_by(roots))?;
    let (truths, mut script) = (definer.truths, definer.script);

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
