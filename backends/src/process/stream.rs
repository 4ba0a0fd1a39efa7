//! Reads the pipes of a solver, without blocking and within limits.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::fd::OwnedFd;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{OFlags, fcntl_setfl};

use super::reply::excerpt;

/// What a solver may print on a stream per question, beyond the values it was asked for.
const MAX_OUTPUT_BYTES: usize = 4 << 20;

/// The room for a value and for the term that it is printed with.
const BYTES_PER_VALUE: usize = 256;

/// How much of the end of standard error is kept for messages.
const KEPT_DIAGNOSTIC_BYTES: usize = 300;

/// How often the stop signal is polled.
pub(super) const TICK: Duration = Duration::from_millis(10);

/// How long a solver's exit and the end of its output may lie apart.
pub(super) const EXIT_TIMEOUT: Duration = Duration::from_millis(200);

/// The reading end of a pipe.
pub(super) struct Stream {
    name: &'static str,
    /// `None` once the solver has closed it.
    pipe: Option<File>,
    /// The bytes that may still arrive for this question.
    allowance: usize,
}

/// The end of standard error.
#[derive(Default)]
pub(super) struct Diagnostics(Vec<u8>);

/// The most bytes in an answer with this many values.
pub(super) fn room_for(values: usize) -> usize {
    MAX_OUTPUT_BYTES + values * BYTES_PER_VALUE
}

/// Completes "the solver …".
pub(super) fn flooded(name: &str) -> String {
    let limit = MAX_OUTPUT_BYTES >> 20;
    format!("flooded its {name} past the limit of {limit} MiB")
}

/// Waits until one of `streams` has something to read, for `timeout` at most.
pub(super) fn wait(streams: [&Stream; 2], timeout: Duration) {
    let open = streams.into_iter().flat_map(|stream| &stream.pipe);
    let mut pipes: Vec<_> = open.map(|pipe| PollFd::new(pipe, PollFlags::IN)).collect();
    let timeout = Timespec::try_from(timeout).unwrap_or_default();
    // Waking early, as on a signal, does no harm.
    let _ = poll(&mut pipes, Some(&timeout));
}

impl Stream {
    pub fn new(name: &'static str, pipe: impl Into<OwnedFd>) -> io::Result<Self> {
        let pipe = pipe.into();
        fcntl_setfl(&pipe, OFlags::NONBLOCK)?;
        Ok(Self {
            name,
            pipe: Some(pipe.into()),
            allowance: room_for(0),
        })
    }

    /// Renews the limit for a question whose answer has this many values.
    pub fn expect(&mut self, values: usize) {
        self.allowance = room_for(values);
    }

    /// Raises the limit for this question.
    pub fn allow(&mut self, bytes: usize) {
        self.allowance += bytes;
    }

    pub fn is_closed(&self) -> bool {
        self.pipe.is_none()
    }

    /// Whatever has arrived. The error completes "the solver …".
    pub fn read(&mut self) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        let Some(pipe) = &self.pipe else {
            return Ok(bytes);
        };
        let ended = pipe.take(self.allowance as u64 + 1).read_to_end(&mut bytes);
        let left = self.allowance.checked_sub(bytes.len());
        self.allowance = left.ok_or_else(|| flooded(self.name))?;
        match ended {
            Ok(_) => self.pipe = None,
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            Err(error) => return Err(format!("could not be read from: {error}")),
        }
        Ok(bytes)
    }
}

impl Diagnostics {
    /// Takes the next bytes, and fails if they hold an `(error …)`.
    pub fn feed(&mut self, bytes: &[u8]) -> Result<(), String> {
        let kept = &mut self.0;
        kept.extend(bytes);
        let mut starts = (0..kept.len()).map(|start| &kept[start..]);
        if let Some(error) = starts.find(|rest| rest.starts_with(b"(error")) {
            return Err(format!("reported an error: {}", excerpt(error)));
        }
        kept.drain(..kept.len().saturating_sub(KEPT_DIAGNOSTIC_BYTES));
        Ok(())
    }

    /// `what` happened, followed by the solver's last words, if it had any.
    pub fn after(&self, what: impl std::fmt::Display) -> String {
        match excerpt(&self.0) {
            words if words.is_empty() => what.to_string(),
            words => format!("{what}: {words}"),
        }
    }
}
