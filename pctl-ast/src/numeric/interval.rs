//! Exact arithmetic on numbers, and on ranges that are certain to hold one.

use dashu_base::RemEuclid;

use super::Function;
use super::irrational::{logarithm, power};
use crate::number::{divide, within_limit};
use crate::{Comparison, NumberError, Rational};

/// The numbers from a least to a greatest one, both included.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Interval {
    low: Rational,
    /// Only if it is greater.
    high: Option<Rational>,
}

/// Why an expression has no value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Undefined {
    /// A divisor is 0.
    #[error("{}", NumberError::DivisionByZero)]
    DivisionByZero,
    /// A result is too long.
    #[error("{}", NumberError::TooLarge)]
    TooLarge,
    /// An argument is not one that its function takes. The text says which are.
    #[error("{0}")]
    Argument(&'static str),
    /// The bounds that are known of it do not suffice.
    #[error("it cannot be computed exactly")]
    Inexact,
    /// The input at this position has none.
    #[error("it needs a value that is missing")]
    Input(usize),
}

impl From<NumberError> for Undefined {
    fn from(error: NumberError) -> Self {
        match error {
            NumberError::DivisionByZero => Self::DivisionByZero,
            _ => Self::TooLarge,
        }
    }
}

impl From<Rational> for Interval {
    fn from(low: Rational) -> Self {
        Self { low, high: None }
    }
}

impl Interval {
    pub(crate) fn new(low: Rational, high: Rational) -> Self {
        let high = (high > low).then_some(high);
        Self { low, high }
    }

    pub(crate) fn ends(&self) -> [&Rational; 2] {
        [&self.low, self.high.as_ref().unwrap_or(&self.low)]
    }

    /// Its only number, if it has no other.
    pub(crate) fn exact(&self) -> Option<&Rational> {
        self.high.is_none().then_some(&self.low)
    }

    pub(crate) fn hull(&self, other: &Self) -> Self {
        let ([low, high], [other_low, other_high]) = (self.ends(), other.ends());
        Self::new(low.min(other_low).clone(), high.max(other_high).clone())
    }

    /// The truth of `a ⋈ b`, if it is the same for every `a` in this and every `b` in `other`.
    pub(crate) fn compare(&self, comparison: Comparison, other: &Self) -> Option<bool> {
        let ([low, high], [other_low, other_high]) = (self.ends(), other.ends());
        let orders = [low.cmp(other_high), high.cmp(other_low)];
        let [least, most] = orders.map(|order| comparison.holds(&(order as i8), &0));
        let passes_equality = comparison == Comparison::Equal && orders[0] != orders[1];
        (least == most && !passes_equality).then_some(least)
    }

    /// A range that holds the result for all arguments within these. It is exact if they are,
    /// unless the result is a root or a logarithm.
    pub(crate) fn apply(function: Function, arguments: &[&Self]) -> Result<Self, Undefined> {
        let (a, b) = (arguments[0], arguments[arguments.len() - 1]);
        let exact = || a.exact().zip(b.exact()).ok_or(Undefined::Inexact);
        let extreme = |pick: for<'n> fn(&'n Rational, &'n Rational) -> &'n Rational| {
            let end = |end: usize| {
                let ends = arguments.iter().map(|argument| argument.ends()[end]);
                ends.fold(a.ends()[end], pick).clone()
            };
            Ok(Self::new(end(0), end(1)))
        };
        match function {
            Function::Add => a.at_corners(b, |a, b| within_limit(a + b)),
            Function::Subtract => a.at_corners(b, |a, b| within_limit(a - b)),
            Function::Multiply => a.at_corners(b, |a, b| within_limit(a * b)),
            Function::Divide => match b.compare(Comparison::Equal, &Rational::ZERO.into()) {
                Some(_) => a.at_corners(b, divide),
                None => Err(Undefined::Inexact),
            },
            Function::Negate => a.at_corners(a, |a, _| Ok(-a)),
            Function::Abs => {
                let [low, high] = a.ends();
                let least = low.clone().max(-high).max(Rational::ZERO);
                Ok(Self::new(least, high.clone().max(-low)))
            }
            Function::Floor => a.at_corners(a, |a, _| Ok(a.floor().into())),
            Function::Ceil => a.at_corners(a, |a, _| Ok(a.ceil().into())),
            Function::Round => {
                let half = Rational::ONE / Rational::from(2);
                a.at_corners(a, |a, _| Ok((a + &half).floor().into()))
            }
            Function::Min => extreme(|a, b| a.min(b)),
            Function::Max => extreme(|a, b| a.max(b)),
            Function::Pow => exact().and_then(|(a, b)| power(a, b)),
            Function::Log => exact().and_then(|(a, b)| logarithm(a, b)),
            Function::Mod => {
                let (a, b) = exact()?;
                if !a.is_int() || !b.is_int() || *b <= Rational::ZERO {
                    let needs = "`mod` needs an integer and a positive integer";
                    return Err(Undefined::Argument(needs));
                }
                Ok(Rational::from(a.numerator().rem_euclid(b.numerator())).into())
            }
        }
    }

    /// A function that is monotone in each argument has its extremes at the ends of their ranges.
    fn at_corners(
        &self,
        other: &Self,
        function: impl Fn(&Rational, &Rational) -> Result<Rational, NumberError>,
    ) -> Result<Self, Undefined> {
        let mut result = Self::from(function(&self.low, &other.low)?);
        if self.high.is_some() || other.high.is_some() {
            for (end, other_end) in [(0, 1), (1, 0), (1, 1)] {
                let corner = function(self.ends()[end], other.ends()[other_end])?;
                result = result.hull(&corner.into());
            }
        }
        Ok(result)
    }
}
