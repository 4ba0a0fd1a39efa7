//! A SAT session whose work is charged to a budget.

use std::cell::Cell;

use pctl_analysis::{Tuning, Work};
use pctl_ast::Stop;
use pctl_backends::{Answer, Backend, BackendError, Query, Session};
use pctl_constraints::{Assignment, Clauses, Constraints, Literal, Logic};

/// The work between two looks at the stop signal.
const POLL: Work = 1 << 16;

/// Why a try ended without a verdict.
#[doc(hidden)]
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unfinished {
    #[error("the budget is spent")]
    OutOfWork,
    #[error("the solver gave up")]
    GaveUp,
    /// This includes the stop signal.
    #[error(transparent)]
    Backend(#[from] BackendError),
}

pub type Limited<T> = Result<T, Unfinished>;

/// What one try may use.
#[doc(hidden)]
pub struct Budget<'a> {
    /// The work that is left.
    pub left: Cell<Work>,
    pub backend: &'a dyn Backend,
    pub tuning: &'a Tuning,
    pub stop: &'a Stop,
}

impl Budget<'_> {
    pub(crate) fn spend(&self, work: Work) -> Limited<()> {
        let before = self.left.take();
        let after = before.checked_sub(work).ok_or(Unfinished::OutOfWork)?;
        self.left.set(after);
        if before / POLL != after / POLL {
            self.stop.check().map_err(BackendError::from)?;
        }
        Ok(())
    }

    /// Does work that is sure to end, whatever is left. It is charged as far as that goes.
    pub(crate) fn overdraw<T>(&self, work: impl FnOnce() -> T) -> T {
        const CREDIT: Work = Work::MAX / 2;
        self.left.set(self.left.get() + CREDIT);
        let result = work();
        self.left.set(self.left.get().saturating_sub(CREDIT));
        result
    }
}

pub struct Solver {
    session: Box<dyn Session>,
    clauses: Clauses,
}

impl Solver {
    pub fn new(budget: &Budget) -> Limited<Self> {
        Ok(Self {
            session: budget.backend.start(Logic::Propositional, budget.stop)?,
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
        let (tuning, batch) = (budget.tuning, self.clauses.take_batch());
        let (clauses, variables) = (batch.len() as Work, batch.variables());
        // The batch goes first, so that the solver can be used again after the budget has run out.
        self.session.add(&Constraints::Clauses(batch))?;
        budget.spend(tuning.type_clause_cost * clauses + tuning.type_check_cost.of(variables))?;
        let mut query = Query::default();
        (query.assumptions, query.conflicts) = (assumptions, Some(tuning.type_pause.0));
        loop {
            match self.session.check(&query)? {
                Answer::Sat(assignment) => return Ok(Some(assignment)),
                Answer::Unsat => return Ok(None),
                Answer::Paused => budget.spend(tuning.type_pause.1.of(variables))?,
                _ => return Err(Unfinished::GaveUp),
            }
        }
    }
}
