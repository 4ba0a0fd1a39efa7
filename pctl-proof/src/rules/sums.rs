//! The rule for linear arithmetic in one state.

use std::collections::BTreeMap;

use pctl_ast::Rational;
use pctl_ast::linear::{Sum, Variable};

use crate::checker::{Checked, Checker, require};
use crate::step::Weighted;
use crate::term::{Literal, Term, Threshold};

impl Checker {
    /// Each literal is a lower bound on a sum, or on its negative. With positive weights they add
    /// up to a lower bound on 0 that 0 misses, so one of them is false (Farkas, 1902).
    ///
    /// An integer and a real of the same name are different variables, so a certificate gains
    /// nothing by giving a variable of the formula another type.
    pub(crate) fn farkas(&mut self, weights: &[Weighted]) -> Checked {
        let mut factors = BTreeMap::<Variable, Rational>::new();
        let mut least = Threshold::new(Rational::ZERO, false);
        for (weight, literal) in weights {
            self.stop.check().map_err(|stopped| stopped.to_string())?;
            require(weight.0 > Rational::ZERO, "a weight is not positive")?;
            let (sum, bound) = self.comparison(*literal)?;
            let sign = Rational::from(if literal.is_negated() { -1 } else { 1 });
            // An integer that is above a number is at least the next integer.
            let own = sum.bound(
                &(&bound.value * &sign),
                bound.strict != literal.is_negated(),
            );
            least.value += &weight.0 * own.value;
            least.strict |= own.strict;
            for (variable, factor) in sum.0.iter() {
                *factors.entry(variable.clone()).or_default() += &weight.0 * &sign * factor;
            }
        }
        let cancel = factors.values().all(Rational::is_zero);
        require(cancel, "the variables do not cancel")?;
        require(least >= Threshold::POSITIVE, "the bounds add up to a truth")?;
        self.facts.add(weights.iter().map(|weight| !weight.1));
        Ok(())
    }

    fn comparison(&self, literal: Literal) -> Checked<(Sum, &Threshold)> {
        match self.term(literal) {
            term @ (Term::Integer(name, bound) | Term::Real(name, bound)) => {
                let (name, is_real) = (name.clone(), matches!(term, Term::Real(..)));
                Ok((Variable { name, is_real }.into(), bound))
            }
            Term::Linear(sum, bound) => Ok((sum.clone(), bound)),
            _ => Err(format!("{} is no comparison", literal.number())),
        }
    }
}
