//! The process that does one job. It reads a request and a formula from standard input, which then
//! stays open for as long as the harness lives, and writes a reply to standard output, after any model.

use std::io::{self, BufRead, Read};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::signal::{Signal, killpg};
use nix::sys::time::TimeValLike;
use nix::unistd::Pid;
use pctl_ast::{Source, Stop};
use pctl_solve::backends::{Answer as Decided, Backend, BackendError, Registry};
use pctl_solve::{Options, Outcome, SolveError, Status};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::meter::Meter;
use crate::family::Reading;
use crate::problem::Format;
use crate::table::row::TIMEOUT;
use crate::usage::{Usage, own_memory};
use crate::{Configuration, Error, Question};

/// Starts the line with a job's model, or with the chain that the exact checker rejected.
pub(super) const MODEL: &str = "model ";

#[derive(Serialize, Deserialize)]
pub(super) struct Request {
    pub configuration: Configuration,
    pub backends_file: Option<PathBuf>,
    pub bound: usize,
    pub timeout: Option<Duration>,
    pub reading: Reading,
    pub formula_bytes: usize,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Reply {
    pub result: Result<Answer, Failure>,
    pub usage: Usage,
}

/// An [`Outcome`] without its model, which the exact checker has confirmed by then.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Answer {
    pub status: String,
    pub size: Option<usize>,
    pub minimal: bool,
    pub no_model_up_to: usize,
    /// The name of a limit, and the explanation.
    pub reason: Option<(String, String)>,
    pub solve_seconds: f64,
    pub solver_calls: Option<usize>,
    /// A problem that goes to the backend as it is has none of these five.
    pub encode_seconds: Option<f64>,
    pub constraints: Option<usize>,
    pub refinements: Option<usize>,
    pub work: Option<u64>,
    pub threads: Option<usize>,
    /// Whether a model of some kind and size is certified.
    pub is_consistent: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Failure {
    /// The exact checker rejected the backend's model.
    WrongModel(String),
    Other(String),
}

impl Answer {
    pub fn of(outcome: &Outcome) -> Self {
        let reason = outcome.reason.as_ref();
        Self {
            is_consistent: outcome.consistent() == Some(true),
            status: outcome.status.name().to_owned(),
            size: outcome.size(),
            minimal: outcome.minimal,
            no_model_up_to: outcome.no_model_up_to,
            reason: reason.map(|reason| (reason.name().to_owned(), reason.to_string())),
            solve_seconds: outcome.statistics.solve_time.as_secs_f64(),
            solver_calls: None,
            encode_seconds: Some(outcome.statistics.encode_time.as_secs_f64()),
            constraints: Some(outcome.statistics.constraints),
            refinements: Some(outcome.statistics.refinements),
            work: Some(outcome.statistics.work),
            threads: Some(outcome.statistics.threads),
        }
    }
}

/// Does one job for a [`Runner`](crate::Runner), and returns the line to print for it.
pub fn serve_job() -> Result<String, Error> {
    let unreadable = |cause| Error::Other(format!("cannot read the job: {cause}"));
    let (request, text) = read_request().map_err(unreadable)?;
    let watcher = thread::Builder::new().spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        // The harness has gone. This process leads its group only if a harness started it.
        let _ = killpg(Pid::this(), Signal::SIGKILL);
    });
    watcher.map_err(unreadable)?;
    let (result, model) = match request.configuration.format() {
        Some(format) => (decide(&request, format, text), None),
        None => solve_with_model(&request, text),
    };
    let usage = usage();
    let reply = serde_json::to_string(&Reply { result, usage }).map_err(Error::other)?;
    let model = model.map_or(String::new(), |model| format!("\n{MODEL}{model}"));
    // A linked solver may have left an unfinished line on standard output.
    Ok(format!("{model}\n{reply}\n"))
}

fn read_request() -> io::Result<(Request, String)> {
    let (mut input, mut line) = (io::stdin().lock(), String::new());
    input.read_line(&mut line)?;
    let request: Request = serde_json::from_str(&line)?;
    let text = io::read_to_string(input.take(request.formula_bytes as u64))?;
    Ok((request, text))
}

