//! The backend for a solver that reads SMT-LIB on its standard input.

use std::sync::{Arc, OnceLock};

use pctl_ast::Stop;
use pctl_constraints::Logic;

use super::conversation::Conversation;
use super::reply::Reply;
use super::sender::Request;
use super::session::{Assuming, ProcessSession};
use super::solver::RunningSolver;
use super::{Process, VERSION_TIMEOUT};
use crate::{Answer, Backend, BackendError, Session, trial};

const ADVICE: &str = "if it is a SAT solver, add `protocol = \"dimacs\"` to its table, or else \
                      give it the `args` that make it read SMT-LIB on standard input";

#[derive(Clone)]
pub(super) struct SmtLibSolver {
    process: Arc<Process>,
    /// How it takes assumptions, once a failure has raised the question.
    pub assuming: Arc<OnceLock<Assuming>>,
}

impl SmtLibSolver {
    pub fn new(process: Process) -> Self {
        Self {
            process: Arc::new(process),
            assuming: Arc::default(),
        }
    }

    pub fn launch(&self, logic: Logic) -> Result<RunningSolver, BackendError> {
        let args = self.process.arguments(logic);
        RunningSolver::launch(self.name(), &self.process.program()?, &args).map_err(|cause| {
            BackendError::of(self.name(), format!("could not be started: {cause}"))
        })
    }
}

impl Backend for SmtLibSolver {
    fn name(&self) -> &str {
        &self.process.name
    }

    fn version(&self) -> Result<String, BackendError> {
        let stop = Stop::new().child(Some(VERSION_TIMEOUT));
        let request = Request::Info(":version");
        let reply = self.launch(Logic::Propositional)?.ask(request, &stop);
        match reply {
            Ok(Reply::Info(version)) => return Ok(version),
            Ok(reply) if reply.is_unsupported() => {}
            // It may lack only `get-info`, or all of SMT-LIB.
            _ => self.self_test()?,
        }
        Ok("unknown".into())
    }

    fn self_test(&self) -> Result<(), BackendError> {
        trial::run(self).map_err(|error| trial::advise(error, ADVICE))
    }

    fn supports(&self, logic: Logic) -> bool {
        logic == Logic::Propositional || self.process.arithmetic
    }

    fn start(&self, logic: Logic, stop: &Stop) -> Result<Box<dyn Session>, BackendError> {
        Ok(Box::new(ProcessSession::new(self, logic, stop)?))
    }

    fn command_line(&self, logic: Logic) -> Vec<String> {
        self.process.command_line(logic)
    }

    fn reads_scripts(&self) -> bool {
        self.process.arithmetic
    }

    fn decide_script(&self, commands: String, stop: &Stop) -> Result<Answer, BackendError> {
        let solver = self.launch(Logic::Arithmetic)?;
        Conversation::new(solver, Request::Script(commands), stop).decide(&[], Assuming::Command)
    }
}
