//! Problems that go to a solver as they are, such as the files of an exported set.

mod dimacs;
mod smtlib;

use std::path::Path;

use pctl_ast::{Source, SourceError, Stop};
use pctl_solve::backends::{Answer, Backend, BackendError, Query};
use pctl_solve::constraints::{Constraints, Logic};

use crate::Expected;

/// The language of a problem. Its name stands in the place of an encoding's.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Format {
    SmtLib,
    Dimacs,
}

impl Format {
    pub fn of_file(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "smt2" => Some(Self::SmtLib),
            "cnf" => Some(Self::Dimacs),
            _ => None,
        }
    }

    pub fn logic(self) -> Logic {
        match self {
            Self::SmtLib => Logic::Arithmetic,
            Self::Dimacs => Logic::Propositional,
        }
    }

    pub fn is_read_by(self, backend: &dyn Backend) -> bool {
        match self {
            Self::SmtLib => backend.reads_scripts(),
            Self::Dimacs => backend.supports(self.logic()),
        }
    }

    /// The backends for a run that names none.
    pub fn default_backends(self) -> &'static [&'static str] {
        match self {
            Self::SmtLib => &["yices", "z3", "cvc5"],
            Self::Dimacs => &["cadical"],
        }
    }

    /// Checks the syntax, and returns the answer that the file states.
    pub fn check(self, source: &Source) -> Result<Option<Expected>, SourceError> {
        Ok(match self {
            Self::SmtLib => smtlib::read(source)?.1,
            Self::Dimacs => dimacs::read(source)?.1,
        })
    }

    /// The backend never sees the answer that the file states.
    pub fn decide(
        self,
        source: &Source,
        backend: &dyn Backend,
        stop: &Stop,
    ) -> Result<Answer, BackendError> {
        let unreadable = |error: SourceError| BackendError::Failed(error.to_string());
        if self == Self::SmtLib {
            return backend.decide_script(smtlib::read(source).map_err(unreadable)?.0, stop);
        }
        let (clauses, _) = dimacs::read(source).map_err(unreadable)?;
        let mut session = backend.start(self.logic(), stop)?;
        session.add(&Constraints::Clauses(clauses.clone()))?;
        match session.check(&Query::default())? {
            Answer::Sat(model) if !clauses.hold_in(&model) => {
                let message = format!("{} returned a wrong model", backend.name());
                Err(BackendError::Failed(message))
            }
            answer => Ok(answer),
        }
    }
}

/// Where `part`, which is a slice of the source's text, stands.
fn error_at(source: &Source, part: &str, message: impl Into<String>) -> SourceError {
    let start = part.as_ptr().addr() - source.text().as_ptr().addr();
    source.error(start..start + part.len(), message)
}
