//! Exact probabilities of path properties, remembered for operators that share them.

use std::cell::{OnceCell, RefCell};
use std::cmp::Ordering;
use std::rc::Rc;

use dashu_int::UBig;
use pctl_ast::{Rational, Stop, Stopped};
use rustc_hash::FxHashMap;

use super::enclosure::Enclosure;
use super::narrowing::narrow;
use super::stepping::{Matrix, Scaled};
use super::{Graph, Reach};
use crate::limits::{Bits, MAX_BYTES};
use crate::linear::{self, Equation, Unreduced};
use crate::{Chain, CheckError};

/// Over fewer steps, exact values are about as cheap as bounds on them.
const MANY_STEPS: u32 = 32;
/// And so they are in a chain with fewer states.
const MANY_STATES: usize = 256;

/// The states for which an answer is needed. Entries for other states are meaningless.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Scope {
    InitialState,
    AllStates,
}

impl Scope {
    pub(super) fn covers(self, state: usize, chain: &Chain) -> bool {
        match self {
            Self::AllStates => state < chain.size(),
            Self::InitialState => state == chain.initial(),
        }
    }
}

pub(super) struct Probabilities<'a> {
    pub(super) graph: Graph<'a>,
    pub(super) stop: Stop,
    whole_matrix: OnceCell<Option<Matrix<UBig>>>,
    cache: RefCell<Cache>,
}

#[derive(Default)]
struct Cache {
    results: FxHashMap<Reach, (Scope, Rc<[Rational]>)>,
    bytes: usize,
}

impl<'a> Probabilities<'a> {
    pub(super) fn new(graph: Graph<'a>, stop: Stop) -> Self {
        Self {
            graph,
            stop,
            whole_matrix: OnceCell::new(),
            cache: RefCell::default(),
        }
    }

    /// How the probability of `reach` compares with `threshold`, by state.
    pub(super) fn compare(
        &self,
        reach: Reach,
        threshold: &Rational,
        scope: Scope,
    ) -> Result<Vec<Ordering>, CheckError> {
        let chain = self.graph.chain;
        let separate = |bounds: &[Enclosure]| -> Option<Vec<_>> {
            let threshold = Enclosure::of(threshold);
            let order = |(state, value): (usize, &Enclosure)| match scope.covers(state, chain) {
                true => value.separate(threshold),
                false => Some(Ordering::Equal),
            };
            bounds.iter().enumerate().map(order).collect()
        };
        let bounds = self.enclose(&reach, |bounds| separate(bounds).is_some())?;
        if let Some(orders) = bounds.as_deref().and_then(separate) {
            return Ok(orders);
        }
        let values = self.of(reach, scope)?;
        let order = |value: &Rational| {
            self.poll_before(value)?;
            Ok(value.cmp(threshold))
        };
        values.iter().map(order).collect()
    }

    /// Bounds on the probability of `reach` by state, if they cost less than the exact values.
    pub(super) fn enclose(
        &self,
        reach: &Reach,
        suffice: impl Fn(&[Enclosure]) -> bool,
    ) -> Result<Option<Vec<Enclosure>>, CheckError> {
        let chain = self.graph.chain;
        Ok(match reach.window {
            Some(window) if reach.delay + window >= MANY_STEPS => {
                let matrix = Matrix::of_enclosures(chain);
                Some(matrix.bounded(reach, &self.graph, &self.stop)?.values)
            }
            None if reach.delay == 0 && chain.size() >= MANY_STATES => {
                Some(narrow(&self.equations(reach), &self.stop, suffice)?)
            }
            _ => None,
        })
    }

    /// Reading the clock costs more than arithmetic on short numbers.
    fn poll_before(&self, operand: &impl Bits) -> Result<(), Stopped> {
        if operand.bits() > 64 {
            self.stop.check()
        } else {
            Ok(())
        }
    }

    /// The probability of `reach`, by state.
    pub(super) fn of(&self, reach: Reach, scope: Scope) -> Result<Rc<[Rational]>, CheckError> {
        let mut cache = self.cache.borrow_mut();
        if let Some((known, values)) = cache.results.get(&reach)
            && (*known == scope || *known == Scope::AllStates)
        {
            return Ok(values.clone());
        }
        if cache.bytes > MAX_BYTES / 4 {
            *cache = Cache::default();
        }
        let values: Rc<[Rational]> = self.compute(&reach, scope)?.into();
        cache.bytes += values.iter().map(Bits::bytes).sum::<usize>();
        cache.results.insert(reach, (scope, values.clone()));
        Ok(values)
    }

    fn compute(&self, reach: &Reach, scope: Scope) -> Result<Vec<Rational>, CheckError> {
        let (chain, stop) = (self.graph.chain, &self.stop);
        if reach.window.is_none() {
            if reach.delay == 0 {
                return self.unbounded(reach, scope);
            }
            let values = Scaled::fractions(self.unbounded(reach, Scope::AllStates)?);
            return Ok(Matrix::of_fractions(chain)
                .delay(values, reach, stop)?
                .values);
        }
        let Some(matrix) = self.whole_matrix.get_or_init(|| Matrix::of_integers(chain)) else {
            return Ok(Matrix::of_fractions(chain)
                .bounded(reach, &self.graph, stop)?
                .values);
        };
        let Scaled { values, one } = matrix.bounded(reach, &self.graph, stop)?;
        let reduce = |(state, value): (usize, UBig)| {
            if value.is_zero() || !scope.covers(state, chain) {
                return Ok(Rational::ZERO);
            }
            self.poll_before(&one)?;
            Ok(Rational::from_parts(value.into(), one.clone()))
        };
        values.into_iter().enumerate().map(reduce).collect()
    }

    /// The probabilities after the delay, when the window has no end.
    fn unbounded(&self, reach: &Reach, scope: Scope) -> Result<Vec<Rational>, CheckError> {
        let chain = self.graph.chain;
        let equations = self.equations(reach).into_iter();
        if (equations.as_slice().iter()).all(|equation| equation.terms.is_empty()) {
            return Ok(equations.map(|equation| equation.constant).collect());
        }
        let equations = equations.map(|Equation { constant, terms }| Equation {
            constant: Unreduced::from(constant),
            terms,
        });
        let wanted = (scope == Scope::InitialState).then(|| chain.initial());
        let values = linear::solve(equations.collect(), wanted, &self.stop)?;
        let reduce = |(state, value): (usize, Unreduced)| {
            if !scope.covers(state, chain) {
                return Ok(Rational::ZERO);
            }
            self.poll_before(&value)?;
            Ok(value.reduced())
        };
        values.into_iter().enumerate().map(reduce).collect()
    }

    /// The equations that [`Probabilities::unbounded`] solves.
    fn equations(&self, reach: &Reach) -> Vec<Equation<Rational>> {
        let chain = self.graph.chain;
        let sure = reach.almost_sure_after_delay(&self.graph);
        let mut open = reach.possible_after_delay(&self.graph);
        open.difference_with(&sure);
        // An open state has a path to the goal, so its unknown leaks and the solution is unique.
        let equation = |state: usize| {
            let mut equation = Equation::default();
            if sure.contains(state) {
                equation.constant = Rational::ONE;
            } else if open.contains(state) {
                for (target, probability) in chain.successors(state) {
                    if sure.contains(*target) {
                        equation.constant += probability;
                    } else if open.contains(*target) {
                        equation.terms.push((*target, probability.clone()));
                    }
                }
            }
            equation
        };
        (0..chain.size()).map(equation).collect()
    }
}
