//! Probabilities on their way from one component to the next.
//!
//! Adding two long fractions takes linear time when their denominators share most factors, as they
//! do along an acyclic chain. Reducing the sum takes quadratic time, so it waits until the length
//! has doubled.

use dashu_base::UnsignedAbs;
use dashu_int::UBig;
use pctl_ast::{Rational, Stop};

use super::{Equation, Value, common_multiple, elimination, lifting};
use crate::CheckError;
use crate::limits::{Bits, Budget, MAX_NUMBER_BITS};

pub(crate) struct Unreduced {
    numerator: UBig,
    denominator: UBig,
    /// The length at the latest reduction on the way here.
    reduced_bits: usize,
}

impl Unreduced {
    pub(crate) fn reduced(self) -> Rational {
        Rational::from_parts(self.numerator.into(), self.denominator)
    }
}

impl From<Rational> for Unreduced {
    fn from(probability: Rational) -> Self {
        let reduced_bits = probability.bits();
        let (numerator, denominator) = probability.into_parts();
        Self {
            numerator: numerator.unsigned_abs(),
            denominator,
            reduced_bits,
        }
    }
}

impl Default for Unreduced {
    fn default() -> Self {
        Rational::ZERO.into()
    }
}

impl Bits for Unreduced {
    fn bits(&self) -> usize {
        self.denominator.bits()
    }
}

impl Value for Unreduced {
    fn add_scaled(&mut self, factor: &Rational, other: &Self) {
        let numerator = &other.numerator * factor.numerator().unsigned_abs();
        let denominator = &other.denominator * factor.denominator();
        if self.numerator.is_zero() {
            (self.numerator, self.denominator) = (numerator, denominator);
        } else {
            let common = common_multiple(self.denominator.clone(), &denominator);
            self.numerator *= &common / &self.denominator;
            self.numerator += numerator * (&common / denominator);
            self.denominator = common;
        }
        self.reduced_bits = self.reduced_bits.max(other.reduced_bits);
        if self.bits() > MAX_NUMBER_BITS.min(2 * self.reduced_bits + 64) {
            *self = std::mem::take(self).reduced().into();
        }
    }

    fn solve_component(
        system: Vec<Equation<Self>>,
        needed: Vec<bool>,
        budget: &mut Budget,
        stop: &Stop,
    ) -> Result<Vec<Self>, CheckError> {
        let mut reduced = Vec::with_capacity(system.len());
        for Equation { constant, terms } in system {
            stop.check()?;
            let constant = constant.reduced();
            reduced.push(Equation { constant, terms });
        }
        let values = match lifting::solve_component(&reduced, &needed, stop)? {
            Some(values) => {
                values.iter().try_for_each(|value| budget.charge(value))?;
                values
            }
            None => elimination::solve_component(reduced, needed, budget, stop)?,
        };
        Ok(values.into_iter().map(Self::from).collect())
    }
}
