//! Exact numbers in JSON.

use std::fmt;

use pctl_ast::{Allowance, Rational, parse_rational};
use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::formats::reading::{NEGATIVE, parse_probability};

/// An exact number, as a string.
pub(super) struct Fraction(pub(super) Rational);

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
