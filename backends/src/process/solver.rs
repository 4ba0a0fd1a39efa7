//! A running solver: how it is started, and how one question gets one reply.

use std::io::{self, Read, Write};
use std::path::Path;
use std::time::Instant;

use pctl_ast::Stop;
use rsmt2::{SmtConf, Solver};
use rustix::process::Pid;

use super::guard::{Guard, SHELL};
use super::listener::Listener;
use super::locate::find_utility;
use super::reply::Reply;
use super::sender::{Request, Sender};
use super::stream::EXIT_TIMEOUT;
use crate::BackendError;

/// Supplies what `rsmt2` hides: it redirects both output streams to our pipes and tells its
/// process id. It becomes the solver only once it reads a line, which is sent when it is guarded.
const LAUNCHER: &str =
    r#"exec 3>&1 >"$1/out" 2>"$1/err"; shift; echo $$ >&3; read -r _ && exec "$@" 3>&-"#;

pub(super) struct RunningSolver {
    name: String,
    // Fields drop in this order: the solver is killed, and then reaped.
    guard: Guard,
    sender: Sender,
    listener: Listener,
}

impl RunningSolver {
    pub fn launch(name: &str, program: &Path, args: &[String]) -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("pctl-").tempdir()?;
        let listener = Listener::create(folder.path())?;

        // `setsid` gives the solver a process group, so that one signal ends all that it starts.
        let setsid = find_utility("setsid");
        let mut words: Vec<&str> = setsid.iter().filter_map(|path| path.to_str()).collect();
        words.extend([SHELL, "-c", LAUNCHER, "pctl-launcher"]);
        words.extend([unicode(folder.path())?, unicode(program)?]);
        words.extend(args.iter().map(String::as_str));
        // This is the one style for which `rsmt2` adds no arguments or commands of its own.
        let mut configuration = SmtConf::yices_2(words[0]);
        for &word in &words[1..] {
            configuration.option(word);
        }
        let spawned = Solver::new(configuration, ());
        let mut solver = spawned.map_err(|error| io::Error::other(error.to_ml_string()))?;

        let guard = Guard::new(read_pid(&mut solver)?)?;
        folder.close()?;
        solver.write_all(b"\n")?;
        solver.flush()?;
        Ok(Self {
            name: name.into(),
            guard,
            sender: Sender::new(solver)?,
            listener,
        })
    }

    /// Queues a request that has no reply.
    pub fn tell(&self, request: Request) {
        self.sender.send(request);
    }

    /// Sends a request and waits for its reply, which must be all that the solver says.
    pub fn ask(&mut self, request: Request, stop: &Stop) -> Result<Reply, BackendError> {
        stop.check()?;
        self.expect_silence()?;
        self.listener.expect(match request {
            Request::Values(count) => count,
            _ => 0,
        });
        self.sender.send(request);
        let reply = self.await_reply(stop)?;
        if !matches!(reply, Reply::Other(_)) {
            self.expect_silence()?;
        }
        Ok(reply)
    }

    /// An error whose text completes "the solver …".
    pub fn failure(&self, what: impl std::fmt::Display) -> BackendError {
        BackendError::of(&self.name, what)
    }

    /// The error for a reply that makes no sense at this point.
    pub fn unexpected(&self, reply: &Reply, instead_of: &str) -> BackendError {
        let text = match reply {
            Reply::Sat => "`sat`".into(),
            Reply::Unsat => "`unsat`".into(),
            Reply::Unknown => "`unknown`".into(),
            Reply::Values(values) => format!("{} values", values.len()),
            Reply::Info(text) | Reply::Error(text) | Reply::Other(text) => format!("`{text}`"),
        };
        self.failure(format_args!("printed {text} instead of {instead_of}"))
    }

    fn await_reply(&mut self, stop: &Stop) -> Result<Reply, BackendError> {
        let mut closed_since = None;
        loop {
            // Looked up first, so that whatever it printed before it ended is still read.
            let ending = self.guard.ending();
            if let Some(reply) = self.receive()? {
                return Ok(reply);
            }
            stop.check()?;
            if let Some(ending) = ending {
                return Err(self.gone(ending));
            }
            if self.listener.is_closed()
                && closed_since.get_or_insert_with(Instant::now).elapsed() > EXIT_TIMEOUT
            {
                return Err(self.gone("closed its output"));
            }
            self.listener.wait();
        }
    }

    fn expect_silence(&mut self) -> Result<(), BackendError> {
        match self.receive()? {
            Some(reply) => Err(self.unexpected(&reply, "waiting to be asked")),
            None => Ok(()),
        }
    }

    fn receive(&mut self) -> Result<Option<Reply>, BackendError> {
        self.listener.receive().map_err(|what| self.failure(what))
    }

    fn gone(&self, how: impl std::fmt::Display) -> BackendError {
        let what = format_args!("{how} before it answered");
        self.failure(self.listener.diagnostics.after(what))
    }
}

fn read_pid(launcher: &mut Solver<()>) -> io::Result<Pid> {
    let mut line = Vec::new();
    while line.last() != Some(&b'\n') {
        let mut byte = [0];
        launcher.read_exact(&mut byte)?;
        line.extend(byte);
    }
    let number = String::from_utf8_lossy(&line).trim().parse().ok();
    let pid = number.filter(|&number| number > 1).and_then(Pid::from_raw);
    pid.ok_or_else(|| io::Error::other("the shell did not tell its process id"))
}

fn unicode(path: &Path) -> io::Result<&str> {
    let message = || format!("the path {} is not valid Unicode", path.display());
    path.to_str().ok_or_else(|| io::Error::other(message()))
}
