//! Runs one job in a process group of its own, and holds it to its limits from outside.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use itertools::Itertools;
use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;
use pctl_ast::Stop;

use super::cores;
use super::worker::{MODEL, Reply, Request};
use crate::plan::Case;
use crate::usage::{ProcessTree, Usage, crowded_seconds};

const SAMPLE_INTERVAL: Duration = Duration::from_millis(20);

/// The time that a job gets, past its limit, to report what it has proved.
const GRACE: Duration = Duration::from_secs(1);

/// How much is read of the end of a job's standard output, and of its standard error.
const OUTPUT_BYTES: u64 = 64 << 20;
const LOG_BYTES: u64 = 1 << 16;

pub(super) struct Finished {
    pub ending: Ending,
    pub wall: Duration,
    /// The seconds of `wall` in which the machine had too few cores.
    pub crowded: Option<f64>,
    pub usage: Usage,
    pub output: Output,
}

/// What a job has left for the case that it turns out wrong.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Output {
    /// The end of its standard error.
    pub log: String,
    pub model: Option<String>,
}

pub(super) enum Ending {
    Replied(Reply),
    /// It was killed at a limit on time or on memory.
    Killed,
    /// It was asked to end, so it says nothing about the solver.
    Interrupted,
    Crashed(String),
}

pub(super) fn run(
    mut worker: Command,
    request: &Request,
    case: &Case,
    cores: &[usize],
    stop: &Stop,
) -> io::Result<Finished> {
    let (formula, rules) = (&case.instance.text, case.rules);
    // Files with no name never block a writer, and leave nothing behind.
    let (mut stdout, mut stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    worker.stdin(Stdio::piped()).stdout(stdout.try_clone()?);
    worker.stderr(stderr.try_clone()?).process_group(0);
    let request_line = serde_json::to_string(request)? + "\n";
    let timeout = request.timeout.unwrap_or(Duration::MAX);
    let deadline = timeout.saturating_add(GRACE);

    let (crowded_before, started) = (crowded_seconds(), Instant::now());
    let mut child = cores::start_on(cores, || worker.spawn())?;
    let leader = Pid::from_raw(child.id() as i32);
    let (mut tree, mut usage, mut killed) = (ProcessTree::new(leader), Usage::default(), false);
    let (sender, receiver) = channel();
    let (status, wall) = thread::scope(|scope| {
        // A blocking wait reads the clock at the moment of the exit, which polling would not.
        thread::Builder::new().spawn_scoped(scope, move || {
            let mut lifeline = child.stdin.take();
            if let Some(input) = &mut lifeline {
                // A worker that does not read has failed, and its exit status says how.
                let _ = input.write_all(request_line.as_bytes());
                let _ = input.write_all(formula.as_bytes());
            }
            let _ = sender.send(child.wait().map(|status| (status, started.elapsed())));
        })?;
        loop {
            match receiver.recv_timeout(SAMPLE_INTERVAL) {
                Ok(exit) => return exit,
                Err(RecvTimeoutError::Disconnected) => break Err(io::Error::other("lost the job")),
                Err(RecvTimeoutError::Timeout) => usage = usage.max(tree.sample()),
            }
            if usage.peak_bytes > rules.memory_mib.saturating_mul(1 << 20)
                || (rules.cpu_limit).is_some_and(|limit| usage.cpu_seconds > limit.as_secs_f64())
                || started.elapsed() > deadline
                || stop.check().is_err()
            {
                killed = true;
                let _ = killpg(leader, Signal::SIGKILL);
                for member in tree.members() {
                    let _ = kill(member, Signal::SIGKILL);
                }
            }
        }
    })?;
    let crowded = crowded_seconds().zip(crowded_before);
    // Whatever the job left running would disturb the next one.
    let _ = killpg(leader, Signal::SIGKILL);

    let printed = tail(&mut stdout, OUTPUT_BYTES)?;
    let log = tail(&mut stderr, LOG_BYTES)?;
    let from_last = || printed.lines().rev();
    let model = from_last().find_map(|line| Some(line.strip_prefix(MODEL)?.to_owned()));
    let reply = from_last().find_map(|line| serde_json::from_str(line).ok());
    let signal = status.signal().and_then(|it| Signal::try_from(it).ok());
    let ending = match reply {
        _ if stop.check().is_err() => Ending::Interrupted,
        // Slurm ends a task by signalling all its processes, in any order.
        _ if matches!(signal, Some(Signal::SIGINT | Signal::SIGTERM)) => Ending::Interrupted,
        Some(reply) => Ending::Replied(reply),
        None if killed => Ending::Killed,
        None => Ending::Crashed(describe_crash(status, &log)),
    };
    if let Ending::Replied(reply) = &ending {
        usage = usage.max(reply.usage);
    }
    Ok(Finished {
        ending,
        wall,
        crowded: crowded.map(|(after, before)| (after - before).clamp(0.0, wall.as_secs_f64())),
        usage,
        output: Output { log, model },
    })
}

fn tail(file: &mut File, length: u64) -> io::Result<String> {
    let start = file.metadata()?.len().saturating_sub(length);
    file.seek(SeekFrom::Start(start))?;
    let mut bytes = Vec::new();
    file.take(length).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn describe_crash(status: ExitStatus, stderr: &str) -> String {
    let lines = stderr.lines().filter(|line| !line.trim().is_empty());
    let last_words = lines.tail(3).join(" ");
    format!("the job ended with {status}. {last_words}")
}
