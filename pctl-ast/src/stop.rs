//! The signal that ends long work early. It lives in the lowest crate because every phase polls it.

use std::iter::successors;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A deadline and an interrupt flag. Clones share the flag.
#[derive(Debug, Clone, Default)]
pub struct Stop {
    interrupted: Arc<AtomicBool>,
    /// The earliest among its own and its ancestors', so that a check reads the clock once.
    deadline: Option<Instant>,
    parent: Option<Arc<Stop>>,
    rival: Option<Arc<Stop>>,
}

/// Why work ended early.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stopped {
    /// The deadline passed.
    #[error("the time limit was reached")]
    Timeout,
    /// [`Stop::interrupt`] was called.
    #[error("interrupted")]
    Interrupted,
}

impl Stop {
    /// A signal with no deadline.
    pub fn new() -> Self {
        Self::default()
    }

    /// A signal that fires when this one does, when it is interrupted itself, or after `timeout`.
    pub fn child(&self, timeout: Option<Duration>) -> Self {
        let own = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self {
            interrupted: Arc::default(),
            deadline: own.into_iter().chain(self.deadline).min(),
            parent: Some(Arc::new(self.clone())),
            rival: None,
        }
    }

    /// A signal that fires when this one does, or the other.
    #[doc(hidden)] // Shared with pctl-solve.
    pub fn either(&self, other: &Self) -> Self {
        Self {
            rival: Some(Arc::new(other.clone())),
            ..self.child(None)
        }
    }

    /// Fires this signal, its clones and its children.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Ordering::Relaxed);
    }

    /// Fails once the signal has fired.
    pub fn check(&self) -> Result<(), Stopped> {
        let line = successors(Some(self), |it| it.parent.as_deref());
        let now = self.deadline.map(|_| Instant::now());
        let cause = |it: &Self| match it.interrupted.load(Ordering::Relaxed) {
            true => Some(Stopped::Interrupted),
            false if it.deadline.is_some() && now >= it.deadline => Some(Stopped::Timeout),
            false => it.rival.as_ref()?.check().err(),
        };
        // The oldest signal's cause counts, as the others may have fired because of it.
        line.filter_map(cause).last().map_or(Ok(()), Err)
    }
}
