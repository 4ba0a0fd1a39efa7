//! The bounded satisfiability problem as an SMT-LIB benchmark.

use std::io::{self, Write};

use pctl_ast::{Formula, Stop};
use pctl_constraints::SmtLib;
use pctl_encode::EncodeError;
use pctl_encode::paper::{Reduction, Style};

use crate::{Encoding, MAX_BOUND, Reason};

/// Why a script was not written in full.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The encoding or the bound cannot work. The text says what to change.
    #[error("{0}")]
    Options(String),
    /// The stop signal fired, or the encoding is too large.
    #[error(transparent)]
    Limit(Reason),
    /// The destination refused the text.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl From<EncodeError> for WriteError {
    fn from(error: EncodeError) -> Self {
        Self::Limit(match error {
            EncodeError::Stopped(stopped) => stopped.into(),
            other => Reason::Limit(other.to_string()),
        })
    }
}

impl Encoding {
    /// The variant of the paper's reduction that this is, if it is one.
    pub(crate) fn paper_style(self) -> Option<Style> {
        match self {
            Self::Lazy => None,
            Self::Paper => Some(Style::Inlined),
            Self::PaperUnsimplified => Some(Style::Unsimplified),
        }
    }
}

/// Writes an SMT-LIB 2.6 script that is `sat` exactly if `formula` has a model of at most `bound`
/// states. Nothing is written until the whole encoding has been built.
pub fn write_smtlib(
    formula: &Formula,
    bound: usize,
    encoding: Encoding,
    stop: &Stop,
    out: &mut dyn Write,
) -> Result<(), WriteError> {
    let style = encoding.paper_style().ok_or_else(|| {
        WriteError::Options(format!(
            "the {encoding} encoding grows while it is solved, so no one script states it; \
             use the encoding `paper` or `paper-unsimplified`"
        ))
    })?;
    if !(1..=MAX_BOUND).contains(&bound) {
        let message = format!("the bound must be from 1 to the limit of {MAX_BOUND}, not {bound}");
        return Err(WriteError::Options(message));
    }
    let reduction = Reduction::new(formula, bound, style, stop)?;

    // One line, because cvc5 1.0 cannot read a symbol of several lines from a pipe.
    let source = format!(
        "Generator: pctl {}, encoding {encoding}. Application: bounded satisfiability of PCTL. \
         Target solver: Yices, Z3, cvc5. \
         Publications: N. Bertrand, J. Fearnley, S. Schewe, Bounded Satisfiability for PCTL, 2012. \
         Description: does a PCTL formula hold in a Markov chain of fair coin tosses whose size, \
         hidden states included, is at most {bound}?",
        env!("CARGO_PKG_VERSION")
    );
    write!(
        out,
        r#"(set-info :smt-lib-version 2.6)
(set-logic QF_UFLRA)
(set-info :source |{source}|)
(set-info :license "https://creativecommons.org/licenses/by/4.0/")
(set-info :category "crafted")
(set-info :status unknown)
"#
    )?;
    for command in SmtLib::new(reduction.assertions()).commands() {
        stop.check().map_err(EncodeError::from)?;
        writeln!(out, "{command}")?;
    }
    Ok(out.write_all(b"(check-sat)\n(exit)\n")?)
}
