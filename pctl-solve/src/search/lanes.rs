//! Runs a portfolio on threads that wait between two slices of work.
//!
//! There are two lanes, which get equal work on one thread, or a thread each. The search ends when
//! the findings are final or both lanes are empty. The calling thread only waits, so it returns on time.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pctl_ast::Stop;
use pctl_model::Chain;

use super::Progressed;
use super::engine::{Context, Report};
use super::findings::{Certified, Findings};
use super::halt::Halt;
use super::kind::Kind;
use super::log;
use super::portfolio::Lane;
use crate::scheduler::Scheduler;
use crate::{Reason, SolveError, Statistics, Work};

/// How often the calling thread looks at the stop signal.
const POLL: Duration = Duration::from_millis(20);

/// How long to wait for threads to end. One that is still freeing a large solver finishes alone.
const GRACE: Duration = Duration::from_millis(250);

/// A search of either kind of chain.
pub trait Resumable: Send {
    fn context(&self) -> &Context;
    fn resume(&mut self, work: Work, stop: &Stop) -> Result<Progressed, SolveError>;

    /// A model that the exact checker has confirmed, as in [`Search::offer`](super::Search::offer).
    /// A search on another formula has no use for it.
    fn offer(&mut self, _: Option<Chain>) {}
}

pub struct Lanes<K: Kind>(Arc<Shared<K>>);

struct Shared<K: Kind> {
    context: Context,
    state: Mutex<State<K>>,
    changed: Condvar,
}

struct State<K: Kind> {
    findings: Findings<K>,
    /// No turn starts once this much work is done.
    allowance: Work,
    threads: usize,
    waiting: usize,
    ended: Option<std::thread::Result<Result<(), Halt>>>,
}

impl<K: Kind> Lanes<K> {
    pub fn start(context: Context) -> Self {
        let findings = Findings::start(&context.options);
        let state = Mutex::new(State {
            findings,
            allowance: 0,
            threads: 0,
            waiting: 0,
            ended: None,
        });
        Self(Arc::new(Shared {
            context,
            state,
            changed: Condvar::new(),
        }))
    }
}

impl<K: Kind> Resumable for Lanes<K> {
    fn context(&self) -> &Context {
        &self.0.context
    }

    fn offer(&mut self, witness: Option<Chain>) {
        lock(&self.0.state)
            .findings
            .take_over(witness, &self.0.context);
    }

    fn resume(&mut self, work: Work, stop: &Stop) -> Result<Progressed, SolveError> {
        let (shared, context) = (&self.0, &self.0.context);
        let mut state = lock(&shared.state);
        state.allowance = state.findings.statistics.work.saturating_add(work);
        if state.findings.statistics.threads == 0 {
            shared.spawn(&mut state, Shared::lead);
        }
        shared.changed.notify_all();
        while state.ended.is_none() && !(state.is_spent() && state.waiting == state.threads) {
            if let Err(stopped) = stop.check().and(context.stop.check()) {
                shared.end(&mut state, Ok(Err(stopped.into())));
                break;
            }
            let woken = shared.changed.wait_timeout(state, POLL);
            state = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        let ended = state.ended.as_mut().map(|ended| {
            std::mem::replace(ended, Ok(Ok(()))).unwrap_or_else(|panic| resume_unwind(panic))
        });
        state.findings.conclude(ended, context)
    }
}

impl<K: Kind> Drop for Lanes<K> {
    fn drop(&mut self) {
        let mut state = lock(&self.0.state);
        self.0.end(&mut state, Ok(Ok(())));
        // After any other question the next one is waiting.
        if self.0.context.question.is_smallest() {
            let is_busy = |state: &mut State<K>| state.threads > 0;
            drop(self.0.changed.wait_timeout_while(state, GRACE, is_busy));
        }
    }
}

impl<K: Kind> State<K> {
    fn is_spent(&self) -> bool {
        self.findings.statistics.work >= self.allowance
    }
}

impl<K: Kind> Shared<K> {
    /// The first ending counts.
    fn end(&self, state: &mut State<K>, ending: std::thread::Result<Result<(), Halt>>) {
        state.ended.get_or_insert(ending);
        self.context.stop.interrupt();
        self.changed.notify_all();
    }

