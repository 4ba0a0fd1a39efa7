//! The time and the work that a part of the analysis has, and the queries that it asks in that time.

use std::cell::Cell;
use std::fmt;
use std::time::{Duration, Instant};

use pctl_ast::Stop;

use crate::{Answer, Options, Query, SolveError, Solver, Work};

/// How long past the deadline findings may still be read off a model that is already there.
const GRACE: Duration = Duration::from_millis(400);

/// A question gets at least one part in this many of the time that is left.
const MOST_SHARERS: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Deadline<'a> {
    pub options: &'a Options,
    at: Option<Instant>,
    /// The work of all queries so far, and that at which this part is over, if it is limited.
    meter: Option<(&'a Cell<Work>, Work)>,
}

impl<'a> Deadline<'a> {
    pub fn start(options: &'a Options) -> Self {
        let at = (options.timeout).and_then(|all| Instant::now().checked_add(all));
        let meter = None;
        Self { options, at, meter }
    }

    /// One that is also over once the queries have had so much work, which they add up in `spent`.
    pub fn within(self, work: Work, spent: &'a Cell<Work>) -> Self {
        let meter = Some((spent, spent.get().saturating_add(work)));
        Self { meter, ..self }
    }

    pub fn work_left(&self) -> Work {
        (self.meter).map_or(Work::MAX, |(spent, end)| end.saturating_sub(spent.get()))
    }

    pub fn charge(&self, work: Work) {
        (self.meter.iter()).for_each(|(spent, _)| spent.set(spent.get().saturating_add(work)));
    }

    /// One that comes after this share of the time and the work that are left.
    pub fn part(&self, share: f64) -> Self {
        let at = (self.remaining()).map(|left| Instant::now() + left.mul_f64(share));
        let work = (self.work_left() as f64 * share) as Work;
        let meter = (self.meter).map(|(spent, _)| (spent, spent.get().saturating_add(work)));
        Self { at, meter, ..*self }
    }

    /// The part for one of so many questions. Most need far less, so it is more than a fair share.
    pub fn part_among(&self, sharers: usize) -> Self {
        self.part(1.0 / sharers.clamp(1, MOST_SHARERS) as f64)
    }

    pub fn remaining(&self) -> Option<Duration> {
        (self.at).map(|at| at.saturating_duration_since(Instant::now()))
    }

    pub fn is_over(&self) -> bool {
        self.work_left() == 0 || self.is_late()
    }

    pub fn is_late(&self) -> bool {
        self.stop().check().is_err()
    }

    /// So many times [`Options::patience`].
    pub fn patience(&self, times: f64) -> Work {
        self.options.patience_times(times)
    }

    /// The work of a first try at a question.
    pub fn first_budget(&self) -> Work {
        (self.options.patience).clamp(15_000_000, 60_000_000)
    }

    /// The work for a question that a verdict depends on.
    pub fn verdict_budget(&self) -> Work {
        self.patience(6.0).max(8 * self.first_budget())
    }

    pub fn stop(&self) -> Stop {
        self.options.stop.child(self.remaining())
    }

    /// The signal for work that needs no search.
    pub fn stop_with_grace(&self) -> Stop {
        let stop = &self.options.stop;
        match stop.check() {
            Ok(()) => stop.child(self.remaining().map(|remaining| remaining + GRACE)),
            Err(_) => Stop::new().child(Some(GRACE)),
        }
    }

    /// Takes a step of `query`, and logs it as one line.
    pub fn ask(
        &self,
        solver: &mut Solver,
        question: &dyn fmt::Display,
        query: &mut Query,
        work: Work,
    ) -> Result<Answer, SolveError> {
        let _span = tracing::debug_span!("sanity", %question).entered();
        let (started, before) = (Instant::now(), query.work());
        let answer = solver.step(query, work.min(self.work_left().max(1)), &self.stop())?;
        self.charge(query.work().saturating_sub(before));
        let (status, seconds) = (answer.status().name(), started.elapsed().as_secs_f64());
        tracing::info!("sanity: {question}: {status}, in {seconds:.3} s");
        Ok(answer)
    }
}
