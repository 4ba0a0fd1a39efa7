//! The paper's encodings, and every encoding on every solver.

mod corrections;
mod extensions;
mod misbehaviour;
mod ordinary;
mod pairs;
mod scripts;

use std::time::Duration;

use pctl_solve::ast::Formula;
use pctl_solve::backends::Registry;
use pctl_solve::{Encoding, Options, Status, Technique, solve};

const PAPER_ENCODINGS: [Encoding; 2] = [Encoding::Paper, Encoding::PaperUnsimplified];

fn parse(text: &str) -> Formula {
    text.parse().unwrap_or_else(|error| panic!("{error}"))
}

/// The SMT backends that are compiled in.
fn smt_backends() -> Vec<&'static str> {
    let mut names = vec!["yices", "z3", "cvc5"];
    names.extend(cfg!(feature = "z3-ffi").then_some("z3-ffi"));
    names.extend(cfg!(feature = "cvc5-ffi").then_some("cvc5-ffi"));
    names
}

/// Options under which the backend, and no shortcut, finds that there is no model.
fn options(encoding: Encoding, backend: &str, bound: usize) -> Options {
    let mut options = Options::default();
    options.encoding = encoding;
    options.backend = Registry::builtin().get(backend).unwrap();
    options.bound = bound;
    options.threads = 1;
    options.timeout = Some(Duration::from_secs(300));
    options.without = vec![Technique::Refutation];
    options
}

/// The size of the smallest model within the bound. The search must finish.
fn minimum(text: &str, options: &Options) -> Option<usize> {
    let outcome = solve(&parse(text), options)
        .unwrap_or_else(|error| panic!("{text}\n{options:?}\n{error}\nuse scripts/test"));
    let finished = outcome.minimal || outcome.status == Status::NoModel;
    assert!(finished, "{text}\n{options:?}\n{outcome:?}");
    outcome.size()
}
