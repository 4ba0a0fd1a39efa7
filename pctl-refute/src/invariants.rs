//! The invariants of a formula, with what its filters and `"init"` add to them.

use pctl_analysis::state::literal;
use pctl_ast::Steps;
use pctl_ast::normal::{NormalForm, Path, Proposition, Split, Term, TermId, Threshold};

pub fn split(normal: &mut NormalForm) -> Split {
    let mut split = normal.split(&[normal.root()]);
    split.invariants.reverse();
    decide_filters(normal, &mut split.initial);
    if let Some(initial) = literal(normal, &Proposition::Initial) {
        // Only one state carries "init", so a run that meets it again is back at the start.
        let start = normal.and(split.initial.iter().copied());
        split.invariants.push(normal.or([!initial, start]));
        split.initial.push(initial);
    }
    split
}

/// A filter has one truth value in all states, and the initial state can reach its witness.
fn decide_filters(normal: &mut NormalForm, initial: &mut Vec<TermId>) {
    for id in normal.term_ids() {
        if let Term::Somewhere(body) = *normal.term(id) {
            let reach = normal.add_path(Path::Until(TermId::TRUE, body, Steps::UNBOUNDED));
            let reachable = normal.bound(reach, Threshold::POSITIVE);
            let witnessed = normal.and([id, reachable]);
            initial.push(normal.or([!id, witnessed]));
        }
    }
}