/// Hands a problem to the backend.
fn decide(request: &Request, format: Format, text: String) -> Result<Answer, Failure> {
    let (stop, started) = (Stop::new().child(request.timeout), Instant::now());
    let decided = format.decide(&Source::new("the file", text), &*backend(request)?, &stop);
    let (status, reason) = match decided {
        Ok(Decided::Sat(_)) => (Status::Sat, None),
        Ok(Decided::Unsat) => (Status::Unsat, None),
        Ok(Decided::Unknown(cause)) => (Status::Unknown, Some(("solver".into(), cause))),
        Ok(_) => return Err(failure("the backend paused unasked")),
        Err(BackendError::Stopped(_)) => (Status::Unknown, Some((TIMEOUT.into(), String::new()))),
        Err(error) => return Err(failure(error)),
    };
    Ok(Answer {
        status: status.name().into(),
        reason,
        solve_seconds: started.elapsed().as_secs_f64(),
        solver_calls: Some(1),
        ..Answer::default()
    })
}

fn backend(request: &Request) -> Result<Arc<dyn Backend>, Failure> {
    let registry = Registry::load(request.backends_file.as_deref()).map_err(failure)?;
    (registry.get(&request.configuration.backend)).map_err(failure)
}

fn solve_with_model(request: &Request, text: String) -> (Result<Answer, Failure>, Option<Value>) {
    let (rejected, meter) = (Arc::new(OnceLock::new()), Arc::default());
    let outcome = solve(request, text, rejected.clone(), &meter);
    let model = match &outcome {
        Ok(found)
            if found.status == Status::Sat || found.size().is_some() || found.parts.is_some() =>
        {
            Some(json!(found.to_json()))
        }
        Ok(found) => found.ordinary.as_ref().map(|chain| json!(chain)),
        Err(_) => rejected.get().cloned(),
    };
    let answer = outcome.map(|outcome| Answer {
        solve_seconds: meter.seconds(),
        solver_calls: Some(meter.checks()),
        ..Answer::of(&outcome)
    });
    (answer, model)
}

fn solve(
    request: &Request,
    text: String,
    rejected: Arc<OnceLock<Value>>,
    meter: &Arc<Meter>,
) -> Result<Outcome, Failure> {
    let configuration = &request.configuration;
    let mut options = Options::default();
    // Parsing counts against the time limit too.
    (options.stop, options.timeout) = (Stop::new().child(request.timeout), None);
    (options.bound, options.chain) = (request.bound, configuration.chain_kind());
    options.rejected = Some(Arc::new(move |chain| _ = rejected.set(chain)));
    options.any = configuration.question == Question::Any;
    options.any_size = configuration.question == Question::Verdict;
    options.encoding = configuration.encoding.parse().map_err(failure)?;
    options.threads = configuration.threads.unwrap_or(options.threads);
    for name in &configuration.without {
        options.without.push(name.parse().map_err(failure)?);
    }
    options.backend = meter.attach(backend(request)?);
    let specification = request.reading.parse(text).map_err(failure)?;
    pctl_solve::solve(specification.formula(), &options).map_err(|error| match error {
        SolveError::WrongModel(cause) | SolveError::WrongProof(cause) => Failure::WrongModel(cause),
        other => failure(other),
    })
}

fn failure(cause: impl ToString) -> Failure {
    Failure::Other(cause.to_string())
}

fn usage() -> Usage {
    let [own, solvers] = [UsageWho::RUSAGE_SELF, UsageWho::RUSAGE_CHILDREN].map(|who| {
        getrusage(who).map_or(Usage::default(), |usage| Usage {
            cpu_seconds: (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6,
            peak_bytes: (usage.max_rss() as u64) << if cfg!(target_os = "macos") { 0 } else { 10 },
        })
    });
    let own_peak = Some(own_memory().peak).filter(|peak| *peak > 0);
    Usage {
        cpu_seconds: own.cpu_seconds + solvers.cpu_seconds,
        peak_bytes: own_peak.unwrap_or(own.peak_bytes).max(solvers.peak_bytes),
    }
}
