//! The limit on the steps that a proof with numbers counts.

use pctl_ast::{Formula, NodeId};

use crate::Options;

/// That limit in words, if a step bound below `roots` is past it. More time does not help then.
pub(crate) fn past_horizon(
    formula: &Formula,
    roots: &[NodeId],
    options: &Options,
) -> Option<String> {
    let used = formula.fragment(roots);
    let longest = used.horizon;
    let most = options.tuning.numeric.max_horizon;
    (used.quantitative && longest > most).then(|| {
        format!("a proof counts at most {most} steps exactly, and a step bound here is {longest}")
    })
}
