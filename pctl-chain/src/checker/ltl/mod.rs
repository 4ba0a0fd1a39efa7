//! The probabilities of LTL formulas, as those of reaching `true` in a product with the chain.
//!
//! | Module | Job |
//! |---|---|
//! | `translation`, `terms` | An almost surely equal formula that every run that meets it shows in a finite prefix |
//! | `residuals` | What is left of it after a prefix |
//! | `product`, `explored` | The pairs of a state and a residual, and their equations |

mod explored;
mod product;
mod residuals;
mod terms;
mod translation;

use std::cmp::Ordering;
use std::rc::Rc;

use pctl_ast::{Comparison, Path, Rational};

use super::enclosure::Enclosure;
use super::graph::complement;
use super::narrowing::narrow;
use super::probabilities::by_graph;
use super::values::MANY_STATES;
use super::{Evaluation, Scope, StateSet};
use crate::CheckError;
use crate::limits::{Bits, poll_before};
use crate::linear::{Equation, solve_among};
use translation::Translation;

/// What may outgrow the memory.
const PAIRS: &str = "the pairs of a state and what is left of an LTL formula";

/// Runs one level of a recursion over a formula, on a new stack if this one is nearly full.
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

pub(super) fn misplaced() -> CheckError {
    CheckError::Mismatch("a temporal operator stands outside the path of a `P` operator".into())
}

impl Evaluation<'_> {
    /// The states of `scope` whose probability of `path` stands in `comparison` to `threshold`.
    pub(super) fn ltl_states(
        &self,
        path: Path,
        (comparison, threshold): (Comparison, &Rational),
        scope: Scope,
    ) -> Result<StateSet, CheckError> {
        let states = self.covered(scope);
        if *threshold <= Rational::ZERO || *threshold >= Rational::ONE {
            let meets = |value: &Rational| comparison.holds(value, threshold);
            return by_graph(self.graph(), meets, |truth| {
                let (mut product, term) = Translation::of(self, path)?;
                product.certain_of(term, truth, &states)
            });
        }
        let (equations, count) = (self.equations(path, scope)?, states.count_ones(..));
        let close = Enclosure::of(threshold);
        let separate = |bounds: &[Enclosure]| -> Option<Vec<_>> {
            bounds[..count]
                .iter()
                .map(|it| it.separate(close))
                .collect()
        };
        let bounds = self.narrowed(&equations, |bounds| separate(bounds).is_some())?;
        let orders = match bounds.as_deref().and_then(separate) {
            Some(orders) => orders,
            None => {
                let order = |state: usize, values: &[Rational]| {
                    poll_before(&values[state], &self.probabilities.stop)?;
                    Ok::<_, CheckError>(values[state].cmp(threshold))
                };
                let values = self.solved(path, scope, equations)?;
                let orders = states.ones().map(|state| order(state, &values));
                orders.collect::<Result<_, _>>()?
            }
        };
        let mut failing = complement(states.clone());
        for (state, order) in states.ones().zip(orders) {
            failing.set(state, !comparison.holds(&order, &Ordering::Equal));
        }
        Ok(complement(failing))
    }

    /// The probability of `path`, by state. It is meaningless outside `scope`.
    pub(super) fn ltl_values(
        &self,
        path: Path,
        scope: Scope,
    ) -> Result<Rc<[Rational]>, CheckError> {
        match self.ltl_values.get(&(path, scope)) {
            Some(values) => Ok(values),
            None => self.solved(path, scope, self.equations(path, scope)?),
        }
    }

    /// Bounds on the same, if they cost less.
    pub(super) fn ltl_bounds(
        &self,
        path: Path,
        scope: Scope,
    ) -> Result<Option<Rc<[Enclosure]>>, CheckError> {
        let count = self.covered(scope).count_ones(..);
        let are_narrow = |all: &[Enclosure]| all[..count].iter().all(|it| it.is_narrow());
        let bounds = self.narrowed(&self.equations(path, scope)?, are_narrow)?;
        Ok(bounds.map(|bounds| self.by_state(bounds, scope)))
    }

    /// Their first unknowns are the probabilities in the states of `scope`.
    fn equations(&self, path: Path, scope: Scope) -> Result<Vec<Equation>, CheckError> {
        let (mut product, term) = Translation::of(self, path)?;
        let explored = product.explore_from(term, &self.covered(scope))?;
        drop(product);
        explored.equations(self.graph().walked())
    }

    fn narrowed(
        &self,
        equations: &[Equation],
        suffice: impl Fn(&[Enclosure]) -> bool,
    ) -> Result<Option<Vec<Enclosure>>, CheckError> {
        let bounds = || narrow(equations, &self.probabilities.stop, suffice);
        Ok((equations.len() >= MANY_STATES).then(bounds).transpose()?)
    }

    fn solved(
        &self,
        path: Path,
        scope: Scope,
        equations: Vec<Equation>,
    ) -> Result<Rc<[Rational]>, CheckError> {
        let wanted = 0..self.covered(scope).count_ones(..);
        let values = solve_among(equations, wanted, &self.probabilities.stop)?;
        let values = self.by_state(values, scope);
        let bytes = values.iter().map(Bits::bytes).sum();
        self.ltl_values.insert((path, scope), &values, bytes);
        Ok(values)
    }

    fn by_state<T: Clone + Default>(&self, by_unknown: Vec<T>, scope: Scope) -> Rc<[T]> {
        let mut values = vec![T::default(); self.graph().walked().size()];
        for (state, value) in self.covered(scope).ones().zip(by_unknown) {
            values[state] = value;
        }
        values.into()
    }
}
