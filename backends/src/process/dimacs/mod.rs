//! The backend for a SAT solver that reads DIMACS. Each check is one run of its program.

mod problem;
mod report;
mod run;
mod scratch;
mod version;

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use pctl_ast::Stop;
use pctl_constraints::{Constraints, Literal, Logic};
use problem::Problem;
use report::{Report, StatusLine};
use run::{Finished, Run};
use scratch::Scratch;

use super::Process;
use super::guard::Ending;
use crate::{Answer, Backend, BackendError, Query, Session, trial};

/// In `args`, these stand for the paths of the two files.
const PROBLEM: &str = "{problem}";
const RESULT: &str = "{result}";

/// What may follow `args`, in the order of trial. The result file does not come first, because
/// many solvers would write a proof to it. Some print a model only when asked.
const ENDINGS: [&[&str]; 4] = [&[PROBLEM], &[PROBLEM, RESULT], &[], &["--model", PROBLEM]];

const ADVICE: &str = "check its `args`, where `{problem}` and `{result}` stand for its files; if \
                      it is an SMT solver, remove `protocol`";

#[derive(Clone)]
pub(super) struct DimacsSolver {
    process: Arc<Process>,
    convention: Arc<OnceLock<Convention>>,
}

/// How a solver is called and how it exits, as a trivial problem has shown.
#[derive(Clone, Copy)]
struct Convention {
    ending: &'static [&'static str],
    /// Whether its exit status tells the verdict. That of a wrapper script is often 0.
    exits_with_verdict: bool,
}

struct DimacsSession {
    backend: DimacsSolver,
    program: PathBuf,
    stop: Stop,
    problem: Problem,
    /// An error is final, so that a faulty solver is not tried until it says something else.
    broken: Option<BackendError>,
}

impl DimacsSolver {
    pub fn new(process: Process) -> Self {
        Self {
            process: Arc::new(process),
            convention: Arc::default(),
        }
    }

    fn failure(&self, what: impl std::fmt::Display) -> BackendError {
        BackendError::of(self.name(), what)
    }
}

impl Backend for DimacsSolver {
    fn name(&self) -> &str {
        &self.process.name
    }

    fn version(&self) -> Result<String, BackendError> {
        let told = version::ask(&self.process.program()?, &self.process.args);
        Ok(told.unwrap_or_else(|| "unknown".into()))
    }

    fn self_test(&self) -> Result<(), BackendError> {
        trial::run(self).map_err(|error| trial::advise(error, ADVICE))
    }

    fn supports(&self, logic: Logic) -> bool {
        logic == Logic::Propositional
    }

    fn start(&self, logic: Logic, stop: &Stop) -> Result<Box<dyn Session>, BackendError> {
        stop.check()?;
        if !self.supports(logic) {
            return Err(BackendError::no_arithmetic(self.name()));
        }
        Ok(Box::new(DimacsSession {
            backend: self.clone(),
            program: self.process.program()?,
            stop: stop.clone(),
            problem: Problem::default(),
            broken: None,
        }))
    }

    fn command_line(&self, logic: Logic) -> Vec<String> {
        self.process.command_line(logic)
    }
}

impl DimacsSession {
    fn decide(&self, assumptions: &[Literal]) -> Result<Answer, BackendError> {
        let convention = match self.backend.convention.get() {
            Some(&convention) => convention,
            None => match self.learn_convention()? {
                Some(convention) => *self.backend.convention.get_or_init(|| convention),
                None => return Ok(gave_up()),
            },
        };
        let (report, finished) = self.run(&self.problem, assumptions, convention.ending)?;
        let verdict = report.verdict(&finished, convention.exits_with_verdict);
        let answer = verdict.and_then(|verdict| match verdict {
            StatusLine::Sat => self.problem.solution(&report, assumptions).map(Answer::Sat),
            StatusLine::Unsat => Ok(Answer::Unsat),
            StatusLine::Unknown => Ok(gave_up()),
        });
        answer.map_err(|what| self.backend.failure(what))
    }

    /// Finds the call to which the solver answers with a model. `None` if it gives up.
    fn learn_convention(&self) -> Result<Option<Convention>, BackendError> {
        let mut problem = Problem::default();
        problem.add(&trial::satisfiable(), &self.stop)?;
        let is_placed = |file: &str| self.backend.process.args.iter().any(|it| it.contains(file));
        let mut endings = ENDINGS.to_vec();
        endings.retain(|ending| !ending.iter().any(|file| is_placed(file)));
        // The call that got furthest has the error that says most.
        let (mut unanswered, mut wrong) = (None, None);
        for ending in endings {
            let (report, finished) = match self.run(&problem, &[], ending) {
                Err(error @ BackendError::Failed(_)) => {
                    unanswered.get_or_insert(error);
                    continue;
                }
                other => other?,
            };
            let (slot, what) = match report.verdict(&finished, false) {
                Ok(StatusLine::Sat) => match problem.solution(&report, &[]) {
                    Ok(_) => {
                        return Ok(Some(Convention {
                            ending,
                            exits_with_verdict: finished.ending != Ending::Exit(0),
                        }));
                    }
                    Err(what) if report.has_values() => return Err(self.backend.failure(what)),
                    Err(what) => (&mut wrong, what),
                },
                Ok(StatusLine::Unsat) => (&mut wrong, "refuted a satisfiable problem".into()),
                Ok(StatusLine::Unknown) => return Ok(None),
                Err(what) => (&mut unanswered, what),
            };
            slot.get_or_insert(self.backend.failure(what));
        }
        wrong.or(unanswered).map_or(Ok(None), Err)
    }

    fn run(
        &self,
        problem: &Problem,
        assumptions: &[Literal],
        ending: &[&str],
    ) -> Result<(Report, Finished), BackendError> {
        self.stop.check()?;
        let scratch = || Scratch::new().map_err(|error| self.no_file(error));
        let (input, result) = (&scratch()?, &scratch()?);
        let written = problem.write(&input.file, assumptions, &self.stop);
        self.stop.check()?;
        written.map_err(|error| self.no_file(error))?;

        let args = self.backend.process.args.iter().map(String::as_str);
        let args = args.chain(ending.iter().copied());
        let args = args.map(|it| {
            it.replace(PROBLEM, &input.path)
                .replace(RESULT, &result.path)
        });
        let values = problem.variables(assumptions);
        let run = Run {
            name: self.backend.name(),
            input,
            result,
            values,
        };
        let mut report = Report::new(values);
        let read = |source, line: &[u8]| report.read(source, line);
        let finished = run.finish(&self.program, args, &self.stop, read)?;
        Ok((report, finished))
    }

    fn no_file(&self, error: std::io::Error) -> BackendError {
        let folder = std::env::temp_dir();
        self.backend.failure(format_args!(
            "needs a file in {}, which cannot be written: {error}; set TMPDIR to another folder",
            folder.display()
        ))
    }
}

fn gave_up() -> Answer {
    Answer::Unknown("it answered `UNKNOWN`".into())
}

impl Session for DimacsSession {
    fn add(&mut self, constraints: &Constraints) -> Result<(), BackendError> {
        match constraints {
            Constraints::Clauses(clauses) => Ok(self.problem.add(clauses, &self.stop)?),
            _ => Err(BackendError::no_arithmetic(self.backend.name())),
        }
    }

    fn check(&mut self, query: &Query) -> Result<Answer, BackendError> {
        if let Some(error) = &self.broken {
            return Err(error.clone());
        }
        let answer = self.decide(&query.assumptions);
        answer.inspect_err(|error| self.broken = Some(error.clone()))
    }
}
