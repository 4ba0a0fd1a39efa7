//! Specifications with inputs.

mod checker;
mod known;
mod ltlsynt;
mod random;
mod written_out;

use pctl_ast::{ParseOptions, Source, SourceError, Specification};
use pctl_solve::Options;

use crate::support::Setting;

/// `inputs` and `assumed` are separated by commas.
pub fn try_read(text: &str, inputs: &str, assumed: &str) -> Result<Specification, SourceError> {
    let list = |all: &str| all.split_terminator(',').map(String::from).collect();
    let mut options = ParseOptions::default();
    (options.inputs, options.assume, options.queries) = (list(inputs), list(assumed), true);
    Specification::parse(&Source::new("spec", text), &options)
}

pub fn read(text: &str, inputs: &str, assumed: &str) -> Specification {
    try_read(text, inputs, assumed).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

pub fn certifying(timeout_ms: u64) -> Options {
    Setting::new("inputs", 512, timeout_ms, |it| it.certificate = true).options
}
