//! What a SAT solver has said, in the style of the SAT competitions, of MiniSat or of Yices.

use super::run::{Finished, Source};
use crate::process::guard::Ending;
use crate::process::reply::excerpt;

/// CryptoMiniSat's exit status at one of its own limits.
const GAVE_UP: i32 = 15;

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
pub(super) enum StatusLine {
    #[strum(to_string = "`SATISFIABLE`")]
    Sat,
    #[strum(to_string = "`UNSATISFIABLE`")]
    Unsat,
    #[strum(to_string = "`UNKNOWN`")]
    Unknown,
}

/// The errors of its methods complete "the solver …".
#[derive(Default)]
pub(super) struct Report {
    verdict: Option<StatusLine>,
    values: Vec<Option<bool>>,
    /// The last number of the model so far. A whole model ends in 0.
    last: Option<i32>,
    /// Whether bare numbers on standard output are a model, as in MiniSat's result file.
    has_result_in_output: bool,
}

impl StatusLine {
    fn parse(word: &[u8]) -> Option<Self> {
        match word {
            b"SATISFIABLE" | b"SAT" | b"sat" => Some(Self::Sat),
            b"UNSATISFIABLE" | b"UNSAT" | b"unsat" => Some(Self::Unsat),
            b"UNKNOWN" | b"INDETERMINATE" | b"INDET" | b"unknown" => Some(Self::Unknown),
            _ => None,
        }
    }
}

impl Report {
    pub fn new(variables: usize) -> Self {
        Self {
            values: vec![None; variables],
            ..Self::default()
        }
    }

    /// Takes a line. Any that is no verdict, model or error is skipped, as MiniSat marks no comments.
    pub fn read(&mut self, source: Source, line: &[u8]) -> Result<(), String> {
        let line = line.trim_ascii();
        if is_error(line) {
            return Err(format!("reported an error: {}", excerpt(line)));
        }
        if source == Source::Errors {
            return Ok(());
        }
        let end_of_word = line.iter().position(u8::is_ascii_whitespace);
        let (first, rest) = line.split_at(end_of_word.unwrap_or(line.len()));
        let is_result = source == Source::ResultFile || self.has_result_in_output;
        match (first, rest.trim_ascii()) {
            (b"s", word) => {
                let nonsense = || format!("printed `{}` instead of a verdict", excerpt(line));
                self.conclude(StatusLine::parse(word).ok_or_else(nonsense)?)
            }
            (b"v", numbers) => self.assign(numbers),
            // CaDiCaL has no `s` line for this.
            (b"c", b"UNKNOWN") => self.conclude(StatusLine::Unknown),
            ([b'-' | b'0'..=b'9', ..], _) if is_result => self.assign(line),
            _ => {
                self.has_result_in_output |= line.eq_ignore_ascii_case(b"SAT");
                StatusLine::parse(line).map_or(Ok(()), |verdict| self.conclude(verdict))
            }
        }
    }

    fn conclude(&mut self, verdict: StatusLine) -> Result<(), String> {
        match self.verdict.replace(verdict) {
            Some(first) if first != verdict => Err(format!("answered both {first} and {verdict}")),
            _ => Ok(()),
        }
    }

    fn assign(&mut self, numbers: &[u8]) -> Result<(), String> {
        let words = numbers.split(u8::is_ascii_whitespace);
        for word in words.filter(|word| !word.is_empty()) {
            let wrong = |why| format!("returned a wrong model: `{}` {why}", excerpt(word));
            let number = str::from_utf8(word).ok().and_then(|it| it.parse().ok());
            let number: i32 = number.ok_or_else(|| wrong("is no literal"))?;
            self.last = Some(number);
            let Some(index) = (number.unsigned_abs() as usize).checked_sub(1) else {
                continue;
            };
            let value = self.values.get_mut(index);
            let value = value.ok_or_else(|| wrong("is not in the problem"))?;
            if value.replace(number > 0) == Some(number < 0) {
                return Err(wrong("follows its negation"));
            }
        }
        Ok(())
    }

    /// The verdict, if the exit status and all that was printed agree with it.
    pub fn verdict(&self, run: &Finished, exits_with_verdict: bool) -> Result<StatusLine, String> {
        let (ending, diagnostics) = (run.ending, &run.diagnostics);
        let Some(verdict) = self.verdict else {
            return Err(diagnostics.after(format_args!("{ending} before it answered")));
        };
        let agrees = match (verdict, ending) {
            (StatusLine::Sat, Ending::Exit(0 | 10)) | (StatusLine::Unsat, Ending::Exit(20)) => true,
            // Nothing can check this verdict, so it needs every sign that the solver can give.
            (StatusLine::Unsat, Ending::Exit(0)) => !exits_with_verdict,
            (StatusLine::Unknown, Ending::Exit(0 | GAVE_UP)) => true,
            _ => false,
        };
        if !agrees {
            return Err(diagnostics.after(format_args!("answered {verdict} but {ending}")));
        }
        if verdict == StatusLine::Unsat && self.has_values() {
            return Err(format!("answered {verdict} and gave a model"));
        }
        Ok(verdict)
    }

    pub fn has_values(&self) -> bool {
        self.last.is_some()
    }

    /// The value of each variable that has one.
    pub fn model(&self) -> Result<&[Option<bool>], String> {
        match self.last {
            Some(0) => Ok(&self.values),
            Some(_) => Err("returned a partial model, with no 0 at its end".into()),
            None => Err("answered `SATISFIABLE` and gave no model".into()),
        }
    }
}

fn is_error(line: &[u8]) -> bool {
    ["(error", "error", "parse error"].iter().any(|start| {
        let split = line.split_at_checked(start.len());
        split.is_some_and(|(head, rest)| {
            head.eq_ignore_ascii_case(start.as_bytes())
                && !rest.first().is_some_and(u8::is_ascii_alphabetic)
        })
    })
}
