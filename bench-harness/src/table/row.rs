//! One row of results, and its columns.

use std::fmt;

use pctl_solve::Status;

use crate::escape::csv_line;
use crate::family::member_name;
use crate::report::counted;
use crate::{Configuration, Expected, Minimum, Parameters};

/// The result of one job. It displays as its instance and configuration.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// The name of the family.
    pub family: String,
    /// The values that pick the instance.
    pub parameters: Parameters,
    /// The largest size that was to be tried.
    pub bound: usize,
    /// The answer that the family expects.
    pub minimum: Option<Minimum>,
    /// Whether the family expects a model of some size.
    pub expected: Option<Expected>,
    /// How it was solved.
    pub configuration: Configuration,
    /// What the suite calls the configuration. It may be empty.
    pub name: String,
    /// The version that the backend reported.
    pub backend_version: String,
    /// The command and the arguments of the backend, if it is a program and the table records them.
    pub backend_command: String,
    /// Which repeat this is, from 1.
    pub repeat: usize,
    /// The answer, or `None` if the job failed.
    pub status: Option<Status>,
    /// Whether the answer is right.
    pub verdict: Verdict,
    /// Why there is no answer, such as `timeout`, `memory` or `skipped`. Else empty.
    pub reason: String,
    /// The size of the certified model.
    pub size: Option<usize>,
    /// The job proved that no model has this many states or fewer.
    pub no_model_up_to: usize,
    /// Seconds from the start of the job's process to its end.
    pub wall: Option<f64>,
    /// Processor seconds, those of a solver's process included.
    pub cpu: Option<f64>,
    /// The seconds of `wall` in which the machine had more work than cores, if it tells.
    pub crowded: Option<f64>,
    /// Seconds spent on writing and refining constraints.
    pub encode: Option<f64>,
    /// Seconds spent in the backend.
    pub solve: Option<f64>,
    /// The peak of resident memory in MiB, that of a solver's process included.
    pub peak_memory: Option<f64>,
    /// The clauses or assertions in the largest encoding.
    pub encoding_size: Option<usize>,
    /// The candidate chains that were rejected.
    pub refinements: Option<usize>,
    /// How often the backend was asked.
    pub solver_calls: Option<usize>,
    /// The work of the engines, which repeats exactly for an answer on one thread.
    pub work: Option<u64>,
    /// The threads that the search really ran on.
    pub threads_used: Option<usize>,
    /// The time limit in seconds.
    pub timeout: Option<f64>,
    /// The limit on processor time in seconds.
    pub cpu_limit: Option<f64>,
    /// The cores that the job had to itself, if it was pinned.
    pub cores: Option<usize>,
    /// The memory limit in MiB.
    pub memory_limit: Option<usize>,
    /// A hash of the generated text.
    pub formula: String,
    /// The version of pctl.
    pub version: String,
    /// A checksum of the program that ran the job. It is empty in tables of the first format.
    pub build: String,
    /// What the user calls the build, such as a commit. It may be empty.
    pub label: String,
    /// When the job ended, as in `2026-01-31T23:59:59Z`. It is empty in tables of the first format.
    pub date: String,
    /// The name of the machine.
    pub host: String,
    /// The model of its processor, if the machine and the table tell.
    pub processor: String,
    /// What went wrong, in words.
    pub note: String,
}

/// One build of pctl under one label.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Series<'a> {
    pub label: &'a str,
    pub version: &'a str,
    pub build: &'a str,
}

/// The judgement of one job.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// It answered the question within the limits, and nothing contradicts the answer.
    Correct,
    /// Its answer contradicts the family, the exact checker or a certified model.
    Wrong,
    /// It did not answer the question within the limits.
    Unknown,
    /// It failed.
    Error,
}

pub(crate) const TIMEOUT: &str = "timeout";
pub(crate) const CPU_LIMIT: &str = "cpu-limit";
pub(crate) const MEMORY: &str = "memory";
pub(crate) const BOUND: &str = "bound";
pub(crate) const SKIPPED: &str = "skipped";

