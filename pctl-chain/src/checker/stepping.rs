//! Step-bounded probabilities, by repeated multiplication with the transition matrix.
//!
//! Where the chain's probabilities have a short common denominator, all values share a power of
//! it, and no step has to reduce a fraction.

use std::ops::{AddAssign, Mul};

use dashu_base::UnsignedAbs;
use dashu_int::UBig;
use pctl_ast::{Rational, Stop};

use super::enclosure::Enclosure;
use super::{Graph, Reach, StateSet};
use crate::limits::{Bits, Budget};
use crate::linear::common_multiple;
use crate::{Chain, CheckError};

/// With a longer common denominator, reduced fractions are the shorter numbers.
const MAX_DENOMINATOR_BITS: usize = 256;

/// Transition probabilities, each multiplied by `scale`.
pub(super) struct Matrix<N> {
    rows: Vec<Vec<(usize, N)>>,
    scale: N,
}

/// Probabilities by state, each multiplied by `one`.
pub(super) struct Scaled<N> {
    pub(super) values: Vec<N>,
    pub(super) one: N,
}

impl Scaled<Rational> {
    pub(super) fn fractions(values: Vec<Rational>) -> Self {
        Self {
            values,
            one: Rational::ONE,
        }
    }
}

impl Matrix<Rational> {
    pub(super) fn of_fractions(chain: &Chain) -> Self {
        Self::new(chain, Rational::clone, Rational::ONE)
    }
}

impl Matrix<Enclosure> {
    pub(super) fn of_enclosures(chain: &Chain) -> Self {
        Self::new(chain, Enclosure::of, Enclosure::from(1))
    }
}

impl Matrix<UBig> {
    pub(super) fn of_integers(chain: &Chain) -> Option<Self> {
        let mut scale = UBig::ONE;
        for (_, probability) in (0..chain.size()).flat_map(|state| chain.successors(state)) {
            scale = common_multiple(scale, probability.denominator());
            if scale.bits() > MAX_DENOMINATOR_BITS {
                return None;
            }
        }
        let whole = |p: &Rational| &scale / p.denominator() * p.numerator().unsigned_abs();
        Some(Self::new(chain, whole, scale.clone()))
    }
}

impl<N> Matrix<N> {
    fn new(chain: &Chain, convert: impl Fn(&Rational) -> N, scale: N) -> Self {
        let row = |state| {
            chain
                .successors(state)
                .iter()
                .map(|(target, p)| (*target, convert(p)))
                .collect()
        };
        Self {
            rows: (0..chain.size()).map(row).collect(),
            scale,
        }
    }
}

impl<N> Matrix<N>
where
    N: Bits + Clone + Default + PartialEq + From<u8> + AddAssign,
    for<'n> &'n N: Mul<Output = N>,
{
    /// The probabilities of a property whose window ends.
    pub(super) fn bounded(
        &self,
        reach: &Reach,
        graph: &Graph,
        stop: &Stop,
    ) -> Result<Scaled<N>, CheckError> {
        let indicator = |state| N::from(u8::from(reach.goal.contains(state)));
        let mut current = Scaled {
            values: (0..self.rows.len()).map(indicator).collect(),
            one: N::from(1),
        };
        if let Some(window @ 1..) = reach.window {
            let moving = reach.possible_after_delay(graph);
            current = self.repeat(current, window, &moving, Some(&reach.goal), stop)?;
        }
        self.delay(current, reach, stop)
    }

    /// The probabilities before the delay of `reach`, from those after it.
    pub(super) fn delay(
        &self,
        after: Scaled<N>,
        reach: &Reach,
        stop: &Stop,
    ) -> Result<Scaled<N>, CheckError> {
        self.repeat(after, reach.delay, &reach.stay, None, stop)
    }

    /// In each step, `won` states get 1, other `moving` states their successors' mean, the rest 0.
    fn repeat(
        &self,
        mut current: Scaled<N>,
        steps: u32,
        moving: &StateSet,
        won: Option<&StateSet>,
        stop: &Stop,
    ) -> Result<Scaled<N>, CheckError> {
        let zero = N::default();
        for _ in 0..steps {
            let one = &current.one * &self.scale;
            let mut budget = Budget::default();
            budget.charge(&one)?;
            let mut values = vec![zero.clone(); self.rows.len()];
            for (count, state) in moving.ones().enumerate() {
                let value = &mut values[state];
                if won.is_some_and(|won| won.contains(state)) {
                    value.clone_from(&one);
                } else {
                    for (target, weight) in &self.rows[state] {
                        if current.values[*target] != zero {
                            *value += weight * &current.values[*target];
                        }
                    }
                }
                budget.charge(value)?;
                if count % 256 == 0 || value.bits() > 4096 {
                    stop.check()?;
                }
            }
            let mut pairs = current.values.iter().zip(&values);
            if pairs.all(|(old, new)| old * &self.scale == *new) {
                break;
            }
            current = Scaled { values, one };
        }
        Ok(current)
    }
}
