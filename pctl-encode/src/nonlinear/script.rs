//! SMT-LIB text, and the limit on its size.

use std::ops::Range;

use pctl_ast::Stop;

use super::Written;
use crate::EncodeError;

const MAX_BYTES: usize = 64 << 20;

/// Whatever is written for a pair of states, or for a state, takes about this much text or more.
const LEAST_BYTES_PER_PAIR: usize = 20;
const LEAST_BYTES_PER_STATE: usize = 60;

/// The commands so far. Writing fails once they are too long, or the signal has fired.
pub(super) struct Script<'a> {
    text: String,
    size: usize,
    stop: &'a Stop,
}

impl<'a> Script<'a> {
    pub fn new(size: usize, stop: &'a Stop) -> Self {
        let text = String::new();
        Self { text, size, stop }
    }

    pub fn states(&self) -> Range<usize> {
        0..self.size
    }

    pub fn into_text(self) -> String {
        self.text
    }

    pub fn poll(&self) -> Written {
        Ok(self.stop.check()?)
    }

    /// Refuses at once if `count` blocks, each about every pair of states, would not fit.
    pub fn expect_matrices(&self, count: usize) -> Written {
        let row = self.size.saturating_mul(LEAST_BYTES_PER_PAIR);
        let matrix = (row.saturating_add(LEAST_BYTES_PER_STATE)).saturating_mul(self.size);
        self.check_length(matrix.saturating_mul(count))
    }

    pub fn declare(&mut self, name: &str, sort: &str) -> Written {
        self.line(&format!("(declare-fun {name} () {sort})"))
    }

    pub fn define(&mut self, name: &str, condition: &str) -> Written {
        self.line(&format!("(define-fun {name} () Bool {condition})"))
    }

    pub fn assert(&mut self, condition: &str) -> Written {
        match condition {
            "true" => Ok(()),
            _ => self.line(&format!("(assert {condition})")),
        }
    }

    /// Escaped to printable ASCII, a user's text cannot end the comment.
    pub fn comment(&mut self, text: &str) -> Written {
        let mut line = String::from("; ");
        for character in text.chars() {
            match character {
                ' '..='~' => line.push(character),
                _ => line.extend(character.escape_default()),
            }
        }
        self.line(&line)
    }

    fn line(&mut self, line: &str) -> Written {
        self.poll()?;
        self.check_length(self.text.len() + line.len() + 1)?;
        self.text.extend([line, "\n"]);
        Ok(())
    }

    fn check_length(&self, bytes: usize) -> Written {
        if bytes <= MAX_BYTES {
            return Ok(());
        }
        Err(EncodeError::TooLarge(format!(
            "the script for ordinary chains of size {} is over the limit of {} MiB; \
             lower the bound or the step bounds of the formula",
            self.size,
            MAX_BYTES >> 20
        )))
    }
}

pub(super) fn all(conditions: impl IntoIterator<Item = String>) -> String {
    apply("and", "true", Some("false"), conditions)
}

pub(super) fn any(conditions: impl IntoIterator<Item = String>) -> String {
    apply("or", "false", Some("true"), conditions)
}

pub(super) fn sum(numbers: impl IntoIterator<Item = String>) -> String {
    apply("+", "0", None, numbers)
}

pub(super) fn implies(premise: &str, conclusion: &str) -> String {
    match (premise, conclusion) {
        ("false", _) | (_, "true") => "true".into(),
        ("true", _) => conclusion.into(),
        _ => format!("(=> {premise} {conclusion})"),
    }
}

/// The standard wants two operands or more.
fn apply(
    operator: &str,
    neutral: &str,
    absorbing: Option<&str>,
    operands: impl IntoIterator<Item = String>,
) -> String {
    let mut operands = Vec::from_iter(operands.into_iter().filter(|operand| operand != neutral));
    if let Some(absorbing) = absorbing.filter(|&value| operands.iter().any(|each| each == value)) {
        return absorbing.into();
    }
    match operands.len() {
        0 => neutral.into(),
        1 => operands.remove(0),
        _ => format!("({operator} {})", operands.join(" ")),
    }
}
