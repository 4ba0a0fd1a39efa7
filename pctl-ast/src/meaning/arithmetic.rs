//! Arithmetic: constants are computed, and the rest is kept as an expression.

use std::rc::Rc;

use super::value::Operand;
use super::{Evaluator, Value};
use crate::number::parse_literal;
use crate::numeric::{Expression, ExpressionId, Function, Interval, Undefined};
use crate::syntax::Type;

/// What a root or a logarithm costs, counted as bytes of numbers.
const IRRATIONAL_BYTES: usize = 256;

impl Evaluator<'_> {
    pub(super) fn literal(&mut self) -> Value {
        let written = &self.text[self.span.range()];
        match parse_literal(written) {
            Ok(number) if self.afford(&number, self.span) => {
                return Value::Number(Rc::new(number), Type::of_literal(written));
            }
            Ok(_) => {}
            Err(error) => self.fail(self.span, error.to_string()),
        }
        Value::Invalid
    }

    pub(super) fn call(&mut self, function: Function, count: u32) -> Value {
        let (arguments, span) = (self.pop_many(count), self.span);
        let values = || arguments.iter().map(|argument| &argument.value);
        if let Some(undefined) = values().find(|value| matches!(value, Value::Undefined(..))) {
            return undefined.clone();
        }
        let bounds: Vec<_> = arguments.iter().map(|each| self.bounds_of(each)).collect();
        let bounds: Option<Vec<_>> = bounds.iter().map(Option::as_ref).collect();
        let result = match bounds.map(|bounds| Interval::apply(function, &bounds)) {
            Some(Ok(result)) => Some(result),
            None | Some(Err(Undefined::Inexact)) => None,
            Some(Err(why)) => return Value::Undefined(span, why),
        };
        let is_real = match function {
            Function::Floor | Function::Ceil | Function::Round => false,
            Function::Divide | Function::Log => true,
            Function::Abs | Function::Min | Function::Max if self.calls_for_reals() => true,
            _ => values().any(Value::is_real),
        };
        if let Some(number) = result.as_ref().and_then(Interval::exact) {
            return match self.afford(number, span) {
                true if is_real => Value::Number(Rc::new(number.clone()), Type::Double),
                true => Value::Number(Rc::new(number.clone()), Type::Int),
                false => Value::Invalid,
            };
        }
        let Some(operands) = values().map(|value| self.expression_of(value)).collect() else {
            return Value::InvalidNumber;
        };
        let call = Expression::Call(function, operands);
        let expression = self.definitions.expressions.add(call);
        self.near_reals.extend(is_real.then_some(expression));
        match result {
            None => Value::Unknown(expression, values().find_map(Value::variable)),
            Some(bounds)
                if self.spend(IRRATIONAL_BYTES, span) && self.afford(bounds.ends()[0], span) =>
            {
                Value::Near(expression, Rc::new(bounds))
            }
            Some(_) => Value::Invalid,
        }
    }

    /// Whether the current call is FRET's `absReal`, `minReal` or `maxReal`.
    fn calls_for_reals(&self) -> bool {
        let mut words = self.text[self.span.range()].split(|c: char| !c.is_alphanumeric());
        let name = words.find(|word| !matches!(*word, "" | "func"));
        name.is_some_and(|name| name.ends_with("Real"))
    }

    /// A range that holds the operand, if it is a constant. It must be a number.
    pub(super) fn bounds_of(&mut self, operand: &Operand) -> Option<Interval> {
        match &operand.value {
            Value::Near(_, bounds) => Some((**bounds).clone()),
            _ => (self.number_of(operand)).map(|number| (*number).clone().into()),
        }
    }

    /// Anything but a number has none, and [`Evaluator::number_of`] notes why.
    pub(super) fn expression_of(&mut self, value: &Value) -> Option<ExpressionId> {
        let expression = match value {
            Value::Near(id, _) | Value::Unknown(id, _) | Value::EitherVariable(.., id) => {
                return Some(*id);
            }
            Value::Number(number, _) => Expression::Number((**number).clone()),
            Value::Variable(name) => Expression::Variable(self.name(*name).into()),
            _ => return None,
        };
        Some(self.definitions.expressions.add(expression))
    }
}
