//! Ends a command on time whatever it is doing, and shows its progress meanwhile.
//!
//! Work that polls its [`Stop`] ends by itself. A second thread covers what cannot: a read from a
//! silent pipe, the parser, a solver that is slow to notice or is about to exhaust the memory.

use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;
use pctl_solve::ast::Stop;
use pctl_solve::{Progress, Reason};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::output::{self, counted};
use crate::{Exit, conclude, lock, memory};

const TICK: Duration = Duration::from_millis(50);
/// How long work may take to notice that its signal has fired.
const GRACE: Duration = Duration::from_millis(650);

const EXPLAINING: &str = "analysing (Ctrl-C reports what is known)";

/// Reports, in the place of work that did not return, the limit and the sizes ruled out.
type GiveUp = Box<dyn Fn(Reason, usize) -> anyhow::Result<Exit> + Send>;

/// The time limit and the signals of one command.
#[derive(Clone)]
pub struct Watch {
    stop: Stop,
    started: Instant,
    timeout: Option<Duration>,
    state: Arc<Mutex<State>>,
}

struct State {
    phase: Phase,
    progress: Option<Progress>,
    /// Whether to say that work goes on while there is no progress to show.
    is_analysing: bool,
    give_up: GiveUp,
}

#[derive(Clone, Copy)]
enum Phase {
    /// Nothing polls the signal yet, so there is nothing to wait for.
    Reading,
    Working,
    /// The answer has been ready to print since then. Only a signal cuts off a slow reader of it.
    Reporting(Instant),
}

impl Watch {
    /// Starts the clock. If it runs out during reading, `give_up` reports and the process ends.
    pub fn start(
        timeout: Option<Duration>,
        give_up: impl Fn(Reason, usize) -> anyhow::Result<Exit> + Send + 'static,
    ) -> anyhow::Result<Self> {
        let signals = catch_signals()?;
        let watch = Self {
            stop: Stop::new().child(timeout),
            started: Instant::now(),
            timeout,
            state: Arc::new(Mutex::new(State {
                phase: Phase::Reading,
                progress: None,
                is_analysing: false,
                give_up: Box::new(give_up),
            })),
        };
        let watcher = watch.clone();
        thread::Builder::new().spawn(move || watcher.keep(signals))?;
        Ok(watch)
    }

    /// Runs `work`, which must poll the signal and return soon after it fires.
    pub fn work<T>(&self, work: impl FnOnce(&Stop) -> T) -> T {
        self.state().phase = Phase::Working;
        let result = work(&self.stop);
        self.state().phase = Phase::Reporting(Instant::now());
        output::clear_status_line();
        result
    }

    /// Runs `save` to its end, even if a signal arrives. A slow disk takes no time from the printing.
    pub fn undisturbed<T>(&self, save: impl FnOnce() -> T) -> T {
        let mut state = self.state();
        let saved = save();
        state.phase = Phase::Reporting(Instant::now());
        saved
    }

    /// Records where the search stands.
    pub fn record(&self, progress: Progress) {
        self.state().progress = Some(progress);
    }

    /// The time that the command has left.
    pub fn remaining(&self) -> Option<Duration> {
        (self.timeout).map(|all| all.saturating_sub(self.started.elapsed()))
    }

    /// Announces another search, of which nothing is known yet.
    pub fn forget_progress(&self) {
        self.state().progress = None;
    }

    /// Announces work that comes before the search.
    pub fn show_analysing(&self) {
        self.state().is_analysing = true;
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    fn keep(&self, mut signals: Signals) {
        let mut fired_at = None;
        let mut signalled = false;
        loop {
            thread::sleep(TICK);
            if signals.pending().count() > 0 {
                signalled = true;
                self.stop.interrupt();
            }
            let state = self.state();
            if !matches!(state.phase, Phase::Reporting(_))
                && let Some(reason) = memory::nearly_exhausted()
            {
                end(state.give_up(reason));
            }
            let Err(stopped) = self.stop.check() else {
                if let Phase::Working = state.phase
                    && (state.progress.is_some() || state.is_analysing)
                {
                    output::status_line(&describe(state.progress, self.started.elapsed()));
                }
                continue;
            };
            if matches!(state.phase, Phase::Reporting(_)) && !signalled {
                continue;
            }
            let fired_at = *fired_at.get_or_insert_with(Instant::now);
            end(match state.phase {
                Phase::Working if fired_at.elapsed() < GRACE => continue,
                Phase::Reporting(ready) if fired_at.max(ready).elapsed() < GRACE => continue,
                Phase::Reporting(_) => Ok(Exit::Unknown),
                Phase::Reading | Phase::Working => state.give_up(stopped.into()),
            });
        }
    }
}

impl State {
    fn give_up(&self, reason: Reason) -> anyhow::Result<Exit> {
        let ruled_out = self.progress.map_or(0, |progress| progress.no_model_up_to);
        (self.give_up)(reason, ruled_out)
    }
}

/// The caller keeps the state locked, so the work cannot report as well. No exit handler runs,
/// since a solver may still be using what it would free.
fn end(result: anyhow::Result<Exit>) -> ! {
    signal_hook::low_level::exit(conclude(result).into())
}

fn describe(progress: Option<Progress>, elapsed: Duration) -> String {
    let mut line = format!("{:.1} s: ", elapsed.as_secs_f64());
    let Some(progress) = progress else {
        return line + EXPLAINING;
    };
    let size = counted(progress.size, "state");
    // Once the size in hand is settled, the time goes into the searches that explain the answer.
    if progress.best == Some(progress.size) {
        return line + &format!("found a model of {size}; {EXPLAINING}");
    } else if progress.size <= progress.no_model_up_to {
        return line + &format!("no model up to {size}; {EXPLAINING}");
    }
    line += &format!("trying {size}");
    if progress.no_model_up_to > 0 {
        line += &format!(", no model up to {}", progress.no_model_up_to);
    }
    if let Some(best) = progress.best {
        line += &format!(", best model so far has {best}");
    }
    line
}

/// A `give_up` for commands that have no partial result.
pub fn no_result(reason: Reason, _ruled_out: usize) -> anyhow::Result<Exit> {
    output::note(format_args!("Stopped before the end: {reason}."));
    Ok(Exit::Unknown)
}

/// A signal that Ctrl-C and SIGTERM fire, for a command that ends by itself.
pub fn stop_on_signals() -> anyhow::Result<Stop> {
    let mut signals = catch_signals()?;
    let stop = Stop::new();
    let fired = stop.clone();
    let listener = move || signals.forever().for_each(|_| fired.interrupt());
    thread::Builder::new().spawn(listener)?;
    Ok(stop)
}

fn catch_signals() -> anyhow::Result<Signals> {
    Signals::new([SIGINT, SIGTERM]).context("cannot catch signals")
}
