//! The clauses that relate the terms of one state.

use pctl_analysis::Propagator;
use pctl_ast::normal::{NormalForm, Term, TermId};

/// Writes what the connectives mean, and what a bound says of its own state and of weaker ones.
pub fn define(normal: &NormalForm, used: &[bool], solver: &mut Propagator) {
    let mut bounds = Vec::new();
    let is_used = |id: &TermId| used[id.index()] || used[(!*id).index()];
    for id in normal.term_ids().filter(is_used) {
        solver.define(id, normal.term(id));
        if let Term::Bound(path, threshold) = normal.term(id) {
            let step = normal.step(*path);
            solver.add_clause([!id, step.required]);
            solver.add_clause([!id, step.settled, step.meanwhile]);
            bounds.extend((!path.is_complement()).then_some((*path, threshold, id)));
        }
    }
    bounds.sort_unstable();
    for pair in bounds.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        solver.add_clause([!pair[1].2, pair[0].2]);
    }
}
