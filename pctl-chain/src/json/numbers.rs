//! Exact numbers in JSON.

use std::collections::BTreeMap;
use std::fmt;

use dashu_base::BitTest;
use pctl_ast::{Allowance, Rational, decimal_or_fraction, parse_rational};
use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const NEGATIVE: &str = "a probability cannot be negative";

/// The number, or what is wrong with it.
pub fn parse_probability(word: &str) -> Result<Rational, String> {
    match parse_rational(word) {
        Ok(value) if value >= Rational::ZERO => Allowance::spend_on(&value).map(|()| value),
        Ok(_) => Err(NEGATIVE.into()),
        Err(_) if word.contains(',') && !word.starts_with('[') => {
            Err("expected a probability; write it with a decimal point, not a comma".into())
        }
        Err(cause) => Err(format!("expected a probability: {cause}")),
    }
}

/// The sum of a row for a message, exact unless that is very long.
pub fn shown_sum(sum: &Rational) -> String {
    match sum.denominator().bit_len().max(sum.numerator().bit_len()) {
        ..=256 => decimal_or_fraction(sum),
        _ => match sum.to_f64().value() {
            1.0 if *sum < Rational::ONE => "slightly less than 1".into(),
            1.0 => "slightly more than 1".into(),
            f64::INFINITY => "far more than 1".into(),
            rounded => format!("about {rounded:?}"),
        },
    }
}

/// An exact number, as a string.
pub(super) struct Fraction(pub(super) Rational);

pub(super) fn fractions<K: Ord>(
    numbers: impl IntoIterator<Item = (K, Rational)>,
) -> BTreeMap<K, Fraction> {
    BTreeMap::from_iter(numbers.into_iter().map(|(key, it)| (key, Fraction(it))))
}

impl Serialize for Fraction {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Fraction {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let number = parse_rational(&text).map_err(D::Error::custom)?;
        Allowance::spend_on(&number).map_err(D::Error::custom)?;
        Ok(Self(number))
    }
}

/// A number that is not negative, as a string. A whole one needs no quotes.
pub(super) struct Probability(pub(super) Rational);

impl<'de> Deserialize<'de> for Probability {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ProbabilityVisitor).map(Self)
    }
}

struct ProbabilityVisitor;

impl Visitor<'_> for ProbabilityVisitor {
    type Value = Rational;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(r#"a probability: a string such as "0.25" or "1/3""#)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Rational, E> {
        parse_probability(text).map_err(E::custom)
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Rational, E> {
        Ok(value.into())
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Rational, E> {
        self.visit_u64(value.try_into().map_err(|_| E::custom(NEGATIVE))?)
    }

    fn visit_f64<E: Error>(self, _: f64) -> Result<Rational, E> {
        Err(E::custom(
            r#"a JSON number may be rounded; put the probability in quotes, as in "0.25" or "1/3""#,
        ))
    }
}
