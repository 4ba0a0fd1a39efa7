//! The reduction to QF_UFLRA of Bertrand, Fearnley and Schewe, *Bounded Satisfiability for PCTL*.
//!
//! | Part of the paper | Module |
//! |---|---|
//! | Section 2.2, syntax and shorthands | `grammar` |
//! | Section 4.1, the model | `model`, `atoms` |
//! | Section 4.2, non-temporal operators and `sat`; section 5.1 | `state_formulas` |
//! | Section 4.2, `value` and `dist` of next, until and bounded until | `path_formulas` |
//!
//! Three constraints differ from the printed ones. Each is marked `Correction N` where it stands.
//!
//! `docs/encodings.md` has the constraints in the paper's notation, and what each misprint does.
//!
//! A mean is written `(= (+ v v) (+ l r))`, since QF_UFLRA has no product of a number and a sum.
//! Operators that differ only in `⋈ λ` share their `value`, and step bounds share their levels. Where
//! Boolean operators are inlined, a large term that is used twice is named with `define-fun`, so the
//! script stays linear in the formula.
//!
//! The paper's logic is smaller than ours. The rest is reduced as follows.
//!
//! | Form | Reduction |
//! |---|---|
//! | `F`, `G`, `W`, `R` | An until. The last three are negated ones, so `⋈` is mirrored and `λ` becomes `1 − λ` |
//! | `U[m,n]`, `U>=m` | `U<=n−m` or `U`, under `m` more levels in which `ψ2` counts as false |
//! | `filter(forall, ψ)` | `P>=1 [ G ψ ]` at `s1` |
//! | `"init"` | True at `s1` only |
//! | `"deadlock"` | A label that implies `left(s) = s ∧ right(s) = s` |
//! | `x<5`, `x=2`, … | One Boolean function `x ≥ c` per constant that matters, each implying the one below. A real variable also has `x > c` |

mod atoms;
mod decode;
mod grammar;
mod limit;
pub(crate) mod misprint;
mod model;
mod path_formulas;
mod state_formulas;

use std::sync::Arc;

use atoms::Atoms;
use decode::Decoder;
pub use decode::InvalidSolution;
use grammar::Subformulas;
pub use limit::MAX_TERMS;
use misprint::Misprint;
use model::Model;
use pctl_ast::{Formula, Stop};
use pctl_chain::SimpleChain;
use pctl_constraints::internal::builder::Builder;
use pctl_constraints::{Assertions, Assignment};

use crate::EncodeError;

/// What becomes of atoms and Boolean operators.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// They are written in place, as in section 5.1.
    Inlined,
    /// Each has a function of its own, as in section 4.2.
    Unsimplified,
}

/// Constraints that have a solution exactly if a formula has a model within a bound.
#[derive(Debug)]
pub struct Reduction {
    assertions: Arc<Assertions>,
    decoder: Decoder,
}

impl Reduction {
    /// Reduces the question whether `formula` has a model of at most `bound` states.
    pub fn new(
        formula: &Formula,
        bound: usize,
        style: Style,
        stop: &Stop,
    ) -> Result<Self, EncodeError> {
        Self::with_misprint(formula, bound, style, None, stop)
    }

    fn with_misprint(
        formula: &Formula,
        bound: usize,
        style: Style,
        misprint: Option<Misprint>,
        stop: &Stop,
    ) -> Result<Self, EncodeError> {
        let subformulas = Subformulas::of(formula, stop)?;
        limit::check(&subformulas, bound)?;
        let builder = Builder::default();
        // Every chain has a state, so a bound of 0 is one state and a contradiction.
        builder.assert(builder.constant(bound > 0));
        let model = Model::declare(&builder, bound.max(1), stop)?;
        let atoms = Atoms::declare(&model, formula)?;
        state_formulas::assert_formula(&model, &atoms, &subformulas, style, misprint)?;
        let decoder = Decoder::observe(&model, &atoms)?;
        Ok(Self {
            assertions: Arc::new(builder.finish()),
            decoder,
        })
    }

    /// The constraints.
    pub fn assertions(&self) -> &Arc<Assertions> {
        &self.assertions
    }

    /// The chain that a solution describes, without its unreachable states.
    pub fn decode(&self, solution: &Assignment) -> Result<SimpleChain, InvalidSolution> {
        self.decoder.decode(solution)
    }
}
