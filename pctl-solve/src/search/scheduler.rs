//! Gives the engines their turns, by stride scheduling (Waldspurger and Weihl, 1995).
//!
//! There are two lanes, which get equal work on one thread, or a thread each. Within a lane, the next
//! turn goes to the engine that has had the least work for its weight. The search ends when the
//! findings are final or both lanes are empty. The calling thread only waits, so it returns on time.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pctl_analysis::Work;

use super::certify::Grounds;
use super::engine::{Context, Engine, Report};
use super::findings::{Certified, Findings};
use super::halt::Halt;
use super::kind::Kind;
use super::log;
use crate::{Outcome, Reason, SolveError, Statistics};

/// How often the calling thread looks at the stop signal.
const POLL: Duration = Duration::from_millis(20);

/// How long to wait for workers to end. One that is still freeing a large solver finishes alone.
const GRACE: Duration = Duration::from_millis(250);

/// An engine in its lane.
pub struct Entry<'a, K: Kind> {
    pub name: &'static str,
    pub engine: Box<dyn Engine<'a, K> + 'a>,
    /// The higher, the smaller its share. With 0 it keeps the turn unless it pauses, its work is not
    /// held against its lane, and the second lane does not start while it is in the first.
    pub weight: Work,
    /// The least goes next, and the first among equals.
    pub due: Work,
}

/// A thread of a search.
struct Worker<K: Kind> {
    context: Arc<Context>,
    /// Gone once the search has returned.
    findings: Arc<Mutex<Option<Findings<K>>>>,
    /// Whether one of the two threads has emptied its lane.
    is_half_done: Arc<AtomicBool>,
    /// The first message ends the search.
    ending: Sender<std::thread::Result<Result<(), Halt>>>,
}

pub fn run<K: Kind>(context: Context) -> Result<(Outcome, Option<Grounds>), SolveError> {
    let (ending, endings) = mpsc::channel();
    let mut findings = Findings::<K>::new(context.options.bound);
    findings.statistics.threads = 1;
    findings.announce(&context.options);
    let worker = Worker {
        findings: Arc::new(Mutex::new(Some(findings))),
        is_half_done: Arc::default(),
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

impl<K: Kind> Worker<K> {
    fn spawn(&self, job: fn(&Self) -> Result<(), Halt>) {
        let own = Self {
            context: self.context.clone(),
            findings: self.findings.clone(),
            is_half_done: self.is_half_done.clone(),
            ending: self.ending.clone(),
        };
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
        context.require_room()?;
        let (mut first, mut second) = (K::first_lane(context), None);
        first.retain(|_| !options.skips_first_lane);
        let (mut first_due, mut second_due) = (0, options.tuning.first_head_start);
        loop {
            if is_preparing(&first) {
                self.take_turn(&mut first)?;
            } else if !first.is_empty() && first_due <= second_due {
                first_due += self.take_turn(&mut first)?;
            } else if options.threads > 1 {
                context.stop.check()?;
                self.update(|found| found.statistics.threads = 2)?;
                self.spawn(|own| own.drain(K::second_lane(&own.context)));
                return self.drain(first);
            } else {
                second_due = match second.get_or_insert_with(|| K::second_lane(context)) {
                    lane if !lane.is_empty() => second_due + self.take_turn(lane)?,
                    _ if !first.is_empty() => Work::MAX,
                    _ => break,
                };
            }
        }
        _ = self.ending.send(Ok(Ok(())));
        Ok(())
    }

    /// Runs a lane that has a thread to itself.
    fn drain(&self, mut lane: Vec<Entry<K>>) -> Result<(), Halt> {
        while !lane.is_empty() {
            self.take_turn(&mut lane)?;
        }
        if self.is_half_done.swap(true, Ordering::Relaxed) {
            _ = self.ending.send(Ok(Ok(())));
        }
        Ok(())
    }

    /// Returns the work to hold against the lane, which must not be empty.
    fn take_turn(&self, lane: &mut Vec<Entry<K>>) -> Result<Work, Halt> {
        let (context, options) = (&*self.context, &self.context.options);
        let index = (0..lane.len()).min_by_key(|&index| lane[index].due);
        let index = index.expect("a lane has an engine");
        if lane[index].due > options.engine_budget && !is_preparing(lane) {
            lane.clear();
            return Ok(0);
        }
        let entry = &mut lane[index];
        let _span = tracing::debug_span!("turn", engine = entry.name).entered();
        let open = self.update(|findings| findings.open.clone())?;
        context.stop.check()?;
        let (mut cost, started) = (Statistics::default(), Instant::now());
        let report = entry.engine.step(&open, &mut cost);
        let report = report.and_then(|report| Certified::new(report, context));
        self.update(|found| found.statistics.add(entry.name, &cost, started.elapsed()))?;
        let report = report?;
        let is_finished = matches!(report.report(), Report::Finished | Report::GaveUp(_));
        self.update(|findings| {
            log::report(entry.name, report.report(), &findings.open, context);
            if findings.record(report) {
                findings.announce(options);
            }
            // The answer does not wait until the engines have freed their solvers.
            if findings.are_final(options) {
                _ = self.ending.send(Ok(Ok(())));
                context.stop.interrupt();
            }
        })?;
        let waits = cost.work * entry.weight / entry.engine.haste() + entry.engine.pause();
        entry.due = entry.due.saturating_add(waits);
        let work = cost.work * entry.weight.min(1);
        if is_finished {
            lane.remove(index);
        }
        Ok(work)
    }

    fn update<T>(&self, change: impl FnOnce(&mut Findings<K>) -> T) -> Result<T, Halt> {
        let changed = lock(&self.findings).as_mut().map(change);
        changed.ok_or(Halt::Limit(Reason::Interrupted))
    }
}

fn is_preparing<K: Kind>(lane: &[Entry<K>]) -> bool {
    lane.iter().any(|entry| entry.weight == 0)
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
