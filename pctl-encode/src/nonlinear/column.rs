//! A constant of the script for each state.

use std::ops::Not;
use std::rc::Rc;

/// A set of states. The constant for state 2 of the name `label_a` is `label_a_2`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Set {
    Constant(bool),
    /// With `false`, the states outside it.
    Named(Rc<str>, bool),
}

/// A probability for each state.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Values {
    /// 1 in the set and 0 elsewhere. Its mean needs no products.
    Indicator(Set),
    Named(Rc<str>),
}

impl Set {
    pub fn named(name: &str) -> Self {
        Self::Named(name.into(), true)
    }

    /// The condition that `state` is in the set.
    pub fn at(&self, state: usize) -> String {
        match self {
            Self::Constant(value) => value.to_string(),
            Self::Named(name, false) => format!("(not {name}_{state})"),
            Self::Named(name, true) => format!("{name}_{state}"),
        }
    }
}

impl Not for &Set {
    type Output = Set;

    fn not(self) -> Set {
        match self {
            Set::Constant(value) => Set::Constant(!value),
            Set::Named(name, sign) => Set::Named(name.clone(), !sign),
        }
    }
}
