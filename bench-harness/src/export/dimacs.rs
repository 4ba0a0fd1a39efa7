//! Clauses as DIMACS, in the form that strict parsers want: each variable occurs, and no clause
//! has one twice.

use std::collections::BTreeSet;
use std::fmt::Write;

use pctl_solve::Refined;
use pctl_solve::constraints::Literal;

use crate::{Expected, Instance};

pub(super) fn text(instance: &Instance, size: usize, refined: &Refined) -> String {
    let clauses = || refined.clauses.iter().filter_map(unless_always_true);
    let mut is_used = vec![false; refined.clauses.variables() + 1];
    (clauses().flatten()).for_each(|literal| is_used[literal.variable()] = true);
    let mut variables = 0;
    let numbers = Vec::from_iter(is_used.into_iter().map(|is_used| {
        variables += i32::from(is_used);
        variables
    }));
    let mut text = format!(
        "c pctl {}: bounded satisfiability of PCTL, by the lazy encoding with all its lemmas\n\
         c instance: {}\nc size: {size}\nc status: {}\np cnf {variables} {}\n",
        env!("CARGO_PKG_VERSION"),
        instance.to_string().escape_default(),
        Expected::of(refined.is_satisfiable),
        clauses().count(),
    );
    for clause in clauses() {
        for literal in clause {
            let number = literal.dimacs().signum() * numbers[literal.variable()];
            _ = write!(text, "{number} ");
        }
        text += "0\n";
    }
    text
}

fn unless_always_true(clause: &[Literal]) -> Option<BTreeSet<Literal>> {
    let literals = BTreeSet::from_iter(clause.iter().copied());
    let is_always_true = literals.iter().any(|literal| literals.contains(&!*literal));
    (!is_always_true).then_some(literals)
}
