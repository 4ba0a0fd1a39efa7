//! The leaves of a formula.

use std::fmt;

use crate::linear::Sum;
use crate::number::{bits, decimal_or_fraction};
use crate::{Comparison, Rational};

/// A fact about a single state.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Atom {
    /// A label, a Boolean variable or an opaque expression, true where a state carries this name.
    Label(String),
    /// `"init"`: true in the initial state and nowhere else.
    Initial,
    /// `"deadlock"`: a label that only a state whose sole successor is itself may carry.
    Deadlock,
    /// An integer variable compared with a constant.
    Compare {
        /// The variable's name.
        variable: String,
        /// How it relates to `constant`.
        comparison: Comparison,
        /// The right-hand side, strictly between `i64::MIN + 1` and `i64::MAX - 1`.
        constant: i64,
    },
    /// A real variable compared with a constant.
    #[non_exhaustive]
    CompareReal {
        /// The variable's name.
        variable: String,
        /// How it relates to `constant`.
        comparison: Comparison,
        /// The right-hand side.
        constant: Rational,
    },
    /// A linear sum of several variables compared with a constant. [`Atom::variables`] names them.
    #[non_exhaustive]
    Linear {
        /// Its factors are coprime integers, and the first is positive.
        #[doc(hidden)]
        sum: Sum,
        /// How it relates to `constant`.
        comparison: Comparison,
        /// The right-hand side.
        constant: Rational,
    },
}

impl Atom {
    /// An [`Atom::CompareReal`].
    pub fn real(variable: &str, comparison: Comparison, constant: Rational) -> Self {
        Self::CompareReal {
            variable: variable.into(),
            comparison,
            constant,
        }
    }

    /// The variable, the relation and the constant of a comparison of one variable.
    pub fn comparison(&self) -> Option<(&str, Comparison, Rational)> {
        match self {
            Self::Compare {
                variable,
                comparison,
                constant,
            } => Some((variable, *comparison, (*constant).into())),
            Self::CompareReal {
                variable,
                comparison,
                constant,
            } => Some((variable, *comparison, constant.clone())),
            _ => None,
        }
    }

    /// Whether it is written in quotes.
    pub(crate) fn is_name(&self) -> bool {
        matches!(self, Self::Label(_) | Self::Initial | Self::Deadlock)
    }

    pub(crate) fn integer(variable: &str, comparison: Comparison, constant: i64) -> Self {
        Self::Compare {
            variable: variable.into(),
            comparison,
            constant,
        }
    }

    /// The number as the constant of an [`Atom::Compare`], if it can be one.
    pub(crate) fn integer_constant(number: &Rational) -> Option<i64> {
        let constant = i64::try_from(number.numerator()).ok();
        constant
            .filter(|constant| number.is_int() && (i64::MIN + 2..i64::MAX - 1).contains(constant))
    }
}

impl fmt::Display for Atom {
    /// The name that a state carries, without quotes, or the comparison.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sum, comparison, constant) = match self {
            Atom::Label(name) => return f.pad(name),
            Atom::Initial => return f.pad("init"),
            Atom::Deadlock => return f.pad("deadlock"),
            _ => self.as_linear().expect("the others are comparisons"),
        };
        let constant = match constant {
            _ if sum.is_integer() => constant.to_string(),
            // A point or a fraction bar is what makes the variable real when it is read back.
            _ if constant.is_int() => format!("{constant}.0"),
            _ if bits(&constant) > 128 => constant.to_string(),
            _ => decimal_or_fraction(&constant),
        };
        f.pad(&format!("{sum}{}{constant}", comparison.symbol()))
    }
}
