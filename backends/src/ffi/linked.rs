//! What the libraries have in common: constraints become terms, and a model becomes an assignment.

use std::marker::PhantomData;

use pctl_ast::{Rational, Stop};
use pctl_constraints::{
    Assertions, Assignment, Clauses, Constraints, Literal, Logic, Operator, Sort, Term,
};

use super::worker::Worker;
use crate::{Answer, Backend, BackendError, Query, Session};

/// The result of a call into a library, or its error message.
pub(super) type Call<T> = Result<T, String>;

/// An SMT solver's programming interface. One value is used on one thread.
pub(super) trait Library: Sized + 'static {
    /// The name of the backend.
    const NAME: &str;

    type Term: Clone;
    type Function;

    fn version() -> Call<String>;

    /// An empty solver, whose checks end soon after `stop` fires, with any verdict.
    fn open(logic: Logic, stop: &Stop) -> Call<Self>;

    fn boolean(&self, value: bool) -> Call<Self::Term>;
    fn number(&self, value: &Rational) -> Call<Self::Term>;
    fn constant(&self, name: &str, sort: Sort) -> Call<Self::Term>;
    /// Declares a function from states to `sort`.
    fn function(&self, name: &str, sort: Sort) -> Call<Self::Function>;
    fn apply(&self, function: &Self::Function, state: &Self::Term) -> Call<Self::Term>;
    fn operation(&self, operator: Operator, operands: &[Self::Term]) -> Call<Self::Term>;

    fn assert(&self, fact: &Self::Term) -> Call<()>;

    /// Decides the assertions. A solution gives the values of `observed`.
    fn check(&self, assumptions: &[Self::Term], observed: &[Self::Term]) -> Call<Answer>;
}

/// The backend for a library.
pub(super) struct Linked<L>(pub PhantomData<fn() -> L>);

struct LinkedSession<L: Library> {
    /// The variables of the clauses, or the observed terms. They are dropped before the library.
    observed: Vec<L::Term>,
    library: L,
    stop: Stop,
}

fn failure<L: Library>(message: String) -> BackendError {
    BackendError::Failed(format!("{} reported an error: {message}", L::NAME))
}

impl<L: Library> Backend for Linked<L> {
    fn name(&self) -> &str {
        L::NAME
    }

    fn version(&self) -> Result<String, BackendError> {
        L::version().map_err(failure::<L>)
    }

    fn supports(&self, _: Logic) -> bool {
        true
    }

    fn start(&self, logic: Logic, stop: &Stop) -> Result<Box<dyn Session>, BackendError> {
        let worker = Worker::spawn(L::NAME, stop, move |stop| {
            Ok(Box::new(LinkedSession {
                observed: Vec::new(),
                library: L::open(logic, stop).map_err(failure::<L>)?,
                stop: stop.clone(),
            }))
        })?;
        Ok(Box::new(worker))
    }
}

impl<L: Library> LinkedSession<L> {
    /// The worker reports a fired signal in the place of any error, so its text is never shown.
    fn poll(&self) -> Call<()> {
        self.stop.check().map_err(|stopped| stopped.to_string())
    }

    fn add_clauses(&mut self, clauses: &Clauses) -> Call<()> {
        for variable in self.observed.len() + 1..=clauses.variables() {
            self.poll()?;
            let term = self.library.constant(&format!("v{variable}"), Sort::Bool)?;
            self.observed.push(term);
        }
        for clause in clauses.iter() {
            self.poll()?;
            let literals = self.literals(clause)?;
            self.library.assert(&match &literals[..] {
                [] => self.library.boolean(false)?,
                [only] => only.clone(),
                _ => self.library.operation(Operator::Or, &literals)?,
            })?;
        }
        Ok(())
    }

    fn literals(&self, literals: &[Literal]) -> Call<Vec<L::Term>> {
        let translate = |literal: &Literal| {
            let variable = self.observed.get(literal.variable().wrapping_sub(1));
            let variable = variable.ok_or("a literal has no variable")?;
            if literal.dimacs() > 0 {
                return Ok(variable.clone());
            }
            let operands = std::slice::from_ref(variable);
            self.library.operation(Operator::Not, operands)
        };
        literals.iter().map(translate).collect()
    }

    fn add_assertions(&mut self, assertions: &Assertions) -> Call<()> {
        let library = &self.library;
        let mut functions = Vec::new();
        for function in assertions.functions() {
            self.poll()?;
            functions.push(library.function(&function.name, function.sort)?);
        }
        let mut terms: Vec<L::Term> = Vec::new();
        for term in assertions.terms() {
            self.poll()?;
            let operands = term.operands().iter();
            let operands: Vec<_> = operands.map(|id| terms[id.index()].clone()).collect();
            terms.push(match term {
                Term::Bool(value) => library.boolean(*value)?,
                Term::Number(value) => library.number(value)?,
                Term::State(number) => library.constant(&format!("s{number}"), Sort::State)?,
                Term::Apply(function, _) => library.apply(&functions[*function], &operands[0])?,
                Term::Operation(operator, _) => library.operation(*operator, &operands)?,
                _ => return Err(unsupported(term)),
            });
        }
        for id in assertions.asserted() {
            self.poll()?;
            library.assert(&terms[id.index()])?;
        }
        let observed = assertions.observed().iter();
        self.observed = observed.map(|id| terms[id.index()].clone()).collect();
        Ok(())
    }
}

impl<L: Library> Session for LinkedSession<L> {
    fn add(&mut self, constraints: &Constraints) -> Result<(), BackendError> {
        let added = match constraints {
            Constraints::Clauses(clauses) => self.add_clauses(clauses),
            Constraints::Assertions(assertions) => self.add_assertions(assertions),
            _ => Err(unsupported("this kind of constraint")),
        };
        added.map_err(failure::<L>)
    }

    fn check(&mut self, query: &Query) -> Result<Answer, BackendError> {
        let assumptions = self.literals(&query.assumptions).map_err(failure::<L>)?;
        let answer = self.library.check(&assumptions, &self.observed);
        answer.map_err(failure::<L>)
    }
}

/// The solution in which each of `observed` has the truth value that `value` gives it.
pub(super) fn solution<T>(observed: &[T], value: impl Fn(&T) -> Call<bool>) -> Call<Answer> {
    let values = observed.iter().map(value).collect::<Call<_>>()?;
    Ok(Answer::Sat(Assignment::new(values)))
}

pub(super) fn unsupported(what: impl std::fmt::Debug) -> String {
    format!("{what:?} is not supported")
}
