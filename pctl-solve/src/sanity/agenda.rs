//! Asks many questions in rounds, on growing budgets, so that a hard one cannot starve the others.

use std::collections::VecDeque;
use std::fmt;
use std::time::{Duration, Instant};

use pctl_analysis::Work;
use pctl_ast::Formula;

use super::Extent;
use super::schedule::{Schedule, ask};
use crate::{Outcome, Reason, SolveError};

pub(super) struct Agenda<Q> {
    waiting: VecDeque<(Q, Tried)>,
    /// Those that another try would not help, unless there is more time.
    resting: Vec<(Q, Tried)>,
    first_budget: Work,
    /// The work that may still go into searches that bring no answer. First tries are always made.
    patience: Work,
    /// What each search for the current question is given.
    current: Tried,
    /// What was too little for the last of them.
    failed: Tried,
    searches: u64,
}

/// What proved too little for a question: a budget that was used up, or else a time.
#[derive(Clone, Copy, Default)]
struct Tried {
    budget: Work,
    time: Option<Duration>,
}

impl<Q> Agenda<Q> {
    pub fn new(questions: impl IntoIterator<Item = Q>, first_budget: Work, patience: Work) -> Self {
        Self {
            waiting: (questions.into_iter().map(|q| (q, Tried::default()))).collect(),
            resting: Vec::new(),
            first_budget,
            patience,
            current: Tried::default(),
            failed: Tried::default(),
            searches: 0,
        }
    }

    pub fn add(&mut self, question: Q) {
        self.waiting.push_back((question, Tried::default()));
    }

    /// The next question that can be given well more than has failed for it.
    pub fn next(&mut self, schedule: &Schedule) -> Option<Q> {
        while !schedule.is_over() {
            let time = schedule.part_among(self.waiting.len()).remaining();
            let (question, tried) = self.waiting.pop_front()?;
            match self.budget_after(tried, schedule) {
                Some(budget) if tried.time.zip(time).is_none_or(|(old, new)| new / 2 > old) => {
                    self.current = Tried { budget, time };
                    return Some(question);
                }
                _ => self.resting.push((question, tried)),
            }
        }
        None
    }

    fn budget_after(&self, tried: Tried, schedule: &Schedule) -> Option<Work> {
        let affordable = self.patience / schedule.tuning.busy_engines;
        let grown = (tried.budget).saturating_mul(schedule.options.tuning.growth.into());
        match tried {
            Tried { budget: 0, .. } => Some(self.first_budget),
            Tried { budget, time: None } => {
                Some(grown.min(affordable)).filter(|it| it / 2 >= budget)
            }
            Tried { budget, .. } => Some(budget).filter(|_| affordable > 0),
        }
    }

    /// Looks for any model of `formula`, within what the current question is given.
    pub fn search(
        &mut self,
        question: &dyn fmt::Display,
        formula: &Formula,
        sizes: Extent,
        schedule: &Schedule,
    ) -> Result<Outcome, SolveError> {
        let mut options = schedule.options_for(sizes, self.current.budget);
        self.searches += 1;
        options.seed = options.seed.wrapping_add(self.searches);
        options.timeout = options.timeout.min(self.current.time);
        let started = Instant::now();
        let outcome = ask(question, formula, &options)?;
        if sizes.has_model(&outcome).is_none() {
            self.failed = self.current;
            let mut work = outcome.statistics.work;
            if outcome.reason == Some(Reason::Timeout) {
                // The exact check, or a solver that cannot pause, may have used the time uncounted.
                work = work.max(started.elapsed().as_nanos() as Work);
            } else {
                self.failed.time = None;
                // Engines that left most of their budget have given up.
                if outcome.reason.is_some() && work < self.current.budget / 2 {
                    self.failed.budget = Work::MAX;
                }
            }
            self.patience = self.patience.saturating_sub(work);
        }
        Ok(outcome)
    }

    /// Takes back the current question, which its search left open.
    pub fn postpone(&mut self, question: Q) {
        self.waiting.push_back((question, self.failed));
    }

    /// Makes ready to go on with more time, and says whether that can help.
    pub fn resume(&mut self, schedule: &Schedule) -> bool {
        self.waiting.extend(self.resting.drain(..));
        (self.waiting.iter()).any(|(_, tried)| self.budget_after(*tried, schedule).is_some())
    }

    pub fn unanswered(&self) -> impl Iterator<Item = &Q> {
        let all = self.waiting.iter().chain(&self.resting);
        all.map(|(question, _)| question)
    }
}
