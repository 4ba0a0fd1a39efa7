//! Guaranteed bounds on a probability, in fixed-point integers that are rounded outwards.
//!
//! Exact values grow with the length of the paths that they count. Bounds do not, and they settle a comparison
//! whenever the threshold lies outside them.

use std::cmp::Ordering;
use std::ops::{AddAssign, Mul, RangeInclusive};

use pctl_ast::Rational;

const FRACTION_BITS: usize = 62;
const ONE: u64 = 1 << FRACTION_BITS;

/// A probability between `low / ONE` and `high / ONE`, inclusive.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Enclosure {
    low: u64,
    high: u64,
}

impl Enclosure {
    pub(super) const UNKNOWN: Self = Self { low: 0, high: ONE };

    pub(super) fn of(probability: &Rational) -> Self {
        let scaled = probability * Rational::from(ONE);
        Self {
            low: scaled.floor().try_into().unwrap_or(0),
            high: scaled.ceil().try_into().unwrap_or(ONE),
        }
    }

    /// Whether the bounds agree on about twelve decimals.
    pub(super) fn is_narrow(self) -> bool {
        self.high - self.low < ONE >> 42
    }

    pub(super) fn to_range(self) -> RangeInclusive<Rational> {
        let fraction = |scaled: u64| Rational::from_parts(scaled.into(), ONE.into());
        fraction(self.low)..=fraction(self.high)
    }

    /// How the enclosed values compare, if the bounds tell them apart.
    pub(super) fn separate(self, other: Self) -> Option<Ordering> {
        if self.high < other.low {
            return Some(Ordering::Less);
        }
        (self.low > other.high).then_some(Ordering::Greater)
    }
}

impl AddAssign for Enclosure {
    /// Only the probabilities of disjoint events are added, so the sum is at most 1.
    fn add_assign(&mut self, other: Self) {
        self.low += other.low;
        self.high = ONE.min(self.high + other.high);
    }
}

impl Mul for &Enclosure {
    type Output = Enclosure;

    fn mul(self, other: Self) -> Enclosure {
        let product = |a: u64, b: u64| u128::from(a) * u128::from(b);
        Enclosure {
            low: product(self.low, other.low).div_euclid(ONE.into()) as u64,
            high: product(self.high, other.high).div_ceil(ONE.into()) as u64,
        }
    }
}
