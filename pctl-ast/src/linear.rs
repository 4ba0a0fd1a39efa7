//! Linear sums of variables, and the one form of their comparisons with a constant.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use dashu_base::{Abs, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::normal::Threshold;
use crate::{Atom, Comparison, Formula, NodeId, Rational};

/// A numeric variable.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable {
    /// As it is written.
    pub name: String,
    /// If not, it is an integer.
    pub is_real: bool,
}

/// Variables, each with a whole factor.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sum(pub Arc<[(Variable, IBig)]>);

impl Sum {
    /// The sum of sorted variables, with coprime factors of which the first is positive, that
    /// `summands` are a multiple of, and that multiple. There is none if they cancel.
    pub fn primitive(
        summands: impl IntoIterator<Item = (Variable, Rational)>,
    ) -> Option<(Self, Rational)> {
        let mut factors = BTreeMap::<_, Rational>::new();
        for (variable, factor) in summands {
            *factors.entry(variable).or_default() += factor;
        }
        factors.retain(|_, factor| !factor.is_zero());
        let sign = factors.values().next()?.sign();
        let (mut above, mut below) = (UBig::ZERO, UBig::ONE);
        for factor in factors.values() {
            above = above.gcd(factor.numerator().unsigned_abs());
            below *= factor.denominator() / (&below).gcd(factor.denominator());
        }
        let unit = Rational::from_parts(IBig::from_parts(sign, above), below);
        let whole = |(variable, factor): (_, Rational)| (variable, (factor / &unit).floor());
        Some((Self(factors.into_iter().map(whole).collect()), unit))
    }

    /// Whether all its values are whole.
    pub fn is_integer(&self) -> bool {
        self.0.iter().all(|(variable, _)| !variable.is_real)
    }

    /// Its value, if each variable has one.
    pub fn value(&self, of: impl Fn(&Variable) -> Option<Rational>) -> Option<Rational> {
        let add = |sum, (variable, factor): &(_, IBig)| Some(sum + of(variable)? * factor);
        self.0.iter().try_fold(Rational::ZERO, add)
    }

    /// The lower bound that says `sum > value` or `sum >= value`. For integers it is whole and weak.
    pub fn bound(&self, value: &Rational, strict: bool) -> Threshold {
        let value = value.clone();
        match (self.is_integer(), strict) {
            (true, true) => Threshold::at_least((value.floor() + IBig::ONE).into()),
            (true, false) => Threshold::at_least(value.ceil().into()),
            (false, _) => Threshold { value, strict },
        }
    }

    /// A lower bound that the sum must meet for `sum ⋈ constant`, and one that it must miss.
    pub fn cuts(&self, how: Comparison, constant: &Rational) -> [Option<Threshold>; 2] {
        let strictness = match how {
            Comparison::Less => [None, Some(false)],
            Comparison::AtMost => [None, Some(true)],
            Comparison::Equal => [Some(false), Some(true)],
            Comparison::AtLeast => [Some(false), None],
            Comparison::Greater => [Some(true), None],
        };
        strictness.map(|strict| Some(self.bound(constant, strict?)))
    }
}

impl From<Variable> for Sum {
    fn from(variable: Variable) -> Self {
        Self([(variable, IBig::ONE)].into())
    }
}

impl fmt::Display for Sum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, (Variable { name, .. }, factor)) in self.0.iter().enumerate() {
            match (*factor < IBig::ZERO, position) {
                (true, _) => f.write_str("-")?,
                (false, 0) => {}
                (false, _) => f.write_str("+")?,
            }
            match factor.unsigned_abs() {
                size if size.is_one() => f.write_str(name)?,
                size => write!(f, "{size}*{name}")?,
            }
        }
        Ok(())
    }
}

impl Atom {
    /// The sum, the relation and the constant of every kind of comparison.
    #[doc(hidden)]
    pub fn as_linear(&self) -> Option<(Sum, Comparison, Rational)> {
        if let Self::Linear {
            sum,
            comparison,
            constant,
        } = self
        {
            return Some((sum.clone(), *comparison, constant.clone()));
        }
        let (name, comparison, constant) = self.comparison()?;
        let (name, is_real) = (name.into(), matches!(self, Self::CompareReal { .. }));
        Some((Variable { name, is_real }.into(), comparison, constant))
    }

    /// The numeric variables that it compares.
    pub fn variables(&self) -> Vec<&str> {
        match self {
            Self::Linear { sum, .. } => sum.0.iter().map(|(it, _)| it.name.as_str()).collect(),
            Self::Compare { variable, .. } | Self::CompareReal { variable, .. } => vec![variable],
            Self::Label(_) | Self::Initial | Self::Deadlock => Vec::new(),
        }
    }
}

impl Formula {
    /// Adds `Σ summands ⋈ constant` in its one form: a constant, a comparison of one variable, or
    /// an [`Atom::Linear`]. There is none if it has an integer, and its constant exceeds 64 bits.
    #[doc(hidden)]
    pub fn add_linear(
        &mut self,
        summands: impl IntoIterator<Item = (Variable, Rational)>,
        how: Comparison,
        constant: &Rational,
    ) -> Option<NodeId> {
        let Some((sum, unit)) = Sum::primitive(summands) else {
            return Some(self.constant(how.holds(&Rational::ZERO, constant)));
        };
        let (is_flipped, constant) = (unit < Rational::ZERO, constant / unit);
        let (how, constant) = match if is_flipped { how.mirrored() } else { how } {
            how if constant.is_int() || !sum.is_integer() => (how, constant),
            Comparison::Equal => return Some(self.constant(false)),
            Comparison::Less | Comparison::AtMost => (Comparison::AtMost, constant.floor().into()),
            _ => (Comparison::Greater, constant.floor().into()),
        };
        let atom = match &sum.0[..] {
            [(only, _)] if only.is_real => Atom::real(&only.name, how, constant),
            [(only, _)] => Atom::integer(&only.name, how, Atom::integer_constant(&constant)?),
            several => {
                if several.iter().any(|(variable, _)| !variable.is_real) {
                    Atom::integer_constant(&constant.clone().abs().ceil().into())?;
                }
                Atom::Linear {
                    sum,
                    comparison: how,
                    constant,
                }
            }
        };
        Some(self.add_atom(atom))
    }

    /// Adds a comparison with its variables renamed or made real, or any other atom as it is.
    #[doc(hidden)]
    pub fn add_changed(
        &mut self,
        atom: &Atom,
        mut change: impl FnMut(&Variable) -> Variable,
    ) -> NodeId {
        let Some((sum, how, constant)) = atom.as_linear() else {
            return self.add_atom(atom.clone());
        };
        let changed = |(variable, factor): &(_, IBig)| (change(variable), factor.clone().into());
        let changed = self.add_linear(sum.0.iter().map(changed), how, &constant);
        changed.expect("whole factors stay whole, so the constant does not grow")
    }
}
