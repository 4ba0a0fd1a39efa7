//! Turns what a job did into its row.

use std::time::SystemTime;

use pctl_solve::{Outcome, Status};

use super::process::{Ending, Finished};
use super::worker::{Answer, Failure};
use crate::escape::one_line;
use crate::plan::Case;
use crate::table::row::{BOUND, CPU_LIMIT, MEMORY, SKIPPED, Series, TIMEOUT, status_named};
use crate::usage::PROCESSOR;
use crate::{Question, Row, Verdict};

const NOTE_CHARACTERS: usize = 400;

/// What all rows of a run share.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin<'a> {
    pub series: Series<'a>,
    pub cores: Option<usize>,
}

/// The row of a job that is not run.
pub(super) fn skipped(case: &Case, repeat: usize, origin: Origin) -> Row {
    let Origin { series, cores } = origin;
    let (minimum, expected) = case.instance.expectation(case.configuration.chain_kind());
    let host = nix::unistd::gethostname().unwrap_or_default();
    Row {
        family: case.instance.family.clone(),
        parameters: case.instance.parameters.clone(),
        bound: case.bound(),
        minimum,
        expected,
        configuration: case.configuration.clone(),
        name: case.solver.name.clone(),
        backend_version: case.solver.version.clone(),
        backend_command: case.solver.command.clone(),
        repeat,
        status: Some(Status::Unknown),
        verdict: Verdict::Unknown,
        reason: SKIPPED.to_owned(),
        size: None,
        no_model_up_to: 0,
        wall: None,
        cpu: None,
        crowded: None,
        encode: None,
        solve: None,
        peak_memory: None,
        encoding_size: None,
        refinements: None,
        solver_calls: None,
        work: None,
        threads_used: None,
        timeout: case.rules.timeout.map(|limit| limit.as_secs_f64()),
        cpu_limit: case.rules.cpu_limit.map(|limit| limit.as_secs_f64()),
        cores,
        memory_limit: Some(case.rules.memory_mib as usize),
        formula: case.fingerprint.clone(),
        version: series.version.to_owned(),
        build: series.build.to_owned(),
        label: series.label.to_owned(),
        date: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
        host: host.to_string_lossy().into_owned(),
        processor: one_line(&PROCESSOR),
        note: String::new(),
    }
}

/// The row of a job that ran, unless it was interrupted.
pub(super) fn finished(case: &Case, repeat: usize, origin: Origin, job: Finished) -> Option<Row> {
    let peak_memory = job.usage.peak_bytes as f64 / f64::from(1 << 20);
    let mut row = Row {
        reason: String::new(),
        wall: Some(job.wall.as_secs_f64()),
        cpu: Some(job.usage.cpu_seconds),
        crowded: job.crowded,
        peak_memory: Some(peak_memory),
        ..skipped(case, repeat, origin)
    };
    let mut fail = |verdict, note| (row.status, row.verdict, row.note) = (None, verdict, note);
    match job.ending {
        Ending::Interrupted => return None,
        Ending::Killed => {}
        Ending::Crashed(note) => fail(Verdict::Error, note),
        Ending::Replied(reply) => match reply.result {
            Ok(answer) => enter(answer, case, &mut row),
            Err(Failure::WrongModel(note)) => fail(Verdict::Wrong, note),
            Err(Failure::Other(note)) => fail(Verdict::Error, note),
        },
    }
    // An answer that came past a limit does not count, unless it is wrong.
    if matches!(row.verdict, Verdict::Correct | Verdict::Unknown) {
        if peak_memory > case.rules.memory_mib as f64 {
            (row.verdict, row.reason) = (Verdict::Unknown, MEMORY.to_owned());
        } else if (row.cpu_limit).is_some_and(|limit| job.usage.cpu_seconds > limit) {
            (row.verdict, row.reason) = (Verdict::Unknown, CPU_LIMIT.to_owned());
        } else if case.rules.timeout.is_some_and(|limit| job.wall > limit) {
            (row.verdict, row.reason) = (Verdict::Unknown, TIMEOUT.to_owned());
        }
    }
    row.note = one_line(&row.note.chars().take(NOTE_CHARACTERS).collect::<String>());
    Some(row)
}

/// Says why an outcome is not what the family expects, if it is not.
pub(crate) fn contradiction(case: &Case, outcome: &Outcome) -> Option<String> {
    let (mut row, answer) = (skipped(case, 1, Origin::default()), Answer::of(outcome));
    enter(answer, case, &mut row);
    (row.verdict == Verdict::Wrong).then_some(row.note)
}

fn enter(mut answer: Answer, case: &Case, row: &mut Row) {
    // Whether a controller's states are listed, and how many they are, says nothing of the formula.
    let has_inputs = !case.instance.inputs.is_empty();
    answer.size.take_if(|_| has_inputs);
    row.status = status_named(&answer.status).flatten();
    if row.configuration.question == Question::Verdict {
        // The row answers its own question, to which the bound is nothing.
        row.status = match row.status {
            _ if answer.is_consistent => Some(Status::Sat),
            Some(Status::NoModel) => Some(Status::Unknown),
            status => status,
        };
        answer.reason.get_or_insert((BOUND.into(), String::new()));
    }
    let is_answered = match row.status {
        Some(Status::Sat) => {
            has_inputs || answer.minimal || row.configuration.question != Question::Smallest
        }
        status => matches!(status, Some(Status::NoModel | Status::Unsat)),
    };
    if is_answered {
        row.verdict = Verdict::Correct;
    } else if let Some((reason, explanation)) = answer.reason {
        if reason != TIMEOUT {
            row.note = explanation;
        }
        row.reason = reason;
    }
    (row.size, row.no_model_up_to) = (answer.size, answer.no_model_up_to);
    (row.encode, row.solve) = (answer.encode_seconds, Some(answer.solve_seconds));
    (row.encoding_size, row.refinements) = (answer.constraints, answer.refinements);
    (row.work, row.threads_used) = (answer.work, answer.threads);
    row.solver_calls = answer.solver_calls;
    row.check_expectation(answer.is_consistent);
}
