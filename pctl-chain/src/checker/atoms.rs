//! The states in which an atom holds.

use pctl_ast::{Atom, Formula, Node};

use super::{Graph, StateSet};
use crate::chain::DEADLOCK_LABEL;
use crate::{Chain, CheckError};

/// The states in which `atom` holds, if the chain gives it a meaning.
pub fn states_with(atom: &Atom, graph: &Graph) -> Result<StateSet, CheckError> {
    let chain = graph.chain;
    let labelled = |label: &str| {
        let mut states = graph.uniform(false);
        states.extend(chain.labels.get(label).into_iter().flatten().copied());
        states
    };
    match atom {
        Atom::Label(label) => Ok(labelled(label)),
        Atom::Initial => Ok(graph.select(|state| chain.initial.binary_search(&state).is_ok())),
        Atom::Deadlock => match misplaced_deadlock(chain) {
            None => Ok(labelled(DEADLOCK_LABEL)),
            Some(state) => Err(CheckError::Mismatch(format!(
                "state {} is labelled \"{DEADLOCK_LABEL}\", but has a transition to another state",
                chain.number(state)
            ))),
        },
        Atom::Compare { variable, .. } | Atom::CompareReal { variable, .. } => {
            if !chain.has_values(variable) {
                let is_real = matches!(atom, Atom::CompareReal { .. });
                let mut labels = chain.labels.keys().filter(|_| is_real);
                let found = labels.find_map(|label| Some((label, sign_as(label, atom)?)));
                let (label, positive) = found.ok_or_else(|| {
                    let kind = if is_real { "real" } else { "integer" };
                    CheckError::Mismatch(format!("the model has no {kind} variable `{variable}`"))
                })?;
                let states = labelled(label);
                return Ok(graph.select(|state| states.contains(state) == positive));
            }
            let (mut states, mut valued) = (graph.uniform(false), graph.uniform(false));
            for (state, holds) in chain.compare(atom) {
                states.set(state, holds);
                valued.insert(state);
            }
            if !valued.is_full()
                && let Some(state) = graph.reachable().difference(&valued).next()
            {
                return Err(CheckError::Mismatch(format!(
                    "the variable `{variable}` has no value in state {}",
                    chain.number(state)
                )));
            }
            Ok(states)
        }
        Atom::Linear {
            sum,
            comparison,
            constant,
            ..
        } => {
            let mut states = graph.uniform(false);
            for state in 0..chain.size() {
                let lacks = |name: &&str| chain.value(name, state).is_none();
                if let Some(value) = sum.value(|variable| chain.value(&variable.name, state)) {
                    states.set(state, comparison.holds(&value, constant));
                } else if graph.reachable().contains(state)
                    && let Some(variable) = atom.variables().into_iter().find(lacks)
                {
                    return Err(CheckError::Mismatch(format!(
                        "the variable `{variable}` has no value in state {}",
                        chain.number(state)
                    )));
                }
            }
            Ok(states)
        }
        other => Err(CheckError::Mismatch(format!(
            "the checker knows no atom like `{other}`"
        ))),
    }
}

/// Whether a label spells a comparison, or else its negation. Such labels stand for a real variable
/// in a `.tra` export and in the results of version 0.1.
fn sign_as(label: &str, atom: &Atom) -> Option<bool> {
    let (variable, comparison, constant) = atom.comparison()?;
    let spelt: Formula = label.contains(variable).then(|| label.parse().ok())??;
    let (node, positive) = match spelt.node(spelt.root()) {
        Node::Not(inner) => (spelt.node(*inner), false),
        node => (node, true),
    };
    let Node::Atom(own) = node else { return None };
    let (own_variable, own_comparison, own_constant) = spelt.atom(*own).comparison()?;
    let agrees =
        [-1, 0, 1].map(|side| comparison.holds(&side, &0) == own_comparison.holds(&side, &0));
    let is_alike = (own_variable, own_constant) == (variable, constant) && agrees == [agrees[0]; 3];
    is_alike.then_some(agrees[0] == positive)
}

/// A reachable state that is labelled `deadlock` although it moves on.
pub(crate) fn misplaced_deadlock(chain: &Chain) -> Option<usize> {
    let labelled = chain.labels.get(DEADLOCK_LABEL)?.iter().copied();
    let graph = Graph::new(chain);
    let mut moving = labelled.filter(|&state| !chain.is_absorbing(state));
    moving.find(|&state| graph.reachable().contains(state))
}
