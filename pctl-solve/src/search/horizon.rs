//! The limit on the steps that a proof with numbers counts.

use pctl_ast::{Formula, Node, NodeId};

use crate::Options;

/// That limit in words, if a step bound below `roots` is past it. More time does not help then.
pub(crate) fn past_horizon(
    formula: &Formula,
    roots: &[NodeId],
    options: &Options,
) -> Option<String> {
    let (mut longest, mut has_numbers) = (0, false);
    for id in formula.used_by(roots) {
        if let Node::Probability(_, bound, path) = formula.node(id) {
            longest = longest.max(path.steps().map_or(1, |steps| steps.horizon()));
            has_numbers |= !bound.is_int();
        }
    }
    let most = options.tuning.numeric.max_horizon;
    (has_numbers && longest > most).then(|| {
        format!("a proof counts at most {most} steps exactly, and a step bound here is {longest}")
    })
}
