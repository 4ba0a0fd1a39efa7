//! Specifications with inputs.

mod checker;
mod known;
mod ltlsynt;
mod random;
mod written_out;

use std::sync::Arc;

use pctl_ast::{Formula, ParseOptions, Source, SourceError, Specification};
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

/// For the inputs `i`, which is usually false, and `j`, which is usually true.
fn setting(formula: &Formula) -> Arc<pctl_symbolic::Setting> {
    let mut setting = pctl_symbolic::Setting::new(formula, &[formula.root()]);
    setting.set_usual([("i".into(), false), ("j".into(), true)].into(), formula);
    setting.into()
}

pub fn certifying(timeout_ms: u64) -> Options {
    Setting::new("inputs", 512, timeout_ms, |it| it.certificate = true).options
}
