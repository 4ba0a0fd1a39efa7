//! Asks many questions in rounds, on growing budgets, so that a hard one cannot starve the others.

use std::fmt;
use std::time::Instant;

use super::deadline::Deadline;
use crate::scheduler::{Scheduler, Turn};
use crate::{Answer, Query, SolveError, Solver, Work};

pub(super) struct Agenda<Q> {
    /// Each is due at the work that it has had.
    waiting: Scheduler<Q>,
    /// Those that another try would not help.
    given_up: Vec<Q>,
    first_budget: Work,
    /// The work that the open questions may have had in all. First tries are always made.
    patience: Work,
    pub wasted: Work,
    /// The work of the current question in this turn, unless it has been given up.
    spent: Option<Work>,
}

impl<Q> Agenda<Q> {
    pub fn new(questions: impl IntoIterator<Item = Q>, first_budget: Work, patience: Work) -> Self {
        Self {
            waiting: questions.into_iter().collect(),
            given_up: Vec::new(),
            first_budget,
            patience,
            wasted: 0,
            spent: None,
        }
    }

    pub fn add(&mut self, question: Q) {
        self.waiting.add(question, 0);
    }

    pub fn has_work(&self) -> bool {
        (self.waiting.due()).is_some_and(|had| had == 0 || self.wasted < self.patience)
    }

    pub fn next(&mut self, deadline: &Deadline) -> Option<Turn<Q>> {
        let turn = (self.has_work() && !deadline.is_over()).then(|| self.waiting.next())??;
        self.wasted -= turn.due;
        Some(turn)
    }

    /// The solver takes up where the last turn ended, so the question's work doubles.
    pub fn ask(
        &mut self,
        turn: &Turn<Q>,
        (question, query): (&dyn fmt::Display, &mut Query),
        solver: &mut Solver,
        deadline: &Deadline,
    ) -> Result<Answer, SolveError> {
        let own = deadline.part_among(self.waiting.tasks().len() + 1);
        let left = self.patience.saturating_sub(self.wasted + turn.due);
        let (started, budget) = (Instant::now(), self.first_budget.max(turn.due.min(left)));
        let answer = own.ask(solver, question, query, budget)?;
        // The exact check, or a solver that cannot pause, may have used the time uncounted.
        let uncounted = Work::from(own.is_late()) * started.elapsed().as_nanos() as Work;
        self.spent = (answer == Answer::Pending).then(|| query.work().max(uncounted).max(1));
        Ok(answer)
    }

    /// Takes back the current question, which is still open.
    pub fn postpone(&mut self, turn: Turn<Q>) {
        let Some(work) = self.spent else {
            return self.given_up.push(turn.task);
        };
        self.wasted += turn.due + work;
        self.waiting.put_back(turn, work);
    }

    pub fn unanswered(&self) -> impl Iterator<Item = &Q> {
        self.waiting.tasks().chain(&self.given_up)
    }
}
