//! What encodings say and backends read.

mod assertions;
mod clauses;
#[doc(hidden)]
pub mod internal;
mod smtlib;

use std::sync::Arc;

pub use assertions::{Assertions, Function, Operator, Sort, Term, TermId};
pub use clauses::{Assignment, Clauses, Literal};
pub use smtlib::SmtLib;

/// A batch of constraints. The batches of one session are all of one kind.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Constraints {
    /// Propositional clauses.
    Clauses(Clauses),
    /// A whole QF_UFLRA problem. Its session gets this one batch and one check, with no assumptions.
    Assertions(Arc<Assertions>),
}

/// What a backend must understand to solve an encoding.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Logic {
    /// Clauses over Boolean variables.
    Propositional,
    /// QF_UFLRA: uninterpreted functions and linear real arithmetic.
    Arithmetic,
}

impl Logic {
    /// The SMT-LIB logic that covers it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Propositional => "QF_UF",
            Self::Arithmetic => "QF_UFLRA",
        }
    }
}
