//! Shares the time that is left among many searches, so that a hard one cannot starve the others.

use std::collections::VecDeque;
use std::fmt;
use std::time::{Duration, Instant};

use pctl_ast::{Formula, Node, NodeId, Stop};

use crate::{Options, Outcome, Reason, SolveError, solve};

/// How long past the deadline findings may still be read off a model that is already there.
const GRACE: Duration = Duration::from_millis(400);

#[derive(Clone, Copy)]
pub(super) struct Schedule<'a> {
    pub options: &'a Options,
    deadline: Option<Instant>,
    /// A slice shorter than this is likely to be wasted.
    useful_slice: Duration,
    /// The longest slice for a question that has had none.
    first_slice: Duration,
}

/// Questions that wait for a search, and those that got no answer.
pub(super) struct Agenda<'a, Q> {
    schedule: Schedule<'a>,
    /// Each with the time that proved too short for it.
    waiting: VecDeque<(Q, Duration)>,
    unanswered: Vec<Q>,
    slice: Option<Duration>,
}

impl<'a> Schedule<'a> {
    pub(super) fn after_first_search(options: &'a Options, started: Instant) -> Self {
        Self {
            options,
            deadline: options.timeout.and_then(|all| started.checked_add(all)),
            useful_slice: 2 * started.elapsed() + Duration::from_millis(50),
            first_slice: Duration::MAX,
        }
    }

    /// A schedule that takes a short look at every question before a long one at any.
    pub(super) fn with_first_looks(&self) -> Self {
        let look = self.options.timeout.unwrap_or_default() / self.options.tuning.first_look;
        Self {
            first_slice: look.max(self.useful_slice),
            ..*self
        }
    }

    /// A schedule that ends early enough to leave time for another analysis.
    pub(super) fn with_two_thirds(&self) -> Self {
        let deadline = self
            .remaining()
            .map(|remaining| Instant::now() + remaining / 3 * 2);
        Self { deadline, ..*self }
    }

    /// The signal for work that needs no search.
    pub(super) fn stop_with_grace(&self) -> Stop {
        let stop = &self.options.stop;
        match stop.check() {
            Ok(()) => stop.child(self.remaining().map(|remaining| remaining + GRACE)),
            Err(_) => Stop::new().child(Some(GRACE)),
        }
    }

    pub(super) fn agenda<Q>(&self, questions: impl IntoIterator<Item = Q>) -> Agenda<'a, Q> {
        Agenda {
            schedule: *self,
            waiting: questions.into_iter().map(|q| (q, Duration::ZERO)).collect(),
            unanswered: Vec::new(),
            slice: None,
        }
    }

    /// The options for one more search, which may take all the time that is left.
    pub(super) fn for_the_rest(&self) -> Options {
        Options {
            any: true,
            timeout: self.remaining(),
            progress: None,
            is_side_question: true,
            ..self.options.clone()
        }
    }

    fn remaining(&self) -> Option<Duration> {
        self.deadline
            .map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }
}

impl<Q> Agenda<'_, Q> {
    pub(super) fn add(&mut self, question: Q) {
        self.waiting.push_back((question, Duration::ZERO));
    }

    /// The next question whose share of the time is well above what has failed for it before.
    pub(super) fn next(&mut self) -> Option<Q> {
        while let Some((question, too_short)) = self.waiting.pop_front() {
            let sharers = u32::try_from(self.waiting.len() + 1).unwrap_or(u32::MAX);
            let useful_slice = self.schedule.useful_slice;
            let most = match too_short {
                Duration::ZERO => self.schedule.first_slice,
                _ => Duration::MAX,
            };
            let share = |left: Duration| (left / sharers).max(useful_slice.min(left / 4)).min(most);
            self.slice = self.schedule.remaining().map(share);
            if self.schedule.options.stop.check().is_ok()
                && self.slice.is_none_or(|slice| slice / 2 > too_short)
            {
                return Some(question);
            }
            self.unanswered.push(question);
        }
        None
    }

    /// Looks, within the current question's share, for any model of all `conjuncts`.
    pub(super) fn search(
        &self,
        question: fmt::Arguments,
        mut formula: Formula,
        conjuncts: Vec<NodeId>,
        bound: usize,
    ) -> Result<Outcome, SolveError> {
        let root = formula.add(Node::And(conjuncts.into()));
        formula.set_root(root);
        let options = Options {
            bound,
            certificate: false,
            timeout: self.slice,
            ..self.schedule.for_the_rest()
        };
        let _span = tracing::debug_span!("sanity", %question).entered();
        let started = Instant::now();
        solve(&formula, &options).inspect(|outcome| {
            let (status, seconds) = (outcome.status.name(), started.elapsed().as_secs_f64());
            tracing::info!("sanity: {question}: {status}, in {seconds:.3} s");
        })
    }

    /// Takes back the current question, which `outcome` left open.
    pub(super) fn postpone(&mut self, question: Q, outcome: &Outcome) {
        match (&outcome.reason, self.slice) {
            (Some(Reason::Timeout), Some(slice)) => self.waiting.push_back((question, slice)),
            _ => self.unanswered.push(question),
        }
    }

    pub(super) fn into_unanswered(self) -> Vec<Q> {
        self.unanswered
    }
}
