//! The conversation with one SMT-LIB process, which is believed only as far as it can be checked.

use std::sync::Arc;
use std::time::Duration;

use pctl_ast::Stop;
use pctl_constraints::{Assignment, Constraints, Literal};

use super::reply::Reply;
use super::sender::{ECHO, Request};
use super::session::Assuming;
use super::solver::RunningSolver;
use crate::{Answer, BackendError};

/// How long a solver that gave up may take to say why.
const REASON_TIMEOUT: Duration = Duration::from_millis(250);

pub(super) struct Conversation {
    solver: RunningSolver,
    stop: Stop,
    batches: Vec<Arc<Constraints>>,
    /// The number of values in a solution.
    values: usize,
    /// Whether the solver is in step, and holds nothing but the constraints that were added.
    pub can_go_on: bool,
}

impl Conversation {
    pub fn new(solver: RunningSolver, opening: Request, stop: &Stop) -> Self {
        solver.tell(opening);
        Self {
            solver,
            stop: stop.clone(),
            batches: Vec::new(),
            values: 0,
            can_go_on: true,
        }
    }

    pub fn add(&mut self, batch: &Arc<Constraints>) {
        match &**batch {
            Constraints::Clauses(clauses) => self.values = self.values.max(clauses.variables()),
            Constraints::Assertions(assertions) => self.values = assertions.observed().len(),
            _ => {}
        }
        self.batches.push(Arc::clone(batch));
        self.solver.tell(Request::Add(Arc::clone(batch)));
    }

    pub fn decide(&mut self, assumed: &[Literal], way: Assuming) -> Result<Answer, BackendError> {
        if assumed.is_empty() || way == Assuming::Command {
            return self.check(Request::Check(assumed.to_vec()), assumed);
        }
        self.can_go_on = way == Assuming::Scope;
        if way == Assuming::Scope {
            self.solver.tell(Request::Push);
        }
        self.solver.tell(Request::Assert(assumed.to_vec()));
        let answer = self.check(Request::Check(Vec::new()), assumed)?;
        if self.can_go_on {
            self.solver.tell(Request::Pop);
        }
        Ok(answer)
    }

    fn check(&mut self, request: Request, assumptions: &[Literal]) -> Result<Answer, BackendError> {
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
        match reply {
            Ok(Reply::Info(reason)) => return reason,
            Ok(reply) if reply.is_unsupported() => {}
            // It has no `get-info`, and may have ended over it or may answer late.
            _ => self.can_go_on = false,
        }
        "it answered `unknown`".into()
    }

    /// A refinement loop would never end, or go astray, on solutions that ignore its clauses.
    fn satisfies_clauses(&self, solution: &Assignment, assumptions: &[Literal]) -> bool {
        assumptions.iter().all(|literal| solution.holds(*literal))
            && self.batches.iter().all(|batch| match &**batch {
                Constraints::Clauses(clauses) => clauses.hold_in(solution),
                _ => true,
            })
    }
}
