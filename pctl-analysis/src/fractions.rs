//! Which fractions a number of coin tosses can build.

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::UBig;
use pctl_ast::Rational;
use pctl_ast::normal::Threshold;

/// The probabilities that meet `lower`, and whose complement meets `complement`.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Interval {
    pub lower: Threshold,
    pub complement: Threshold,
}

impl Interval {
    pub fn contains(&self, value: &Rational) -> bool {
        self.lower.is_met_by(value) && self.complement.is_met_by(&(Rational::ONE - value))
    }

    /// Whether it has neither 0 nor 1.
    pub fn is_inside(&self) -> bool {
        !self.lower.is_met_by(&Rational::ZERO) && !self.complement.is_met_by(&Rational::ZERO)
    }

    /// Its only member, if it has just one.
    pub fn exact(&self) -> Option<&Rational> {
        (&self.lower.value + &self.complement.value == Rational::ONE).then_some(&self.lower.value)
    }

    /// The member whose product with `scale` has the least denominator, times `scale`.
    pub fn simplest(&self, scale: u8) -> Option<Rational> {
        let scale = Rational::from(scale);
        let (low, high) = (&self.lower.value, &(Rational::ONE - &self.complement.value));
        let inner = (low < high).then(|| Rational::simplest_in(low * &scale, high * &scale));
        let ends = [low, high].into_iter().filter(|end| self.contains(end));
        let members = ends.map(|end| end * &scale).chain(inner);
        members.min_by(|a, b| a.denominator().cmp(b.denominator()))
    }
}

/// The least `m` with `2^m >= denominator`.
///
/// Let `m` states each average two successors, and all others have the value 0 or 1. Their values
/// solve `(2I - A) x = b` over the integers, so the determinant is a common denominator. The matrix
/// is a regular M-matrix, whose determinant is positive and at most the product of its diagonal
/// (Hadamard and Fischer), hence at most `2^m`.
pub fn tosses_for(denominator: &UBig) -> usize {
    (denominator - UBig::ONE).bit_len()
}

pub fn least_common_multiple(a: &UBig, b: &UBig) -> UBig {
    a / a.gcd(b) * b
}

/// Twice the value, less any whole part: what one successor is left with if the other is 0 or 1.
pub fn doubled(value: &Rational) -> Rational {
    (value * Rational::from(2u8)).fract()
}

/// The values of [`tosses_for`] states that build `target`, each the mean of two others, 0 or 1.
///
/// With `p/q` the target and `2^m >= q`, it is the mean of 1, 0 and itself under the weights `p`,
/// `q - p` and `2^m - q`. Two of the three weights are odd. One toss between those two points takes
/// over the smaller weight from both, which leaves three even weights to halve.
pub fn toss_values(target: &Rational) -> Vec<Rational> {
    let (p, q) = (target.numerator().unsigned_abs(), target.denominator());
    let tosses = tosses_for(q);
    let mut points = [
        (q - &p, Rational::ZERO),
        (p, Rational::ONE),
        ((UBig::ONE << tosses) - q, target.clone()),
    ];
    let mut values = Vec::new();
    for _ in 0..tosses {
        points.sort_by(|a, b| (!a.0.bit(0), &a.0).cmp(&(!b.0.bit(0), &b.0)));
        let [smaller, larger, even] = &mut points;
        smaller.1 = (&smaller.1 + &larger.1) / Rational::from(2u8);
        larger.0 = (&larger.0 - &smaller.0) >> 1;
        even.0 >>= 1;
        values.push(smaller.1.clone());
    }
    values
}

/// The fractions from 0 to 1 with this denominator, in order.
pub fn multiples_of(denominator: usize) -> impl Iterator<Item = Rational> {
    (0..=denominator)
        .map(move |numerator| Rational::from_parts(numerator.into(), denominator.into()))
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    #[test]
    fn toss_values_build_their_target() {
        let fractions = (2..70).flat_map(multiples_of);
        for target in fractions.filter(|value| !value.is_int()) {
            let values = toss_values(&target);
            assert_eq!(values.last(), Some(&target));
            let points = [&values[..], &[Rational::ZERO, Rational::ONE]].concat();
            for value in &values {
                let is_mean = |a: &Rational| a != value && points.contains(&(value + value - a));
                assert!(points.iter().any(is_mean), "{value} for {target}");
            }
        }
    }

    #[test]
    fn the_simplest_member_has_the_least_denominator() {
        let ends: Vec<Rational> = (5..8).flat_map(multiples_of).collect();
        let bound = |value, strict| Threshold { value, strict };
        let kinds = [(0, 1), (1, 1), (2, 2), (3, 2), (0, 2), (3, 1)];
        for (low, high, (strict, scale)) in iproduct!(&ends, &ends, kinds) {
            let interval = Interval {
                lower: bound(low.clone(), strict & 1 == 1),
                complement: bound(Rational::ONE - high, strict > 1),
            };
            let has_member = |&d: &usize| multiples_of(d * scale).any(|v| interval.contains(&v));
            let least = (1..15).find(has_member).map(UBig::from);
            let found = interval.simplest(scale as u8);
            assert_eq!(found.map(|it| it.into_parts().1), least, "{interval:?}");
        }
    }
}
