//! The embedded CaDiCaL SAT solver.

use cadical_sys::{CaDiCal, Status, Terminator};
use pctl_ast::Stop;
use pctl_constraints::{Assignment, Constraints, Logic};

use crate::ffi::pristine_cadical;
use crate::{Answer, Backend, BackendError, Query, Session};

/// CaDiCaL, linked into every build. It solves propositional encodings only.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Cadical;

struct CadicalSession {
    solver: CaDiCal,
    variables: i32,
    stop: Stop,
}

struct StopTerminator(Stop);

impl Terminator for StopTerminator {
    fn terminated(&mut self) -> bool {
        self.0.check().is_err()
    }
}

impl Backend for Cadical {
    fn name(&self) -> &str {
        "cadical"
    }

    fn version(&self) -> Result<String, BackendError> {
        Ok(CaDiCal::version())
    }

    fn supports(&self, logic: Logic) -> bool {
        logic == Logic::Propositional
    }

    fn can_pause(&self) -> bool {
        true
    }

    fn start(&self, logic: Logic, stop: &Stop) -> Result<Box<dyn Session>, BackendError> {
        if !self.supports(logic) {
            return Err(BackendError::no_arithmetic(self.name()));
        }
        let mut solver = pristine_cadical()?;
        // Measured: these guesses took half the time of the many easy checks that `numbers` makes.
        solver.set("luckyassumptions", 0);
        solver.connect_terminator(StopTerminator(stop.clone()));
        Ok(Box::new(CadicalSession {
            solver,
            variables: 0,
            stop: stop.clone(),
        }))
    }
}

impl Session for CadicalSession {
    fn add(&mut self, constraints: &Constraints) -> Result<(), BackendError> {
        let Constraints::Clauses(clauses) = constraints else {
            return Err(BackendError::no_arithmetic(Cadical.name()));
        };
        if clauses.variables() as i32 > self.variables {
            self.variables = clauses.variables() as i32;
            self.solver.resize(self.variables);
        }
        let mut buffer = Vec::new();
        for (index, clause) in clauses.iter().enumerate() {
            if index % 4096 == 0 {
                self.stop.check()?;
            }
            buffer.clear();
            buffer.extend(clause.iter().map(|literal| literal.dimacs()));
            self.solver.clause6(&buffer);
        }
        Ok(())
    }

    fn check(&mut self, query: &Query) -> Result<Answer, BackendError> {
        self.stop.check()?;
        for literal in &query.assumptions {
            self.solver.assume(literal.dimacs());
        }
        if let Some(conflicts) = query.conflicts {
            let conflicts = i32::try_from(conflicts).unwrap_or(i32::MAX);
            self.solver.limit("conflicts", conflicts);
        }
        match self.solver.solve() {
            Status::SATISFIABLE => {
                let values = (1..=self.variables).map(|variable| self.solver.val(variable) > 0);
                Ok(Answer::Sat(Assignment::new(values.collect())))
            }
            Status::UNSATISFIABLE => Ok(Answer::Unsat),
            Status::UNKNOWN => {
                self.stop.check()?;
                Ok(Answer::Paused)
            }
        }
    }
}
