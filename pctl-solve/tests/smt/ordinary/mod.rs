//! The scripts in QF_NRA that `pctl encode --chain ordinary` prints.

mod minima;
mod planted;
mod text;

use std::io::{Seek, Write};
use std::process::Command;

use pctl_solve::ast::{Formula, Stop};
use pctl_solve::write_ordinary_smtlib;

type Solver = &'static [&'static str];

// The time limits only turn a hang into a failure.
const Z3: Solver = &["z3", "-in", "-T:120"];
const YICES: Solver = &["yices-smt2", "--timeout=120"];
/// Debian's build is incomplete on products of unknowns.
const CVC5: Solver = &["cvc5", "--lang=smt2", "--strict-parsing", "--tlimit=120000"];

fn script(formula: &Formula, bound: usize) -> String {
    let mut text = Vec::new();
    write_ordinary_smtlib(formula, bound, &Stop::new(), &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// The solver must print the verdict and nothing else.
#[track_caller]
fn assert_verdict(solver: Solver, script: &str, satisfiable: bool, context: &str) {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(script.as_bytes()).unwrap();
    file.rewind().unwrap();
    let output = Command::new(solver[0])
        .args(&solver[1..])
        .stdin(file)
        .output();
    let output = output.unwrap_or_else(|error| panic!("{solver:?}: {error}; use scripts/test"));
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    let verdict = if satisfiable { "sat" } else { "unsat" };
    assert_eq!(printed.trim(), verdict, "{solver:?} on {context}");
}