type Column = (&'static str, fn(&Row) -> String);

/// Readers go by name, so columns may be added, but never renamed.
const COLUMNS: &[Column] = &[
    ("family", |row| row.family.clone()),
    ("parameters", |row| row.parameters.to_string()),
    ("bound", |row| row.bound.to_string()),
    ("minimum", |row| optional(row.minimum)),
    ("encoding", |row| row.configuration.encoding.clone()),
    ("backend", |row| row.configuration.backend.clone()),
    ("backend_version", |row| row.backend_version.clone()),
    ("question", |row| row.configuration.question.to_string()),
    ("threads", |row| optional(row.configuration.threads)),
    ("without", |row| row.configuration.without.join(" ")),
    ("repeat", |row| row.repeat.to_string()),
    ("status", |row| status_name(row.status).to_owned()),
    ("verdict", |row| row.verdict.to_string()),
    ("reason", |row| row.reason.clone()),
    ("size", |row| optional(row.size)),
    ("no_model_up_to", |row| row.no_model_up_to.to_string()),
    ("wall_s", |row| decimal(row.wall, 6)),
    ("cpu_s", |row| decimal(row.cpu, 6)),
    ("encode_s", |row| decimal(row.encode, 6)),
    ("solve_s", |row| decimal(row.solve, 6)),
    ("peak_memory_mib", |row| decimal(row.peak_memory, 1)),
    ("encoding_size", |row| optional(row.encoding_size)),
    ("refinements", |row| optional(row.refinements)),
    ("crowded_s", |row| decimal(row.crowded, 6)),
    ("timeout_s", |row| optional(row.timeout)),
    ("memory_limit_mib", |row| optional(row.memory_limit)),
    ("formula", |row| row.formula.clone()),
    ("version", |row| row.version.clone()),
    ("host", |row| row.host.clone()),
    ("note", |row| row.note.clone()),
    ("chain", |row| row.configuration.chain.clone()),
    ("expected", |row| optional(row.expected)),
    ("work", |row| optional(row.work)),
    ("threads_used", |row| optional(row.threads_used)),
    ("build", |row| row.build.clone()),
    ("label", |row| row.label.clone()),
    ("date", |row| row.date.clone()),
    ("name", |row| row.name.clone()),
    ("backend_command", |row| row.backend_command.clone()),
    ("solver_calls", |row| optional(row.solver_calls)),
    ("cpu_limit_s", |row| optional(row.cpu_limit)),
    ("cores", |row| optional(row.cores)),
    ("processor", |row| row.processor.clone()),
];

fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn decimal(value: Option<f64>, places: usize) -> String {
    optional(value.map(|value| format!("{value:.places$}")))
}

/// The inverse of [`status_name`].
pub(crate) fn status_named(name: &str) -> Option<Option<Status>> {
    let statuses = [Status::Sat, Status::NoModel, Status::Unsat, Status::Unknown];
    let mut all = statuses.map(Some).into_iter().chain([None]);
    all.find(|status| status_name(*status) == name)
}

pub(crate) fn status_name(status: Option<Status>) -> &'static str {
    status.map_or("error", Status::name)
}

impl Row {
    pub(crate) fn header() -> String {
        csv_line(COLUMNS.iter().map(|(name, _)| name))
    }

    /// Whether a line is the header of an earlier format, which lacks some of our columns.
    pub(crate) fn is_earlier_header(line: &str) -> bool {
        let (mut ours, names) = (COLUMNS.iter(), Vec::from_iter(line.split(',')));
        names.len() < COLUMNS.len() && names.iter().all(|name| ours.any(|own| own.0 == *name))
    }

    pub(crate) fn to_line(&self) -> String {
        csv_line(COLUMNS.iter().map(|(_, cell)| cell(self)))
    }

    /// The name of the instance, such as `broken u=10 r=4`.
    pub fn instance(&self) -> String {
        member_name(&self.family, &self.parameters)
    }

    /// Rows that differ in this are never pooled.
    pub(crate) fn series(&self) -> Series<'_> {
        Series {
            label: &self.label,
            version: &self.version,
            build: &self.build,
        }
    }

    /// The backend as it was run. Rows that differ in this are never pooled either.
    pub(crate) fn solver(&self) -> [&str; 2] {
        [&self.backend_version, &self.backend_command]
    }

    /// Later releases record the build, and the work of every answer.
    pub(crate) fn is_of_first_release(&self) -> bool {
        self.build.is_empty() && self.work.is_none()
    }

    pub(crate) fn is_correct(&self) -> bool {
        self.verdict == Verdict::Correct
    }

    /// Whether the run was never made.
    pub(crate) fn is_skipped(&self) -> bool {
        self.verdict == Verdict::Unknown && self.reason == SKIPPED
    }

    /// Whether pctl found the answer without its backend, of which the run then says nothing.
    pub fn is_answered_without_solver(&self) -> bool {
        self.is_correct() && self.solver_calls == Some(0)
    }

    /// Whether another run of this build would count the same work and the same clauses.
    pub(crate) fn is_repeatable(&self) -> bool {
        self.is_correct()
            && matches!(
                self.threads_used.or(self.configuration.threads),
                Some(0 | 1)
            )
    }

    /// The answer in a few words, such as `5 states` or `timeout`.
    pub fn answer(&self) -> String {
        let stopped = Some(&*self.reason).filter(|it| !it.is_empty());
        let (stopped, is_unknown) = (
            stopped.unwrap_or("unknown"),
            self.verdict == Verdict::Unknown,
        );
        match (self.status, self.size) {
            (_, Some(size)) if is_unknown => format!("{}, then {stopped}", counted(size, "state")),
            (_, Some(size)) => counted(size, "state"),
            _ if is_unknown && self.reason != BOUND => stopped.to_owned(),
            (Some(Status::NoModel), _) => format!("no model up to {}", self.bound),
            (status, _) => status_name(status).to_owned(),
        }
    }

    pub(crate) fn is_fault(&self) -> bool {
        matches!(self.verdict, Verdict::Wrong | Verdict::Error)
    }

    pub(crate) fn reached_a_limit(&self) -> bool {
        self.verdict == Verdict::Unknown
            && [TIMEOUT, CPU_LIMIT, MEMORY].contains(&self.reason.as_str())
    }
}

impl Verdict {
    /// Every verdict.
    pub const ALL: &[Verdict] = &[Self::Correct, Self::Wrong, Self::Unknown, Self::Error];
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on {}", self.instance(), self.configuration)
    }
}
