//! Sends commands through `rsmt2`, from a thread that may block for as long as the solver likes.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use itertools::Itertools;
use pctl_constraints::{Clauses, Constraints, Literal, Logic, SmtLib};
use rsmt2::{SmtRes, Solver};

/// What a solver says to [`Request::Echo`].
pub(super) const ECHO: &str = "pctl";

/// The standard has every command acknowledged, which would pass for a flood.
const QUIET: &str = "(set-option :print-success false)";

/// How long a killed solver may take to be reaped.
const REAP_TIMEOUT: Duration = Duration::from_millis(500);

pub(super) enum Request {
    Begin(Logic),
    /// Begins with these commands, which set their own logic.
    Script(String),
    Add(Arc<Constraints>),
    Check(Vec<Literal>),
    Assert(Vec<Literal>),
    Push,
    Pop,
    /// Asks for this many values: of all variables, or of all observed terms.
    Values(usize),
    Info(&'static str),
    Echo,
}

/// The queue of a solver's commands. Dropping it reaps the solver, which must be dead by then.
pub(super) struct Sender {
    requests: Option<mpsc::Sender<Request>>,
    /// Disconnects when the thread ends.
    finished: Receiver<()>,
}

struct Writer {
    solver: Solver<()>,
    /// The terms whose values make up a solution, each after a space.
    observed: String,
    variables: usize,
}

impl Sender {
    pub fn new(solver: Solver<()>) -> io::Result<Self> {
        let (requests, queue) = mpsc::channel();
        let (running, finished) = mpsc::channel();
        let thread = std::thread::Builder::new().name("solver-input".into());
        thread.spawn(move || {
            let mut writer = Writer {
                solver,
                observed: String::new(),
                variables: 0,
            };
            // After a failed write nothing more is sent, so no verdict can follow. The solver's
            // output explains the failure, and it is kept unreaped until the queue is dropped.
            let _ = queue.iter().try_for_each(|request| writer.send(request));
            queue.iter().for_each(drop);
            drop((writer, running));
        })?;
        Ok(Self {
            requests: Some(requests),
            finished,
        })
    }

    pub fn send(&self, request: Request) {
        if let Some(requests) = &self.requests {
            // The thread listens for as long as `requests` exists.
            let _ = requests.send(request);
        }
    }
}

impl Drop for Sender {
    fn drop(&mut self) {
        self.requests = None;
        let _: Result<(), RecvTimeoutError> = self.finished.recv_timeout(REAP_TIMEOUT);
    }
}

impl Writer {
    fn send(&mut self, request: Request) -> SmtRes<()> {
        let solver = &mut self.solver;
        match request {
            Request::Begin(logic) => {
                writeln!(solver, "{QUIET}")?;
                solver.produce_models()?;
                solver.set_custom_logic(logic.name())?;
            }
            Request::Script(commands) => writeln!(solver, "{QUIET}\n{commands}")?,
            Request::Add(constraints) => self.add(&constraints)?,
            Request::Check(assumptions) if assumptions.is_empty() => {
                solver.print_check_sat()?;
            }
            Request::Check(assumptions) => {
                // On one line, unlike `rsmt2`'s, so that a wrapper can filter commands.
                let literals = assumptions.into_iter().map(literal).join(" ");
                writeln!(solver, "(check-sat-assuming ({literals}))")?;
            }
            Request::Assert(literals) => {
                for unit in literals {
                    writeln!(solver, "(assert {})", literal(unit))?;
                }
            }
            Request::Push => writeln!(solver, "(push 1)")?,
            Request::Pop => writeln!(solver, "(pop 1)")?,
            Request::Values(_) => writeln!(solver, "(get-value ({}))", self.observed.trim_start())?,
            Request::Info(keyword) => writeln!(solver, "(get-info {keyword})")?,
            Request::Echo => writeln!(solver, "(echo \"{ECHO}\")")?,
        }
        Ok(self.solver.flush()?)
    }

    /// Writes through `Solver`'s buffer, since its `assert` makes a system call every time.
    fn add(&mut self, constraints: &Constraints) -> io::Result<()> {
        match constraints {
            Constraints::Clauses(clauses) => self.add_clauses(clauses),
            Constraints::Assertions(assertions) => {
                let text = SmtLib::new(assertions);
                let observed = assertions.observed().iter();
                self.observed = observed.map(|&id| format!(" {}", text.term(id))).collect();
                let mut commands = text.commands();
                commands.try_for_each(|command| writeln!(self.solver, "{command}"))
            }
            _ => Err(io::ErrorKind::Unsupported.into()),
        }
    }

    fn add_clauses(&mut self, clauses: &Clauses) -> io::Result<()> {
        while self.variables < clauses.variables() {
            self.variables += 1;
            let name = literal(Literal::positive(self.variables));
            writeln!(self.solver, "(declare-fun {name} () Bool)")?;
            self.observed.extend([" ", &name]);
        }
        for clause in clauses.iter() {
            let literals = clause.iter().copied().map(literal).join(" ");
            match clause.len() {
                0 => writeln!(self.solver, "(assert false)")?,
                1 => writeln!(self.solver, "(assert {literals})")?,
                _ => writeln!(self.solver, "(assert (or {literals}))")?,
            }
        }
        Ok(())
    }
}

fn literal(literal: Literal) -> String {
    if literal.dimacs() > 0 {
        format!("v{}", literal.variable())
    } else {
        format!("(not v{})", literal.variable())
    }
}
