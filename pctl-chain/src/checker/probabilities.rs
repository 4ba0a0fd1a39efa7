//! Exact probabilities of path properties, remembered for operators that share them.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::rc::Rc;

use dashu_int::UBig;
use pctl_ast::{Comparison, Rational, Stop};

use super::enclosure::Enclosure;
use super::graph::complement;
use super::memo::Memo;
use super::narrowing::narrow;
use super::stepping::{Matrix, Scaled};
use super::{Graph, Reach, StateSet};
use crate::limits::{Bits, poll_before};
use crate::linear::{self, Equation};
use crate::{Chain, CheckError};

/// Over fewer steps, exact values are about as cheap as bounds on them.
const MANY_STEPS: u32 = 32;
/// And so they are in a chain with fewer states.
pub(super) const MANY_STATES: usize = 256;

/// The states for which an answer is needed. Entries for other states are meaningless.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Scope {
    /// The initial state only.
    InitialState,
    /// Every state, which is the greater scope.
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

/// The states whose probability `meets` a bound that treats all values between 0 and 1 alike.
/// `certain` gives those in which the path formula almost surely has some truth.
pub(super) fn by_graph(
    graph: &Graph,
    meets: impl Fn(&Rational) -> bool,
    certain: impl Fn(bool) -> Result<StateSet, CheckError>,
) -> Result<StateSet, CheckError> {
    let between = meets(&Rational::from_parts(1.into(), 2u8.into()));
    let mut exceptions = graph.uniform(false);
    for truth in [false, true] {
        if meets(&u8::from(truth).into()) != between {
            exceptions |= certain(truth)?;
        }
    }
    Ok(match between {
        true => complement(exceptions),
        false => exceptions,
    })
}

pub(super) struct Probabilities<'a> {
    pub(super) graph: Graph<'a>,
    pub(super) stop: Stop,
    whole_matrix: OnceCell<Option<Matrix<UBig>>>,
    truths: Memo<(Reach, Comparison, Rational, Scope), StateSet>,
    bounds: Memo<Reach, Rc<[Enclosure]>>,
    values: Memo<Reach, (Scope, Rc<[Rational]>)>,
}

impl<'a> Probabilities<'a> {
    pub(super) fn new(graph: Graph<'a>, stop: Stop) -> Self {
        Self {
            graph,
            stop,
            whole_matrix: OnceCell::new(),
            truths: Memo::new(),
            bounds: Memo::new(),
            values: Memo::new(),
        }
    }

    /// The states whose probability of `reach` stands in `comparison` to `threshold`.
    pub(super) fn states_where(
        &self,
        reach: Reach,
        comparison: Comparison,
        threshold: Rational,
        scope: Scope,
    ) -> Result<StateSet, CheckError> {
        let question = (reach, comparison, threshold, scope);
        if let Some(states) = self.truths.get(&question) {
            return Ok(states);
        }
        let (reach, _, threshold, _) = &question;
        let states = if *threshold > Rational::ZERO && *threshold < Rational::ONE {
            let orders = self.compare(reach, threshold, scope)?;
            (self.graph).select(|state| comparison.holds(&orders[state], &Ordering::Equal))
        } else {
            let meets = |value: &Rational| comparison.holds(value, threshold);
            by_graph(&self.graph, meets, |truth| match truth {
                true => Ok(reach.almost_sure(&self.graph, &self.stop)?),
                false => Ok(complement(reach.possible(&self.graph, &self.stop)?)),
            })?
        };
        self.truths.insert(question, &states, states.len() / 2);
        Ok(states)
    }

    /// How the probability of `reach` compares with `threshold`, by state.
    fn compare(
        &self,
        reach: &Reach,
        threshold: &Rational,
        scope: Scope,
    ) -> Result<Vec<Ordering>, CheckError> {
        let chain = self.graph.walked();
        let separate = |bounds: &[Enclosure]| -> Option<Vec<_>> {
            let threshold = Enclosure::of(threshold);
            let order = |(state, value): (usize, &Enclosure)| match scope.covers(state, chain) {
                true => value.separate(threshold),
                false => Some(Ordering::Equal),
            };
            bounds.iter().enumerate().map(order).collect()
        };
        let bounds = self.enclose(reach, |bounds| separate(bounds).is_some())?;
        if let Some(orders) = bounds.as_deref().and_then(separate) {
            return Ok(orders);
        }
        let values = self.of(reach, scope)?;
        let order = |value: &Rational| {
            poll_before(value, &self.stop)?;
            Ok(value.cmp(threshold))
        };
        values.iter().map(order).collect()
    }

    /// Bounds on the probability of `reach` by state, if they cost less than the exact values.
    pub(super) fn enclose(
        &self,
        reach: &Reach,
        suffice: impl Fn(&[Enclosure]) -> bool,
    ) -> Result<Option<Rc<[Enclosure]>>, CheckError> {
        // Only those of an endless window can be narrowed further.
        let known = self.bounds.get(reach);
        if (known.as_ref()).is_some_and(|known| reach.window.is_some() || suffice(known)) {
            return Ok(known);
        }
        let chain = self.graph.walked();
        let bounds: Rc<[Enclosure]> = match reach.window {
            Some(window) if reach.delay + window >= MANY_STEPS => {
                let matrix = Matrix::of_enclosures(chain);
                matrix.bounded(reach, &self.graph, &self.stop)?.values
            }
            None if reach.delay == 0 && chain.size() >= MANY_STATES => {
                narrow(&self.equations(reach), &self.stop, suffice)?
            }
            _ => return Ok(None),
        }
        .into();
        (self.bounds).insert(reach.clone(), &bounds, size_of_val(&*bounds));
        Ok(Some(bounds))
    }

    /// The probability of `reach`, by state.
    pub(super) fn of(&self, reach: &Reach, scope: Scope) -> Result<Rc<[Rational]>, CheckError> {
        if let Some((_, values)) = self.values.get(reach).filter(|(known, _)| *known >= scope) {
            return Ok(values);
        }
        let values: Rc<[Rational]> = self.compute(reach, scope)?.into();
        let bytes = values.iter().map(Bits::bytes).sum();
        self.values
            .insert(reach.clone(), &(scope, values.clone()), bytes);
        Ok(values)
    }

    fn compute(&self, reach: &Reach, scope: Scope) -> Result<Vec<Rational>, CheckError> {
        let (chain, stop) = (self.graph.walked(), &self.stop);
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
            poll_before(&one, stop)?;
            Ok(Rational::from_parts(value.into(), one.clone()))
        };
        values.into_iter().enumerate().map(reduce).collect()
    }

    /// The probabilities after the delay, when the window has no end.
    fn unbounded(&self, reach: &Reach, scope: Scope) -> Result<Vec<Rational>, CheckError> {
        let wanted = (scope == Scope::InitialState).then(|| self.graph.walked().initial());
        linear::solve(self.equations(reach), wanted, &self.stop)
    }

    /// The equations that [`Probabilities::unbounded`] solves.
    fn equations(&self, reach: &Reach) -> Vec<Equation<Rational>> {
        let chain = self.graph.walked();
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
