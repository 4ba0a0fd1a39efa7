//! Runs a library on a thread of its own, so that a call it will not leave cannot hold up a timeout.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use pctl_ast::Stop;
use pctl_constraints::Constraints;

use crate::{Answer, BackendError, Query, Session};

/// How often the stop signal is polled.
pub(super) const TICK: Duration = Duration::from_millis(10);

/// How long a dropped session waits for its thread, which otherwise ends in the background.
const EXIT_TIMEOUT: Duration = Duration::from_millis(300);

/// The libraries recurse over terms. Only the pages that they touch take memory.
const STACK_BYTES: usize = 128 << 20;

type Outcome<T> = Result<T, BackendError>;
type Job = Box<dyn FnOnce(Outcome<&mut dyn Session>) + Send>;

pub(super) struct Worker {
    name: &'static str,
    /// Also fires when the session is dropped.
    stop: Stop,
    running: Option<(Sender<Job>, JoinHandle<()>)>,
    /// Disconnects when the library has been freed.
    finished: Receiver<()>,
}

impl Worker {
    pub fn spawn(
        name: &'static str,
        stop: &Stop,
        open: impl FnOnce(&Stop) -> Outcome<Box<dyn Session>> + Send + 'static,
    ) -> Outcome<Self> {
        let (stop, (jobs, queue)) = (stop.child(None), mpsc::channel::<Job>());
        let (alive, finished) = mpsc::channel();
        let shared_stop = stop.clone();
        let serve = move || {
            let _alive = alive;
            let mut session = open(&shared_stop);
            for job in queue {
                let session = session.as_mut().map_err(|error| error.clone());
                job(session.map(|session| session.as_mut() as _));
            }
        };
        let thread = thread::Builder::new().name(name.into());
        let thread = thread.stack_size(STACK_BYTES).spawn(serve);
        let thread = thread
            .map_err(|error| BackendError::Failed(format!("{name} could not start: {error}")))?;
        Ok(Self {
            name,
            stop,
            running: Some((jobs, thread)),
            finished,
        })
    }

    fn call<T: Send + 'static>(
        &self,
        call: impl FnOnce(&mut dyn Session) -> Outcome<T> + Send + 'static,
    ) -> Outcome<T> {
        self.stop.check()?;
        let (reply, replies) = mpsc::channel();
        let job: Job = Box::new(move |session| drop(reply.send(session.and_then(call))));
        if let Some((jobs, _)) = &self.running {
            // If the thread is gone, the job is dropped, and `replies` disconnects.
            let _ = jobs.send(job);
        }
        loop {
            let received = replies.recv_timeout(TICK);
            // Checked after the reply came: an interrupted library's verdict means nothing.
            self.stop.check()?;
            match received {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout) => {}
                Err(_) => return Err(BackendError::of(self.name, "crashed")),
            }
        }
    }
}

impl Session for Worker {
    fn add(&mut self, constraints: &Constraints) -> Outcome<()> {
        let constraints = constraints.clone();
        self.call(move |session| session.add(&constraints))
    }

    fn check(&mut self, query: &Query) -> Outcome<Answer> {
        let query = query.clone();
        self.call(move |session| session.check(&query))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop.interrupt();
        if let Some((jobs, thread)) = self.running.take() {
            drop(jobs);
            if self.finished.recv_timeout(EXIT_TIMEOUT) == Err(RecvTimeoutError::Disconnected) {
                // A panic has been reported as an error already.
                let _ = thread.join();
            }
        }
    }
}
