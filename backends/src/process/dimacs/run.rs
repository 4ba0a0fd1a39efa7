//! One guarded run of a SAT solver, from its start to its exit.

use std::io::{self, Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use pctl_ast::Stop;
use rustix::process::Pid;

use super::scratch::Scratch;
use crate::BackendError;
use crate::process::guard::{Ending, Guard, SHELL};
use crate::process::stream::{self, Diagnostics, EXIT_TIMEOUT, Stream, TICK};

/// Becomes the solver only once it reads a line, which is sent when it is guarded.
const LAUNCHER: &str = r#"problem=$1; shift; read -r _ && exec "$@" <"$problem""#;

/// SAT solvers report their progress, so a long run may print this much more.
const PROGRESS_BYTES_PER_SECOND: usize = 64 << 10;

/// The first wait for the exit of a solver that has closed its output.
const SHORTEST_PAUSE: Duration = Duration::from_micros(100);

/// Where a line comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Output,
    Errors,
    ResultFile,
}

pub(super) struct Run<'a> {
    pub name: &'a str,
    /// Also the solver's standard input.
    pub input: &'a Scratch,
    pub result: &'a Scratch,
    /// The number of values in a model.
    pub values: usize,
}

pub(super) struct Finished {
    pub ending: Ending,
    pub diagnostics: Diagnostics,
}

struct Running {
    // Fields drop in this order: the solver is killed, and then reaped.
    guard: Guard,
    _child: Reaped,
    output: Stream,
    errors: Stream,
}

/// Only a child that was waited for counts in the resource usage of this process.
struct Reaped(Child);

impl Drop for Reaped {
    fn drop(&mut self) {
        let _ = self.0.wait();
    }
}

/// The start of a line whose end has not arrived.
#[derive(Default)]
struct Lines(Vec<u8>);

impl Run<'_> {
    /// Runs the solver and hands each line to `read`, whose error completes "the solver …".
    pub fn finish(
        &self,
        program: &Path,
        args: impl Iterator<Item = String>,
        stop: &Stop,
        mut read: impl FnMut(Source, &[u8]) -> Result<(), String>,
    ) -> Result<Finished, BackendError> {
        let failure = |what| BackendError::of(self.name, what);
        let running = self.launch(program, args);
        let running = running.map_err(|error| failure(format!("could not be started: {error}")))?;
        let finished = self.follow(running, stop, &mut read);
        stop.check()?;
        let finished = finished.map_err(failure)?;
        let result = self.read_result().map_err(failure)?;
        for line in result.split(|&byte| byte == b'\n') {
            read(Source::ResultFile, line).map_err(failure)?;
        }
        Ok(finished)
    }

    fn launch(&self, program: &Path, args: impl Iterator<Item = String>) -> io::Result<Running> {
        // Opening `/dev/fd/N` may share our offset.
        (&self.input.file).rewind()?;
        let ((output, their_output), (errors, their_errors)) = (io::pipe()?, io::pipe()?);
        let mut output = Stream::new("standard output", output)?;
        output.expect(self.values);
        let errors = Stream::new("standard error", errors)?;
        let child = Command::new(SHELL)
            .args(["-c", LAUNCHER, "pctl-launcher", &self.input.path])
            .arg(program)
            .args(args)
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(their_output)
            .stderr(their_errors)
            .spawn()?;
        let mut child = Reaped(child);
        let guard = Guard::new(Pid::from_child(&child.0))?;
        if let Some(mut gate) = child.0.stdin.take() {
            gate.write_all(b"\n")?;
        }
        Ok(Running {
            guard,
            _child: child,
            output,
            errors,
        })
    }

    /// Reads until the solver has ended, since a crash after a verdict spoils that verdict.
    fn follow(
        &self,
        mut running: Running,
        stop: &Stop,
        read: &mut impl FnMut(Source, &[u8]) -> Result<(), String>,
    ) -> Result<Finished, String> {
        let (mut output, mut errors) = (Lines::default(), Lines::default());
        let mut diagnostics = Diagnostics::default();
        let (started, mut seconds) = (Instant::now(), 0);
        let (mut ended_since, mut pause) = (None, SHORTEST_PAUSE);
        loop {
            while seconds < started.elapsed().as_secs() {
                seconds += 1;
                running.output.allow(PROGRESS_BYTES_PER_SECOND);
                running.errors.allow(PROGRESS_BYTES_PER_SECOND);
            }
            // Looked up first, so that whatever it printed before it ended is still read.
            let ending = running.guard.ending();
            output.feed(&running.output.read()?, |line| read(Source::Output, line))?;
            let bytes = running.errors.read()?;
            diagnostics.feed(&bytes)?;
            errors.feed(&bytes, |line| read(Source::Errors, line))?;
            self.check_result_size()?;

            let is_closed = running.output.is_closed() && running.errors.is_closed();
            if let Some(ending) = ending {
                // A filter that a wrapper started may lag behind it.
                let waited = ended_since.get_or_insert_with(Instant::now).elapsed();
                if is_closed || waited > EXIT_TIMEOUT {
                    read(Source::Output, &output.0)?;
                    read(Source::Errors, &errors.0)?;
                    return Ok(Finished {
                        ending,
                        diagnostics,
                    });
                }
            }
            stop.check().map_err(|stopped| stopped.to_string())?;
            let timeout = if is_closed { pause } else { TICK };
            stream::wait([&running.output, &running.errors], timeout);
            if is_closed {
                pause = TICK.min(pause * 2);
            }
        }
    }

    fn check_result_size(&self) -> Result<(), String> {
        let size = self.result.file.metadata().map_or(0, |it| it.len());
        if size > stream::room_for(self.values) as u64 {
            return Err(stream::flooded("result file"));
        }
        Ok(())
    }

    fn read_result(&self) -> Result<Vec<u8>, String> {
        let (mut file, mut bytes) = (&self.result.file, Vec::new());
        let room = stream::room_for(self.values) as u64;
        let read = file.rewind();
        read.and_then(|()| file.take(room).read_to_end(&mut bytes))
            .map_err(|error| format!("left a result file that cannot be read: {error}"))?;
        self.check_result_size()?;
        Ok(bytes)
    }
}

impl Lines {
    fn feed(
        &mut self,
        bytes: &[u8],
        mut read: impl FnMut(&[u8]) -> Result<(), String>,
    ) -> Result<(), String> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.0.extend(piece);
            if piece.ends_with(b"\n") {
                read(&self.0)?;
                self.0.clear();
            }
        }
        Ok(())
    }
}
