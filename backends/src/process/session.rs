//! A session with an SMT-LIB solver, which outlives the process if that lacks a command.

use std::sync::Arc;

use pctl_ast::Stop;
use pctl_constraints::{Constraints, Literal, Logic};

use super::conversation::Conversation;
use super::sender::Request;
use super::smtlib::SmtLibSolver;
use crate::{Answer, Backend, BackendError, Query, Session, trial};

/// A way to make assumptions hold in one check only.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Assuming {
    /// `check-sat-assuming`
    Command,
    /// Assertions between `push` and `pop`.
    Scope,
    /// Assertions in a process that is then replaced.
    Restart,
}

pub(super) struct ProcessSession {
    backend: SmtLibSolver,
    logic: Logic,
    stop: Stop,
    batches: Vec<Arc<Constraints>>,
    /// `None` if the next check needs a new process.
    conversation: Option<Conversation>,
    /// An error is final, so that a faulty solver is not tried until it says something else.
    broken: Option<BackendError>,
}

impl ProcessSession {
    pub fn new(backend: &SmtLibSolver, logic: Logic, stop: &Stop) -> Result<Self, BackendError> {
        let mut session = Self {
            backend: backend.clone(),
            logic,
            stop: stop.clone(),
            batches: Vec::new(),
            conversation: None,
            broken: None,
        };
        session.conversation = Some(session.converse()?);
        Ok(session)
    }

    /// A new process that has been told all constraints so far.
    fn converse(&self) -> Result<Conversation, BackendError> {
        self.stop.check()?;
        let solver = self.backend.launch(self.logic)?;
        let mut conversation = Conversation::new(solver, Request::Begin(self.logic), &self.stop);
        self.batches.iter().for_each(|it| conversation.add(it));
        Ok(conversation)
    }

    fn decide(&mut self, assumptions: &[Literal], way: Assuming) -> Result<Answer, BackendError> {
        let mut conversation = (self.conversation.take()).map_or_else(|| self.converse(), Ok)?;
        // After an error the process goes, as a late reply could pass for the next answer.
        let answer = conversation.decide(assumptions, way)?;
        self.conversation = conversation.can_go_on.then_some(conversation);
        Ok(answer)
    }

    fn decide_somehow(&mut self, assumptions: &[Literal]) -> Result<Answer, BackendError> {
        let known = self.backend.assuming.get().copied();
        let answer = self.decide(assumptions, known.unwrap_or(Assuming::Command));
        let failed = matches!(answer, Err(BackendError::Failed(_)));
        if !failed || known.is_some() || assumptions.is_empty() {
            return answer;
        }
        // Solvers refuse a command in many ways. Only a trial tells a refusal from a fault.
        let mut ways = [Assuming::Command, Assuming::Scope, Assuming::Restart].into_iter();
        let working = ways.find(|&way| self.passes_trial(way) == Ok(true));
        match working.map(|way| *self.backend.assuming.get_or_init(|| way)) {
            Some(Assuming::Command) | None => answer,
            Some(way) => self.decide(assumptions, way),
        }
    }

    /// Whether an assumption holds in its check, and is gone in the next.
    fn passes_trial(&self, way: Assuming) -> Result<bool, BackendError> {
        let stop = self.stop.child(Some(trial::TIMEOUT));
        let mut session = Self::new(&self.backend, Logic::Propositional, &stop)?;
        session.add(&Constraints::Clauses(trial::satisfiable()))?;
        let refuted = session.decide(&[trial::CONTRADICTION], way)? == Answer::Unsat;
        let opposite = [!trial::CONTRADICTION];
        Ok(refuted && matches!(session.decide(&opposite, way)?, Answer::Sat(_)))
    }
}

impl Session for ProcessSession {
    fn add(&mut self, constraints: &Constraints) -> Result<(), BackendError> {
        self.stop.check()?;
        let (Constraints::Clauses(_) | Constraints::Assertions(_)) = constraints else {
            let what = "cannot take constraints of this kind";
            return Err(BackendError::of(self.backend.name(), what));
        };
        let batch = Arc::new(constraints.clone());
        if let Some(conversation) = &mut self.conversation {
            conversation.add(&batch);
        }
        self.batches.push(batch);
        Ok(())
    }

    fn check(&mut self, query: &Query) -> Result<Answer, BackendError> {
        if let Some(error) = &self.broken {
            return Err(error.clone());
        }
        let answer = self.decide_somehow(&query.assumptions);
        answer.inspect_err(|error| self.broken = Some(error.clone()))
    }
}
