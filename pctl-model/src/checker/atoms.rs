//! The states in which an atom holds.

use pctl_ast::Atom;

use super::{Graph, StateSet};
use crate::chain::DEADLOCK_LABEL;
use crate::{Chain, CheckError};

pub(crate) fn states_with(atom: &Atom, graph: &Graph) -> Result<StateSet, CheckError> {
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
                let kind = if matches!(atom, Atom::Compare { .. }) {
                    "integer"
                } else {
                    "real"
                };
                return Err(CheckError::Mismatch(format!(
                    "the model has no {kind} variable `{variable}`"
                )));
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
        other => unreachable!("the checker knows every kind of atom, but not {other:?}"),
    }
}

/// A reachable state that is labelled `deadlock` although it moves on.
pub(crate) fn misplaced_deadlock(chain: &Chain) -> Option<usize> {
    let labelled = chain.labels.get(DEADLOCK_LABEL)?.iter().copied();
    let graph = Graph::new(chain);
    let mut moving = labelled.filter(|&state| !chain.is_absorbing(state));
    moving.find(|&state| graph.reachable().contains(state))
}
