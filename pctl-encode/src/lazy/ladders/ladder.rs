//! The thresholds at which one probability is observed.

use std::collections::BTreeSet;

use dashu_int::UBig;
use pctl_analysis::fractions::multiples_of;
use pctl_analysis::sorted_set;
use pctl_ast::Rational;
use pctl_ast::normal::Threshold;

/// With denominators up to this, every possible value gets a rung, which makes a ladder exact.
const ALL_VALUES_UP_TO: usize = 4;

/// The values that a probability can have in a chain of the size at hand.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Possible {
    Any,
    MultiplesOfOneOver(usize),
    DenominatorsUpTo(usize),
}

/// Thresholds from `denial` to `claim`, which no possible value tells apart.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rung {
    /// What a value meets if it reaches the rung.
    pub claim: Threshold,
    /// What a value misses if it does not.
    pub denial: Threshold,
}

/// Rungs from the lowest to the highest.
#[derive(Debug)]
pub struct Ladder {
    pub rungs: Vec<Rung>,
}

impl Ladder {
    pub fn new(thresholds: &BTreeSet<Threshold>, possible: Possible) -> Self {
        let mut rungs: Vec<Rung> = thresholds.iter().map(|t| possible.rung(t)).collect();
        if let Possible::MultiplesOfOneOver(most) | Possible::DenominatorsUpTo(most) = possible
            && most <= ALL_VALUES_UP_TO
        {
            let values = (1..=most).flat_map(|denominator| multiples_of(denominator).skip(1));
            rungs.extend(values.map(|value| possible.rung(&Threshold::at_least(value))));
        }
        let rungs = sorted_set(rungs);
        Self { rungs }
    }

    pub fn len(&self) -> usize {
        self.rungs.len()
    }

    /// How many rungs are reached by every value that meets `threshold`.
    pub fn implied_by(&self, threshold: &Threshold) -> usize {
        self.rungs.partition_point(|rung| rung.denial <= *threshold)
    }

    /// The lowest rung that guarantees `threshold`, or the number of rungs if none does.
    pub fn implying(&self, threshold: &Threshold) -> usize {
        self.rungs.partition_point(|rung| rung.claim < *threshold)
    }
}

impl Possible {
    fn rung(self, threshold: &Threshold) -> Rung {
        let value = &threshold.value;
        // The nearest fractions on either side that have this denominator.
        let near = |denominator: usize| {
            let scaled = value * Rational::from(denominator);
            [scaled.ceil() - 1, scaled.floor() + 1]
                .map(|n| Rational::from_parts(n, denominator.into()))
        };
        let ([below, above], is_possible) = match self {
            Self::Any => {
                let (claim, denial) = (threshold.clone(), threshold.clone());
                return Rung { claim, denial };
            }
            Self::MultiplesOfOneOver(unit) => (near(unit), (value * Rational::from(unit)).is_int()),
            Self::DenominatorsUpTo(most) => {
                let nearer = |[a, b]: [Rational; 2], [c, d]: [Rational; 2]| [a.max(c), b.min(d)];
                let nearest = (most / 2 + 1..=most).map(near).fold(near(1), nearer);
                (nearest, *value.denominator() <= UBig::from(most))
            }
        };
        let (missed, met) = match (is_possible, threshold.strict) {
            (true, true) => (value.clone(), above),
            (true, false) => (below, value.clone()),
            (false, _) => (below, above),
        };
        Rung {
            claim: Threshold::at_least(met),
            denial: Threshold::above(missed),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rung_lies_between_neighbouring_possible_values() {
        let up_to_eight: BTreeSet<Rational> = (1..=8).flat_map(multiples_of).collect();
        let eighths: BTreeSet<Rational> = multiples_of(8).collect();
        for (possible, values) in [
            (Possible::DenominatorsUpTo(8), up_to_eight),
            (Possible::MultiplesOfOneOver(8), eighths),
        ] {
            for value in multiples_of(120).filter(|value| !value.is_int()) {
                for threshold in [Threshold::at_least(value.clone()), Threshold::above(value)] {
                    let (met, missed): (Vec<_>, Vec<_>) =
                        values.iter().partition(|v| threshold.is_met_by(v));
                    let rung = possible.rung(&threshold);
                    assert_eq!(Some(&&rung.claim.value), met.first());
                    assert_eq!(Some(&&rung.denial.value), missed.last());
                }
            }
        }
    }
}
