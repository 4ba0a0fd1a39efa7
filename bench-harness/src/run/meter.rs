//! Counts and times the calls of a backend, whichever engine makes them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use pctl_ast::Stop;
use pctl_solve::backends::{Answer, Backend, BackendError, Query, Session};
use pctl_solve::constraints::{Constraints, Logic};

#[derive(Default)]
pub(super) struct Meter {
    checks: AtomicUsize,
    nanoseconds: AtomicU64,
}

/// A backend or a session.
struct Metered<T>(T, Arc<Meter>);

impl Meter {
    pub fn attach(self: &Arc<Self>, backend: Arc<dyn Backend>) -> Arc<dyn Backend> {
        Arc::new(Metered(backend, self.clone()))
    }

    pub fn checks(&self) -> usize {
        self.checks.load(Relaxed)
    }

    /// Summed over the threads.
    pub fn seconds(&self) -> f64 {
        Duration::from_nanos(self.nanoseconds.load(Relaxed)).as_secs_f64()
    }

    fn time<T>(&self, call: impl FnOnce() -> T) -> T {
        let (started, result) = (Instant::now(), call());
        let spent = started.elapsed().as_nanos() as u64;
        self.nanoseconds.fetch_add(spent, Relaxed);
        result
    }
}

impl Backend for Metered<Arc<dyn Backend>> {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn version(&self) -> Result<String, BackendError> {
        self.0.version()
    }

    fn supports(&self, logic: Logic) -> bool {
        self.0.supports(logic)
    }

    fn can_pause(&self) -> bool {
        self.0.can_pause()
    }

    fn start(&self, logic: Logic, stop: &Stop) -> Result<Box<dyn Session>, BackendError> {
        let session = self.1.time(|| self.0.start(logic, stop))?;
        Ok(Box::new(Metered(session, self.1.clone())))
    }
}

impl Session for Metered<Box<dyn Session>> {
    fn add(&mut self, constraints: &Constraints) -> Result<(), BackendError> {
        self.1.time(|| self.0.add(constraints))
    }

    fn check(&mut self, query: &Query) -> Result<Answer, BackendError> {
        self.1.checks.fetch_add(1, Relaxed);
        self.1.time(|| self.0.check(query))
    }
}
