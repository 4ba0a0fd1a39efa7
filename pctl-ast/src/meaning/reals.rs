//! Which undeclared variables are real: each that meets a real number in a comparison.
//!
//! That spreads, as from `u=0.5` to the `t` of `t=u+1`. It stops at a rounding and at a declared
//! integer. To take a real for an integer could make a false conflict, so any doubt makes it real.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Evaluator;
use crate::definitions::Definition;
use crate::numeric::{Expression, ExpressionId, Function};
use crate::syntax::Type;

impl Evaluator<'_> {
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
        for definition in self.definitions.atoms.values() {
            if let Definition::Comparison(predicate) = definition {
                link(predicate.sides);
                sides.extend(predicate.sides);
            }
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