    fn spawn(self: &Arc<Self>, state: &mut State<K>, job: fn(&Arc<Self>) -> Result<(), Halt>) {
        let own = self.clone();
        let work = move || {
            let ending = catch_unwind(AssertUnwindSafe(|| job(&own)));
            let mut state = lock(&own.state);
            state.threads -= 1;
            if state.threads == 0 || !matches!(ending, Ok(Ok(()))) {
                own.end(&mut state, ending);
            }
            own.changed.notify_all();
        };
        state.findings.statistics.threads += 1;
        match std::thread::Builder::new().spawn(log::inherited(work)) {
            Ok(_) => state.threads += 1,
            Err(error) => {
                let refused = Reason::Limit(format!("no thread could be started: {error}"));
                self.end(state, Ok(Err(Halt::Limit(refused))));
            }
        }
    }

    /// Runs the first lane, and gives the second its turns or its thread.
    fn lead(self: &Arc<Self>) -> Result<(), Halt> {
        let (context, options) = (&self.context, &self.context.options);
        context.require_room()?;
        let mut first = K::first_lane(context);
        while !K::has_second_lane(context) {
            if self.take_turn(&mut first)?.is_none() {
                return Ok(());
            }
        }
        let mut lanes = Scheduler::new();
        lanes.add(None, options.tuning.first_head_start);
        lanes.add(Some(first), 0);
        while let Some(mut turn) = lanes.next() {
            if turn.task.is_none() && options.threads > 1 {
                let mut state = lock(&self.state);
                context.stop.check()?;
                self.spawn(&mut state, |own| {
                    let mut second = K::second_lane(&own.context);
                    while own.take_turn(&mut second)?.is_some() {}
                    Ok(())
                });
            } else if let Some(work) =
                self.take_turn(turn.task.get_or_insert_with(|| K::second_lane(context)))?
            {
                lanes.put_back(turn, work);
            }
        }
        Ok(())
    }

    /// Returns its work, unless the lane is empty.
    fn take_turn(&self, lane: &mut Lane<K>) -> Result<Option<Work>, Halt> {
        let Some(mut turn) = lane.next() else {
            return Ok(None);
        };
        let (context, entry) = (&self.context, &mut turn.task);
        let open = self.await_allowance().findings.open.clone();
        context.stop.check()?;
        let _span = tracing::debug_span!("turn", engine = entry.name).entered();
        let (mut cost, started) = (Statistics::default(), Instant::now());
        let report = entry.engine.step(&open, &mut cost);
        let report = report.and_then(|report| Certified::new(report, context));

        let mut state = lock(&self.state);
        let findings = &mut state.findings;
        (findings.statistics).add(entry.name, &cost, started.elapsed());
        let report = report?;
        let is_finished = matches!(report.report(), Report::Finished | Report::GaveUp(_));
        findings.accept(entry.name, report, context);
        findings.give_up_if_hopeless(context);
        // The answer does not wait until the engines have freed their solvers.
        if findings.are_final(context) {
            self.end(&mut state, Ok(Ok(())));
        }
        drop(state);
        if !is_finished {
            let delay = entry.charge(cost.work);
            lane.put_back(turn, delay);
        }
        Ok(Some(cost.work))
    }

    fn await_allowance(&self) -> MutexGuard<'_, State<K>> {
        let mut state = lock(&self.state);
        if state.is_spent() {
            state.waiting += 1;
            self.changed.notify_all();
            let must_wait = |state: &mut State<K>| state.is_spent() && state.ended.is_none();
            let woken = self.changed.wait_while(state, must_wait);
            state = woken.unwrap_or_else(PoisonError::into_inner);
            state.waiting -= 1;
        }
        state
    }
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
