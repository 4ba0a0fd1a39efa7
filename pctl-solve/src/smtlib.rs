//! The bounded satisfiability problem as an SMT-LIB benchmark.

use std::fmt::Display;
use std::io::{self, Write};

use pctl_ast::{Formula, Stop};
use pctl_constraints::SmtLib;
use pctl_encode::paper::{Reduction, Style};
use pctl_encode::{EncodeError, internal};

use crate::search::without_sums;
use crate::{Encoding, MAX_BOUND, Reason};

const SOME_LEMMAS: &str = "The lemmas of its linear arithmetic are too many to list, and some are \
                           left out: unsat holds of the formula, and sat may not";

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

/// What the header of a script says beyond pctl's own words.
#[derive(Debug, Clone, Default)]
pub struct Header {
    /// Whether the script is satisfiable, if that is known.
    pub status: Option<bool>,
    /// The lines of `:source` before ours, such as `Generated on: 2026-01-31`.
    pub fields: Vec<String>,
    /// The lines after ours.
    pub remarks: Vec<String>,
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
    let header = Header::default();
    write_script(formula, bound, Some(encoding), &header, stop, out)
}

/// Writes an SMT-LIB 2.6 script in QF_NRA that is `sat` exactly if `formula` holds in a Markov chain
/// of at most `bound` states, whose probabilities may be any real numbers, even irrational ones.
/// Nothing is written until the whole encoding has been built.
pub fn write_ordinary_smtlib(
    formula: &Formula,
    bound: usize,
    stop: &Stop,
    out: &mut dyn Write,
) -> Result<(), WriteError> {
    write_script(formula, bound, None, &Header::default(), stop, out)
}

/// Writes the script for simple chains in an encoding or, with none, that for ordinary chains.
///
/// If the lemmas of the formula's arithmetic are too many to list, any of these scripts may be `sat`
/// with no such model. Its header then says so, and one whose status is to be `unsat` is refused.
pub fn write_script(
    formula: &Formula,
    bound: usize,
    encoding: Option<Encoding>,
    header: &Header,
    stop: &Stop,
    out: &mut dyn Write,
) -> Result<(), WriteError> {
    check_bound(bound)?;
    let (formula, is_exact) = without_sums(formula, stop).map_err(EncodeError::from)?;
    let (formula, mut header) = (&*formula, header.clone());
    if !is_exact && header.status == Some(false) {
        let limit = "the lemmas of its arithmetic are too many to list, so it may not be unsat";
        return Err(WriteError::Limit(Reason::Limit(limit.into())));
    } else if !is_exact {
        header.remarks.push(SOME_LEMMAS.into());
    }
    let Some(encoding) = encoding else {
        let commands = internal::nonlinear_commands(formula, bound, stop)?;
        let chain = format!("with real probabilities whose size is at most {bound}");
        header.write("QF_NRA", "ordinary chains", &chain, out)?;
        return write_commands(commands.lines(), stop, out);
    };
    let style = encoding.paper_style().ok_or_else(|| {
        WriteError::Options(format!(
            "the {encoding} encoding grows while it is solved, so no one script states it; \
             use the encoding `paper` or `paper-unsimplified`"
        ))
    })?;
    let reduction = Reduction::new(formula, bound, style, stop)?;
    let chain =
        format!("of fair coin tosses whose size, hidden states included, is at most {bound}");
    header.write("QF_UFLRA", &format!("encoding {encoding}"), &chain, out)?;
    write_commands(SmtLib::new(reduction.assertions()).commands(), stop, out)
}

fn check_bound(bound: usize) -> Result<(), WriteError> {
    if !(1..=MAX_BOUND).contains(&bound) {
        let message = format!("the bound must be from 1 to the limit of {MAX_BOUND}, not {bound}");
        return Err(WriteError::Options(message));
    }
    Ok(())
}

impl Header {
    fn write(
        &self,
        logic: &str,
        variant: &str,
        chain: &str,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let own = [
            format!("Generator: pctl {}, {variant}", env!("CARGO_PKG_VERSION")),
            "Application: bounded satisfiability of PCTL".into(),
            "Target solver: Yices, Z3, cvc5".into(),
            "Publications: N. Bertrand, J. Fearnley, S. Schewe, Bounded Satisfiability for PCTL, 2012"
                .into(),
            format!("Does a PCTL formula hold in a Markov chain {chain}?"),
        ];
        // These would end the quoted symbol, or start a field.
        let is_unsafe = |c: char| c == '|' || c == '\\' || c.is_control();
        let lines = self.fields.iter().chain(&own).chain(&self.remarks);
        let lines = Vec::from_iter(lines.map(|line| line.replace(is_unsafe, " ")));
        // The library wants a line for each field, which cvc5 1.0 reads from a file but not from a pipe.
        let source = match self.fields.is_empty() {
            true => lines.join(". "),
            false => format!("\n{}\n", lines.join("\n")),
        };
        let status = match self.status {
            Some(true) => "sat",
            Some(false) => "unsat",
            None => "unknown",
        };
        write!(
            out,
            r#"(set-info :smt-lib-version 2.6)
(set-logic {logic})
(set-info :source |{source}|)
(set-info :license "https://creativecommons.org/licenses/by/4.0/")
(set-info :category "crafted")
(set-info :status {status})
"#
        )
    }
}

fn write_commands(
    commands: impl Iterator<Item = impl Display>,
    stop: &Stop,
    out: &mut dyn Write,
) -> Result<(), WriteError> {
    for command in commands {
        stop.check().map_err(EncodeError::from)?;
        writeln!(out, "{command}")?;
    }
    Ok(out.write_all(b"(check-sat)\n(exit)\n")?)
}
