//! What follows from a finite chain ending in a bottom component, where every state recurs.

use pctl_ast::Steps;
use pctl_ast::normal::{Path, TermId};

use crate::Technique;
use crate::problem::Problem;
use crate::reasoner::{Condition, ConditionGraph, Conditions, Reasoner};

/// If the formula only has invariants, a bottom component of a model is a model. A smallest model
/// is then strongly connected, and any of its real states serves as the initial one.
pub fn is_strongly_connected(problem: &Problem, root: &Condition) -> bool {
    problem.uses(Technique::Recurrence) && root.seeds.is_empty() && !problem.has_filters
}

/// What can be reached from every state is reached almost surely from every state. Returns whether
/// that says anything new.
pub fn learn(reasoner: &mut Reasoner, graph: &ConditionGraph, from_anywhere: &Conditions) -> bool {
    let (problem, state) = (reasoner.problem, &mut reasoner.state);
    let mut reachable = state.all_that_hold().clone();
    for &index in from_anywhere {
        reachable.extend(graph.condition(index).implied.iter().map(|t| t.index()));
    }
    let known = state.trail().len();
    for path in problem.normal.path_ids() {
        if let Path::Until(TermId::TRUE, goal, Steps::UNBOUNDED) = problem.normal.path(path)
            && reachable.contains(goal.index())
        {
            state.add_clause(&[problem.unfolding(path).certain]);
        }
    }
    state.trail().len() > known || state.is_contradictory()
}
