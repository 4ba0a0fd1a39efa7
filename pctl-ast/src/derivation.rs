//! Which constants the thresholds and step bounds of a file come from.

use crate::{Property, Rational, Specification};

/// How a threshold or a step bound is written, where that takes a constant.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Derivation {
    /// Such as `FLIGHT` or `3*L`, abridged if long.
    pub expression: String,
    /// The constant in it, unless there are several.
    pub constant: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Number {
    Threshold(Rational),
    LastStep(u32),
}

/// A number, the byte at which it is written, and how, unless it is plain.
pub(crate) type Written = (Number, usize, Option<Derivation>);

impl Specification {
    /// How `property` writes this threshold, if it does so with a constant and in no other way.
    pub fn derivation_of_threshold(
        &self,
        property: &Property,
        threshold: &Rational,
    ) -> Option<&Derivation> {
        self.derivation(property, &Number::Threshold(threshold.clone()))
    }

    /// The same for the last step of a range.
    pub fn derivation_of_step(&self, property: &Property, last: u32) -> Option<&Derivation> {
        self.derivation(property, &Number::LastStep(last))
    }

    fn derivation(&self, property: &Property, number: &Number) -> Option<&Derivation> {
        let bytes = property.location.bytes();
        let is_it = |(own, byte, _): &&Written| own == number && bytes.contains(byte);
        let mut ways = self.numbers.iter().filter(is_it).map(|it| it.2.as_ref());
        let first = ways.next()??;
        ways.all(|other| other == Some(first)).then_some(first)
    }
}
