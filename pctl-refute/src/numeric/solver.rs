//! A SAT session whose work is charged to a budget.

use pctl_analysis::{Cost, Work};
use pctl_backends::{Answer, Backend, Query, Session};
use pctl_constraints::{Assignment, Clauses, Constraints, Literal, Logic};

use super::Budget;
use crate::meter::{Limited, Unfinished};

pub struct Solver {
    session: Box<dyn Session>,
    clauses: Clauses,
}

impl Solver {
    pub fn new(backend: &dyn Backend, budget: &Budget) -> Limited<Self> {
        Ok(Self {
            session: backend.start(Logic::Propositional, &budget.stop)?,
            clauses: Clauses::default(),
        })
    }

    /// A literal that CaDiCaL tries as false first, which makes for few demands.
    pub fn fresh(&mut self) -> Literal {
        !self.clauses.new_variable()
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.clauses.add(clause);
    }

    pub fn solve(
        &mut self,
        assumptions: Vec<Literal>,
        budget: &Budget,
    ) -> Limited<Option<Assignment>> {
        let batch = self.clauses.take_batch();
        let (clauses, variables) = (batch.len() as Work, batch.variables());
        // The batch goes first, so that the solver can be used again after the budget has run out.
        self.session.add(&Constraints::Clauses(batch))?;
        budget.spend(400 * clauses + Cost(8_000, 40).of(variables))?;
        let mut query = Query::default();
        (query.assumptions, query.conflicts) = (assumptions, Some(50));
        loop {
            match self.session.check(&query)? {
                Answer::Sat(assignment) => return Ok(Some(assignment)),
                Answer::Unsat => return Ok(None),
                Answer::Paused => budget.spend(Cost(500_000, 40).of(variables))?,
                _ => return Err(Unfinished::GaveUp),
            }
        }
    }
}
