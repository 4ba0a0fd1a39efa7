//! A library that was not compiled in.

use pctl_ast::Stop;
use pctl_constraints::Logic;

use crate::{Backend, BackendError, Session};

/// A backend whose feature, of the same name, is off.
pub(super) struct Absent(pub &'static str);

impl Absent {
    fn error(&self) -> BackendError {
        BackendError::Unavailable(format!(
            "{0} is not compiled in: run `scripts/install-solvers`, then `. .tools/env`, and build \
             with `--features {0}`",
            self.0
        ))
    }
}

impl Backend for Absent {
    fn name(&self) -> &str {
        self.0
    }

    fn version(&self) -> Result<String, BackendError> {
        Err(self.error())
    }

    fn supports(&self, _: Logic) -> bool {
        true
    }

    fn start(&self, _: Logic, _: &Stop) -> Result<Box<dyn Session>, BackendError> {
        Err(self.error())
    }
}
