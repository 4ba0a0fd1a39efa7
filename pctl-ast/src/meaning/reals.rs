//! Which undeclared variables are real: each that meets a real number in a comparison.
//!
//! That spreads, as from `u=0.5` to the `t` of `t=u+1`. It stops at a rounding and at a declared
//! integer. To take a real for an integer could make a false conflict, so any doubt makes it real.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Evaluator;
use crate::components;
use crate::definitions::Definition;
use crate::numeric::{Expression, ExpressionId, Function, Predicate};
use crate::syntax::Type;

impl Evaluator<'_> {
    fn predicates(&self) -> impl Iterator<Item = Predicate> {
        let named = self.definitions.atoms.values().filter_map(|it| match it {
            Definition::Comparison(predicate) => Some(*predicate),
            _ => None,
        });
        named.chain(self.linearised.iter().map(|it| it.0))
    }

    /// What is equal to a Boolean is one, as the `a` of `a=b & b=c & c`.
    pub(super) fn spread_booleans(&mut self) {
        let expressions = &self.definitions.expressions;
        let equations = self.linearised.iter().map(|it| it.0);
        let equations = equations.filter(|it| expressions.calculation(*it).is_plain_equation());
        let symbols = |equation| {
            let names = self.variables_of(equation).into_iter();
            Vec::from_iter(names.filter_map(|name| self.program.symbol(&name)))
        };
        let equations = Vec::from_iter(equations.map(symbols));
        for group in components(&equations, |symbols| symbols) {
            let symbols = || group.iter().flat_map(|&at| &equations[at]).copied();
            if symbols().any(|it| self.scope[it].used_as_boolean) {
                for symbol in symbols() {
                    let entry = &mut self.scope[symbol];
                    entry.used_as_boolean |= entry.declared.is_none();
                }
            }
        }
    }

    pub(super) fn spread_reals(&mut self) {
        let expressions = &self.definitions.expressions;
        let symbol_of = |id: ExpressionId| match &expressions[id] {
            Expression::Variable(name) => self.program.symbol(name),
            _ => None,
        };
        let passes_it_on = |id: ExpressionId| match expressions[id] {
            // Equal constants are one entry, which would tie unrelated comparisons together.
            Expression::Number(_) => false,
            Expression::Call(Function::Floor | Function::Ceil | Function::Round, _) => false,
            _ => symbol_of(id).is_none_or(|it| self.scope[it].declared != Some(Type::Int)),
        };

        let mut neighbours = FxHashMap::<_, Vec<_>>::default();
        let mut link = |pair: [ExpressionId; 2]| {
            if pair.into_iter().all(passes_it_on) {
                neighbours.entry(pair[0]).or_default().push(pair[1]);
                neighbours.entry(pair[1]).or_default().push(pair[0]);
            }
        };
        let mut sides = Vec::new();
        for predicate in self.predicates() {
            link(predicate.sides);
            sides.extend(predicate.sides);
        }
        let mut pending = std::mem::take(&mut self.near_reals);
        for id in expressions.below(&sides, &mut FxHashSet::default()) {
            (expressions[id].operands().iter()).for_each(|operand| link([id, *operand]));
            let is_real = symbol_of(id).is_some_and(|symbol| match self.scope[symbol].declared {
                Some(kind) => kind == Type::Double,
                None => self.scope[symbol].compared_with_real,
            });
            pending.extend(is_real.then_some(id));
        }

        while let Some(id) = pending.pop() {
            pending.extend(neighbours.remove(&id).into_iter().flatten());
            if let Some(symbol) = symbol_of(id) {
                self.scope[symbol].compared_with_real = true;
            }
        }
    }
}
