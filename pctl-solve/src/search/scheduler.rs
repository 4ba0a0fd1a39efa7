//! Gives the engines their turns, by stride scheduling (Waldspurger and Weihl, 1995).
//!
//! There are two lanes: the engines that prove, and those that only look for models. The lanes get
//! equal work on one thread, or a thread each. Within a lane, the next turn goes to the engine that
//! has had the least work for its weight. The calling thread only waits, so it returns on time.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pctl_analysis::Work;

use super::engine::{Context, Engine, Report};
use super::findings::{Certified, Findings};
use super::halt::Halt;
use super::{engines, log};
use crate::{Outcome, Reason, SolveError, Statistics};

/// How often the calling thread looks at the stop signal.
const POLL: Duration = Duration::from_millis(20);

/// How long to wait for workers to end. One that is still freeing a large solver finishes alone.
const GRACE: Duration = Duration::from_millis(250);

/// An engine in its lane.
pub struct Entry<'a> {
    pub name: &'static str,
    pub engine: Box<dyn Engine<'a> + 'a>,
    /// The higher, the smaller its share. With 0 it keeps the turn, and its work is not held
    /// against its lane.
    pub weight: Work,
    /// The least goes next, and the first among equals.
    pub due: Work,
}

/// A thread of a search.
#[derive(Clone)]
struct Worker {
    context: Arc<Context>,
    /// Gone once the search has returned.
    findings: Arc<Mutex<Option<Findings>>>,
    /// The first message ends the search.
    ending: Sender<std::thread::Result<Result<(), Halt>>>,
}

pub fn run(context: Context) -> Result<Outcome, SolveError> {
    let (ending, endings) = mpsc::channel();
    let worker = Worker {
        findings: Arc::new(Mutex::new(Some(Findings::new(&context.options)))),
        context: Arc::new(context),
        ending,
    };
    worker.spawn(Worker::lead);
    let (stop, options) = (&worker.context.stop, &worker.context.options);
    let sooner = stop.child(options.timeout_with_model);
    let ended = loop {
        if let Ok(ended) = endings.recv_timeout(POLL) {
            break ended;
        }
        let has_model = matches!(worker.update(|found| found.open.has_model), Ok(true));
        if let Err(stopped) = if has_model { &sooner } else { stop }.check() {
            break Ok(Err(stopped.into()));
        }
    };
    stop.interrupt();
    drop(worker.ending);
    while endings.recv_timeout(GRACE).is_ok() {}
    let ended = ended.unwrap_or_else(|panic| resume_unwind(panic));
    let findings = lock(&worker.findings).take().expect("only taken here");
    log::costs(&findings.statistics, options);
    findings.conclude(ended, options)
}

impl Worker {
    fn spawn(&self, job: fn(&Self) -> Result<(), Halt>) {
        let own = self.clone();
        let work = move || match catch_unwind(AssertUnwindSafe(|| job(&own))) {
            Ok(Ok(())) => {}
            fault => _ = own.ending.send(fault),
        };
        if let Err(error) = std::thread::Builder::new().spawn(log::inherited(work)) {
            let refused = Reason::Limit(format!("no thread could be started: {error}"));
            _ = self.ending.send(Ok(Err(Halt::Limit(refused))));
        }
    }

    /// Runs the first lane, and gives the second its turns or its thread.
    fn lead(&self) -> Result<(), Halt> {
        let (context, options) = (&*self.context, &self.context.options);
        let (mut provers, mut finders) = (engines::proving(context), None);
        let (mut proving, mut finding) = (0, options.tuning.prover_head_start);
        while !provers.is_empty() {
            if proving <= finding {
                proving += self.take_turn(&mut provers)?;
            } else if options.threads > 1 {
                self.spawn(Self::follow);
                finding = Work::MAX;
            } else {
                finding = match finders.get_or_insert_with(|| engines::finding(context)) {
                    lane if lane.is_empty() => Work::MAX,
                    lane => finding + self.take_turn(lane)?,
                };
            }
        }
        _ = self.ending.send(Ok(Ok(())));
        Ok(())
    }

    fn follow(&self) -> Result<(), Halt> {
        let mut lane = engines::finding(&self.context);
        while !lane.is_empty() {
            self.take_turn(&mut lane)?;
        }
        Ok(())
    }

    /// Returns the work to hold against the lane, which must not be empty.
    fn take_turn(&self, lane: &mut Vec<Entry>) -> Result<Work, Halt> {
        let (context, options) = (&*self.context, &self.context.options);
        let index = (0..lane.len()).min_by_key(|&index| lane[index].due);
        let index = index.expect("a lane has an engine");
        let entry = &mut lane[index];
        let _span = tracing::debug_span!("turn", engine = entry.name).entered();
        let open = self.update(|findings| findings.open.clone())?;
        context.stop.check()?;
        let (mut cost, started) = (Statistics::default(), Instant::now());
        let report = entry.engine.step(&open, &mut cost);
        let report = report.and_then(|report| Certified::new(report, context));
        self.update(|found| found.statistics.add(entry.name, &cost, started.elapsed()))?;
        let report = report?;
        let is_finished = matches!(report.report(), Report::Finished);
        self.update(|findings| {
            log::report(entry.name, report.report(), &findings.open, context);
            findings.record(report, options);
            // The answer does not wait until the engines have freed their solvers.
            if findings.are_final(options) {
                _ = self.ending.send(Ok(Ok(())));
                context.stop.interrupt();
            }
        })?;
        entry.due = entry.due.saturating_add(cost.work * entry.weight);
        let work = cost.work * entry.weight.min(1);
        if is_finished {
            lane.remove(index);
        }
        Ok(work)
    }

    fn update<T>(&self, change: impl FnOnce(&mut Findings) -> T) -> Result<T, Halt> {
        let changed = lock(&self.findings).as_mut().map(change);
        changed.ok_or(Halt::Limit(Reason::Interrupted))
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
