//! The transition matrix, and which states it reaches from state 0.
//!
//! Every model can be numbered breadth first and padded with states that only loop. In that form a
//! state is reachable exactly if a lower one has an edge to it, so no fixed point is needed.

use super::Written;
use super::column::Values;
use super::script::{Script, any, implies, sum};

/// The text of a matrix, its edges and its order is as long as that of this many steps.
const COST_IN_MATRICES: usize = 8;

fn probability(from: usize, to: usize) -> String {
    format!("prob_{from}_{to}")
}

/// The condition that the probability is positive.
pub(super) fn edge(from: usize, to: usize) -> String {
    format!("edge_{from}_{to}")
}

pub(super) fn reached(state: usize) -> String {
    match state {
        0 => "true".into(),
        _ => format!("reached_{state}"),
    }
}

/// The condition that `state` is its own sole successor.
pub(super) fn only_loops(script: &Script, state: usize) -> String {
    let others = script.states().filter(|&to| to != state);
    format!("(not {})", any(others.map(|to| edge(state, to))))
}

/// The expectation of `values` one step after `from`.
pub(super) fn mean(script: &Script, from: usize, values: &Values) -> String {
    sum(script.states().map(|to| {
        let (probability, edge) = (probability(from, to), edge(from, to));
        match values {
            Values::Indicator(set) => format!("(ite {} {probability} 0)", set.at(to)),
            // The guard keeps the products of missing edges out of the solver's polynomials.
            Values::Named(name) => format!("(ite {edge} (* {probability} {name}_{to}) 0)"),
        }
    }))
}

pub(super) fn declare(script: &mut Script) -> Written {
    script.expect_matrices(COST_IN_MATRICES)?;
    script.comment("The transition matrix. State 0 is initial")?;
    for from in script.states() {
        for to in script.states() {
            let (probability, edge) = (probability(from, to), edge(from, to));
            script.declare(&probability, "Real")?;
            script.declare(&edge, "Bool")?;
            script.assert(&format!("(=> {edge} (> {probability} 0))"))?;
            script.assert(&format!("(or {edge} (= {probability} 0))"))?;
        }
        let total = sum(script.states().map(|to| probability(from, to)));
        script.assert(&format!("(= {total} 1)"))?;
        // This follows from the sum, but here the Boolean search sees it too.
        script.assert(&any(script.states().map(|to| edge(from, to))))?;
    }
    order(script)
}

/// The lowest predecessor of a state is not below that of the state before. So a state that no lower
/// one enters is followed only by such states. These only loop, and none of them is reachable.
fn order(script: &mut Script) -> Written {
    script.comment("States are numbered breadth first, and the unreachable ones only loop")?;
    let entered = |up_to: usize, state: usize| format!("entered_{up_to}_{state}");
    for state in script.states().skip(1) {
        for from in 0..state {
            let earlier = from.checked_sub(1).map(|before| entered(before, state));
            let condition = any(earlier.into_iter().chain([edge(from, state)]));
            script.define(&entered(from, state), &condition)?;
            if from + 1 < state {
                script.assert(&implies(&edge(from, state), &entered(from, state - 1)))?;
            }
        }
        script.define(&reached(state), &entered(state - 1, state))?;
        script.assert(&any([reached(state), only_loops(script, state)]))?;
    }
    Ok(())
}
