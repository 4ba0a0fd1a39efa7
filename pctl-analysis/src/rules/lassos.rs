//! Formulas whose smallest models never branch.

use pctl_ast::normal::{Path, Term, TermId};

use crate::Technique;
use crate::problem::{Problem, Requirements};

/// Whether some smallest model has no hidden state, and one successor for each state.
///
/// A path formula that can only fail on a finite prefix has probability 1 just if every path
/// satisfies it. If the formula has no other bounds, and asks for no state to exist, it stays true
/// when edges are removed. So keep one next state for each real state, and drop the hidden ones.
pub fn suffice(problem: &Problem, requirements: &Requirements) -> bool {
    let survives = |id: TermId| match problem.term(id) {
        Term::Somewhere(_) => false,
        Term::Bound(path, _) if id != problem.unfolding(*path).certain => false,
        Term::Bound(path, _) => match problem.normal.path(*path) {
            Path::Until(_, _, steps) => steps.last().is_some(),
            _ => true,
        },
        _ => true,
    };
    problem.uses(Technique::Lassos) && problem.used_terms(requirements).all(survives)
}
