//! Arithmetic on the values of a state, for comparisons that no single atom can state.

mod interval;
mod irrational;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub use interval::{Interval, Undefined};

use crate::{Comparison, NodeId, Rational};

/// An arithmetic operator or function.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Function {
    /// `a + b`
    Add,
    /// `a - b`
    Subtract,
    /// `a * b`
    Multiply,
    /// `a / b`, which is not rounded.
    Divide,
    /// `-a`
    Negate,
    /// `min(a, …)`
    Min,
    /// `max(a, …)`
    Max,
    /// `floor(a)`
    Floor,
    /// `ceil(a)`
    Ceil,
    /// `round(a)`, with halves rounded up.
    Round,
    /// `pow(a, b)`
    Pow,
    /// `mod(a, b)` or `a % b`, which is never negative.
    Mod,
    /// `log(a, base)`
    Log,
    /// `abs(a)`
    Abs,
}

/// An entry of [`Expressions`]. Operands precede their users.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ExpressionId(u32);

/// A number that may depend on the state.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Expression {
    /// A constant.
    Number(Rational),
    /// A variable.
    Variable(String),
    /// `condition ? a : b`
    Choice(NodeId, [ExpressionId; 2]),
    /// A function of its arguments.
    Call(Function, Box<[ExpressionId]>),
}

/// A table in which equal expressions exist once.
#[derive(Debug, Clone, Default)]
pub struct Expressions(IndexSet<Expression, FxBuildHasher>);

/// `left ⋈ right`, or its negation.
#[derive(Debug, Clone, Copy)]
pub struct Predicate {
    /// The left and the right side.
    pub sides: [ExpressionId; 2],
    /// How they compare.
    pub comparison: Comparison,
    /// Whether it was written with `!=`.
    pub negated: bool,
}

/// What a predicate reads of a state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Input<'a> {
    /// The truth of a formula, as 0 or 1.
    Condition(NodeId),
    /// The value of a variable.
    Variable(&'a str),
}

/// A predicate, prepared to be evaluated for many values of its inputs.
pub struct Calculation<'a> {
    /// Each once.
    pub inputs: Vec<Input<'a>>,
    predicate: Predicate,
    /// Each with the positions of its operands, and of its input if it has one.
    steps: Vec<(&'a Expression, Vec<usize>, usize)>,
    sides: [usize; 2],
}

impl Expression {
    /// The expressions directly below this one.
    pub fn operands(&self) -> &[ExpressionId] {
        match self {
            Self::Number(_) | Self::Variable(_) => &[],
            Self::Choice(_, branches) => branches,
            Self::Call(_, arguments) => arguments,
        }
    }
}

impl Expressions {
    pub(crate) fn add(&mut self, expression: Expression) -> ExpressionId {
        ExpressionId(self.0.insert_full(expression).0 as u32)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// The expressions below `roots` that are not `seen`, operands first. They become `seen`.
    pub fn below(
        &self,
        roots: &[ExpressionId],
        seen: &mut FxHashSet<ExpressionId>,
    ) -> Vec<ExpressionId> {
        let (mut found, mut pending) = (Vec::new(), roots.to_vec());
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                found.push(id);
                pending.extend(self[id].operands());
            }
        }
        found.sort_unstable();
        found
    }

    /// Prepares `predicate` for evaluation.
    pub fn calculation(&self, predicate: Predicate) -> Calculation<'_> {
        let ids = self.below(&predicate.sides, &mut FxHashSet::default());
        let position = |id: &ExpressionId| ids.partition_point(|other| other < id);
        let mut inputs = IndexSet::<_, FxBuildHasher>::default();
        let mut steps = Vec::with_capacity(ids.len());
        for expression in ids.iter().map(|id| &self[*id]) {
            let input = match expression {
                Expression::Variable(name) => inputs.insert_full(Input::Variable(name)).0,
                Expression::Choice(test, _) => inputs.insert_full(Input::Condition(*test)).0,
                _ => 0,
            };
            let operands = expression.operands().iter().map(position).collect();
            steps.push((expression, operands, input));
        }
        Calculation {
            inputs: inputs.into_iter().collect(),
            predicate,
            steps,
            sides: predicate.sides.each_ref().map(position),
        }
    }
}

impl std::ops::Index<ExpressionId> for Expressions {
    type Output = Expression;

    fn index(&self, id: ExpressionId) -> &Expression {
        &self.0[id.0 as usize]
    }
}

impl Calculation<'_> {
    /// The number of operations in one evaluation.
    pub fn cost(&self) -> usize {
        self.steps.iter().map(|step| 1 + step.1.len()).sum()
    }

    /// Whether it only asks if two variables are equal, which Booleans can be as well.
    pub fn is_plain_equation(&self) -> bool {
        let calculates =
            |step: &(_, _, _)| matches!(step.0, &Expression::Number(_) | &Expression::Call(..));
        self.predicate.comparison == Comparison::Equal && !self.steps.iter().any(calculates)
    }

    /// The truth that the predicate has for all values within `inputs`. An input that is `None` has
    /// no value, which does no harm in a branch that is not taken.
    pub fn evaluate(&self, inputs: &[Option<Interval>]) -> Result<bool, Undefined> {
        let mut values: Vec<Result<Interval, Undefined>> = Vec::with_capacity(self.steps.len());
        for (expression, operands, input) in &self.steps {
            let operand = |index: usize| values[operands[index]].as_ref().map_err(|why| *why);
            let input = || inputs[*input].as_ref().ok_or(Undefined::Input(*input));
            values.push(match expression {
                Expression::Number(number) => Ok(number.clone().into()),
                Expression::Variable(_) => input().cloned(),
                Expression::Choice(..) => input().and_then(|condition| match condition.exact() {
                    Some(truth) => operand(usize::from(truth.is_zero())).cloned(),
                    None => Ok(operand(0)?.hull(operand(1)?)),
                }),
                Expression::Call(function, _) => (0..operands.len())
                    .map(operand)
                    .collect::<Result<Vec<_>, _>>()
                    .and_then(|arguments| Interval::apply(*function, &arguments)),
            });
        }
        let side = |at: usize| values[at].as_ref().map_err(|why| *why);
        let [left, right] = self.sides.map(side);
        let truth = left?.compare(self.predicate.comparison, right?);
        Ok(truth.ok_or(Undefined::Inexact)? != self.predicate.negated)
    }
}
