//! Writes [`Assertions`] in a notation close to the printed page.

use std::cell::RefCell;
use std::ops::{BitAnd, BitOr, Not};

use dashu_ratio::RBig as Rational;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{Assertions, Function, Literal, Operator, Sort, Term, TermId};

/// A problem under construction, in which equal terms exist once.
#[derive(Default)]
pub struct Builder {
    functions: RefCell<Vec<Function>>,
    terms: RefCell<IndexSet<Term, FxBuildHasher>>,
    asserted: RefCell<Vec<TermId>>,
    observed: RefCell<Vec<TermId>>,
}

/// A term. `!`, `&` and `|` are the Boolean operators.
#[derive(Clone, Copy)]
pub struct Expr<'b> {
    builder: &'b Builder,
    id: TermId,
}

/// A declared function.
#[derive(Clone, Copy)]
pub struct Fun(usize);

impl Builder {
    pub fn declare(&self, name: impl Into<String>, sort: Sort) -> Fun {
        let mut functions = self.functions.borrow_mut();
        functions.push(Function {
            name: name.into(),
            sort,
            meaning: None,
        });
        Fun(functions.len() - 1)
    }

    pub fn explain(&self, function: Fun, meaning: String) {
        self.functions.borrow_mut()[function.0].meaning = Some(meaning);
    }

    pub fn constant(&self, value: bool) -> Expr<'_> {
        self.add(Term::Bool(value))
    }

    pub fn number(&self, value: Rational) -> Expr<'_> {
        self.add(Term::Number(Box::new(value)))
    }

    pub fn state(&self, number: usize) -> Expr<'_> {
        self.add(Term::State(number))
    }

    pub fn all<'b>(&'b self, operands: impl IntoIterator<Item = Expr<'b>>) -> Expr<'b> {
        self.junction(Operator::And, true, operands)
    }

    pub fn any<'b>(&'b self, operands: impl IntoIterator<Item = Expr<'b>>) -> Expr<'b> {
        self.junction(Operator::Or, false, operands)
    }

    pub fn distinct(&self, operands: &[Expr]) -> Expr<'_> {
        if operands.len() < 2 {
            return self.constant(true);
        }
        let operands = operands.iter().map(|operand| operand.id).collect();
        self.add(Term::Operation(Operator::Distinct, operands))
    }

    pub fn assert(&self, fact: Expr) {
        if fact.as_constant() != Some(true) {
            self.asserted.borrow_mut().push(fact.id);
        }
    }

    /// The literal under which a solution reports `fact`.
    pub fn observe(&self, fact: Expr) -> Literal {
        let mut observed = self.observed.borrow_mut();
        observed.push(fact.id);
        Literal::positive(observed.len())
    }

    pub fn finish(self) -> Assertions {
        Assertions {
            functions: self.functions.into_inner(),
            terms: self.terms.into_inner().into_iter().collect(),
            asserted: self.asserted.into_inner(),
            observed: self.observed.into_inner(),
        }
    }

    fn add(&self, term: Term) -> Expr<'_> {
        let id = TermId(self.terms.borrow_mut().insert_full(term).0 as u32);
        Expr { builder: self, id }
    }

    /// Folds constants, since SMT-LIB's `and` and `or` need two operands.
    fn junction<'b>(
        &'b self,
        operator: Operator,
        neutral: bool,
        operands: impl IntoIterator<Item = Expr<'b>>,
    ) -> Expr<'b> {
        let mut kept = Vec::new();
        for operand in operands {
            match operand.as_constant() {
                None => kept.push(operand.id),
                Some(value) if value == neutral => {}
                Some(_) => return operand,
            }
        }
        match kept[..] {
            [] => self.constant(neutral),
            [id] => Expr { builder: self, id },
            _ => self.add(Term::Operation(operator, kept.into())),
        }
    }
}

impl Fun {
    pub fn at(self, state: Expr<'_>) -> Expr<'_> {
        state.builder.add(Term::Apply(self.0, state.id))
    }
}

impl Expr<'_> {
    pub fn implies(self, conclusion: Self) -> Self {
        match self.as_constant() {
            Some(_) => !self | conclusion,
            None => self.binary(Operator::Implies, conclusion),
        }
    }

    pub fn iff(self, other: Self) -> Self {
        self.equals(other)
    }

    pub fn equals(self, other: Self) -> Self {
        self.binary(Operator::Equal, other)
    }

    pub fn at_most(self, other: Self) -> Self {
        self.binary(Operator::AtMost, other)
    }

    pub fn exceeds(self, other: Self) -> Self {
        other.binary(Operator::Less, self)
    }

    /// There is no product, since QF_UFLRA allows one only of a number and a constant symbol.
    pub fn plus(self, other: Self) -> Self {
        self.binary(Operator::Add, other)
    }

    /// The number of this term, which must be a state constant.
    pub fn state_number(self) -> usize {
        match self.builder.terms.borrow()[self.id.index()] {
            Term::State(number) => number,
            ref other => unreachable!("{other:?} is no state constant"),
        }
    }

    fn binary(self, operator: Operator, other: Self) -> Self {
        let operands = [self.id, other.id].into();
        self.builder.add(Term::Operation(operator, operands))
    }

    fn as_constant(self) -> Option<bool> {
        match self.builder.terms.borrow()[self.id.index()] {
            Term::Bool(value) => Some(value),
            _ => None,
        }
    }
}

impl Not for Expr<'_> {
    type Output = Self;

    fn not(self) -> Self {
        let negation = match &self.builder.terms.borrow()[self.id.index()] {
            Term::Bool(value) => Term::Bool(!value),
            Term::Operation(Operator::Not, operands) => {
                let id = operands[0];
                return Self { id, ..self };
            }
            _ => Term::Operation(Operator::Not, [self.id].into()),
        };
        self.builder.add(negation)
    }
}

impl BitAnd for Expr<'_> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.builder.all([self, other])
    }
}

impl BitOr for Expr<'_> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.builder.any([self, other])
    }
}
