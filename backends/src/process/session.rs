//! The conversation with a solver, which is believed only as far as it can be checked.

use std::sync::Arc;
use std::time::Duration;

use pctl_ast::Stop;
use pctl_constraints::{Assignment, Constraints, Literal, Logic};

use super::reply::Reply;
use super::sender::{ECHO, Request};
use super::solver::RunningSolver;
use crate::{Answer, BackendError, Query, Session};

/// How long a solver that gave up may take to say why.
const REASON_TIMEOUT: Duration = Duration::from_millis(250);

pub(super) struct ProcessSession {
    solver: RunningSolver,
    stop: Stop,
    batches: Vec<Arc<Constraints>>,
    /// The number of values in a solution.
    values: usize,
    /// After an error, a late reply could be mistaken for the answer to the next question.
    broken: Option<BackendError>,
}

impl ProcessSession {
    pub fn new(solver: RunningSolver, logic: Logic, stop: &Stop) -> Self {
        solver.tell(Request::Begin(logic));
        Self {
            solver,
            stop: stop.clone(),
            batches: Vec::new(),
            values: 0,
            broken: None,
        }
    }

    fn decide(&mut self, assumptions: &[Literal]) -> Result<Answer, BackendError> {
        let request = Request::Check(assumptions.to_vec());
        match self.solver.ask(request, &self.stop)? {
            Reply::Sat => {
                let solution = self.solution()?;
                if !self.satisfies_clauses(&solution, assumptions) {
                    return Err(self.solver.failure("returned a wrong model"));
                }
                Ok(Answer::Sat(solution))
            }
            Reply::Unsat => self.confirm().map(|()| Answer::Unsat),
            Reply::Unknown => Ok(Answer::Unknown(self.reason())),
            other => Err(self.solver.unexpected(&other, "`sat` or `unsat`")),
        }
    }

    fn solution(&mut self) -> Result<Assignment, BackendError> {
        if self.values == 0 {
            return self.confirm().map(|()| Assignment::new(Vec::new()));
        }
        match self.solver.ask(Request::Values(self.values), &self.stop)? {
            Reply::Values(values) if values.len() == self.values => Ok(Assignment::new(values)),
            other => {
                let expected = format!("the {} values of its model", self.values);
                Err(self.solver.unexpected(&other, &expected))
            }
        }
    }

    /// Nothing can check an `unsat`, so it counts only from a solver that is alive and in step.
    fn confirm(&mut self) -> Result<(), BackendError> {
        match self.solver.ask(Request::Echo, &self.stop)? {
            Reply::Other(text) if text == ECHO => Ok(()),
            other => Err(self.solver.unexpected(&other, "an echo")),
        }
    }

    fn reason(&mut self) -> String {
        let stop = self.stop.child(Some(REASON_TIMEOUT));
        let reply = self.solver.ask(Request::Info(":reason-unknown"), &stop);
        if let Ok(Reply::Info(reason)) = reply {
            return reason;
        }
        self.broken = Some(self.solver.failure("answered `unknown` and gave no reason"));
        "it answered `unknown`".into()
    }

    /// A refinement loop would never end, or go astray, on solutions that ignore its clauses.
    fn satisfies_clauses(&self, solution: &Assignment, assumptions: &[Literal]) -> bool {
        let holds = |literal: &Literal| solution.holds(*literal);
        assumptions.iter().all(holds)
            && self.batches.iter().all(|batch| match &**batch {
                Constraints::Clauses(clauses) => clauses.iter().all(|c| c.iter().any(holds)),
                _ => true,
            })
    }
}

impl Session for ProcessSession {
    fn add(&mut self, constraints: &Constraints) -> Result<(), BackendError> {
        self.stop.check()?;
        self.values = match constraints {
            Constraints::Clauses(clauses) => self.values.max(clauses.variables()),
            Constraints::Assertions(assertions) => assertions.observed().len(),
            _ => return Err(self.solver.failure("cannot take constraints of this kind")),
        };
        let batch = Arc::new(constraints.clone());
        self.batches.push(Arc::clone(&batch));
        self.solver.tell(Request::Add(batch));
        Ok(())
    }

    fn check(&mut self, query: &Query) -> Result<Answer, BackendError> {
        if let Some(error) = &self.broken {
            return Err(error.clone());
        }
        let answer = self.decide(&query.assumptions);
        answer.inspect_err(|error| self.broken = Some(error.clone()))
    }
}
