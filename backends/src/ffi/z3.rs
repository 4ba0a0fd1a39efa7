//! Z3 through the `z3` crate, whose context belongs to the current thread.

use std::sync::mpsc::{self, RecvTimeoutError};

use pctl_ast::{Rational, Stop};
use pctl_constraints::{Logic, Operator, Sort};
use z3::ast::{Ast, Bool, Dynamic, Real};
use z3::{FuncDecl, SatResult, Solver};

use super::linked::{Call, Library, solution, unsupported};
use super::worker::TICK;
use crate::Answer;

pub(super) struct Z3 {
    solver: Solver,
    stop: Stop,
}

fn sort_of(sort: Sort) -> Call<z3::Sort> {
    match sort {
        Sort::Bool => Ok(z3::Sort::bool()),
        Sort::Real => Ok(z3::Sort::real()),
        Sort::State => Ok(z3::Sort::uninterpreted("State".into())),
        _ => Err(unsupported(sort)),
    }
}

fn boolean(term: &Dynamic) -> Call<Bool> {
    term.as_bool().ok_or_else(|| "a term is not Boolean".into())
}

fn real(term: &Dynamic) -> Call<Real> {
    term.as_real().ok_or_else(|| "a term is not real".into())
}

fn booleans(terms: &[Dynamic]) -> Call<Vec<Bool>> {
    terms.iter().map(boolean).collect()
}

impl Z3 {
    fn check_until_stopped(&self, assumptions: &[Bool]) -> SatResult {
        let (stop, context) = (&self.stop, self.solver.get_context().handle());
        let (checking, done) = mpsc::channel::<()>();
        std::thread::scope(move |scope| {
            let _checking = checking;
            // It interrupts again and again, since Z3 forgets what came before a check began.
            scope.spawn(move || {
                while done.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    if stop.check().is_err() {
                        context.interrupt();
                    }
                }
            });
            match assumptions {
                [] => self.solver.check(),
                _ => self.solver.check_assumptions(assumptions),
            }
        })
    }
}

impl Library for Z3 {
    const NAME: &str = "z3-ffi";

    type Term = Dynamic;
    type Function = FuncDecl;

    fn version() -> Call<String> {
        let version = z3::full_version();
        Ok(version.trim_start_matches("Z3 ").to_owned())
    }

    fn open(logic: Logic, stop: &Stop) -> Call<Self> {
        Ok(Self {
            solver: Solver::new_for_logic(logic.name()).ok_or_else(|| unsupported(logic))?,
            stop: stop.clone(),
        })
    }

    fn boolean(&self, value: bool) -> Call<Dynamic> {
        Ok(Bool::from_bool(value).into())
    }

    fn number(&self, value: &Rational) -> Call<Dynamic> {
        let (above, below) = (value.numerator(), value.denominator());
        let number = Real::from_rational_str(&above.to_string(), &below.to_string());
        Ok(number.ok_or_else(|| unsupported(value))?.into())
    }

    fn constant(&self, name: &str, sort: Sort) -> Call<Dynamic> {
        Ok(Dynamic::new_const(name, &sort_of(sort)?))
    }

    fn function(&self, name: &str, sort: Sort) -> Call<FuncDecl> {
        let state = sort_of(Sort::State)?;
        Ok(FuncDecl::new(name, &[&state], &sort_of(sort)?))
    }

    fn apply(&self, function: &FuncDecl, state: &Dynamic) -> Call<Dynamic> {
        Ok(function.apply(&[state]))
    }

    fn operation(&self, operator: Operator, operands: &[Dynamic]) -> Call<Dynamic> {
        Ok(match (operator, operands) {
            (Operator::Not, [a]) => boolean(a)?.not().into(),
            (Operator::And, _) => Bool::and(&booleans(operands)?).into(),
            (Operator::Or, _) => Bool::or(&booleans(operands)?).into(),
            (Operator::Implies, [a, b]) => boolean(a)?.implies(boolean(b)?).into(),
            (Operator::Equal, [a, b]) => a.eq(b).into(),
            (Operator::Distinct, _) => Dynamic::distinct(operands).into(),
            (Operator::Less, [a, b]) => real(a)?.lt(real(b)?).into(),
            (Operator::AtMost, [a, b]) => real(a)?.le(real(b)?).into(),
            (Operator::Add, [a, b]) => (real(a)? + real(b)?).into(),
            (Operator::Multiply, [a, b]) => (real(a)? * real(b)?).into(),
            _ => return Err(unsupported(operator)),
        })
    }

    fn assert(&self, fact: &Dynamic) -> Call<()> {
        self.solver.assert(boolean(fact)?);
        Ok(())
    }

    fn check(&self, assumptions: &[Dynamic], observed: &[Dynamic]) -> Call<Answer> {
        match self.check_until_stopped(&booleans(assumptions)?) {
            SatResult::Unsat => Ok(Answer::Unsat),
            SatResult::Unknown => {
                let reason = self.solver.get_reason_unknown();
                Ok(Answer::Unknown(reason.unwrap_or_default()))
            }
            SatResult::Sat => {
                let model = self.solver.get_model().ok_or("there is no model")?;
                solution(observed, |term| {
                    let value = model.eval(&boolean(term)?, true);
                    let value = value.and_then(|value| value.as_bool());
                    value.ok_or_else(|| "the model lacks a value".into())
                })
            }
        }
    }
}
