//! What `pctl-model` needs to read chains from files, and to check them with atoms of its own.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use pctl_ast::Rational;

use crate::Chain;
pub use crate::chain::DEADLOCK_LABEL;
use crate::chain::merge_targets;
pub use crate::checker::{Graph, Scope, evaluate, states_with};
pub use crate::json::numbers::{parse_probability, shown_sum};
pub use crate::limits::{Budget, require_memory};
pub use crate::parts::{Piece, Supports, decide, pieces};

/// As [`Chain::new`] from state 0, for a reader that has checked and summed each row itself.
pub fn from_checked_rows(mut rows: Vec<Vec<(usize, Rational)>>) -> Chain {
    rows.iter_mut().for_each(merge_targets);
    let numbers = (0..rows.len()).collect();
    Chain::from_valid_rows(0, rows, numbers)
}

/// Makes `states` the initial ones. They exist and ascend, and there is at least one.
pub fn set_initial_states(chain: &mut Chain, states: Vec<usize>) {
    chain.initial = states;
}

/// One chain with the states of all `parts`, in their order. A part of several has no deadlock, as
/// the others may move on.
pub fn side_by_side(parts: &[Chain]) -> Cow<'_, Chain> {
    if let [only] = parts {
        return Cow::Borrowed(only);
    }
    let mut all = Chain::from_valid_rows(0, Vec::new(), Vec::new());
    for part in parts {
        let first = all.size();
        for (state, row) in part.rows.iter().enumerate() {
            let moved = |(target, share): &(usize, Rational)| (first + target, share.clone());
            all.rows.push(row.iter().map(moved).collect());
            all.numbers.push(first + state);
            all.add_facts(first + state, &part.as_state(state, 0, 0));
        }
    }
    all.labels.remove(DEADLOCK_LABEL);
    Cow::Owned(all)
}

/// Sends each step into an initial state to a new copy of it. Returns these states and their copies.
pub fn divert_returns(chain: &mut Chain) -> BTreeMap<usize, usize> {
    let targets = chain.rows.iter().flatten().map(|(target, _)| *target);
    let entered = BTreeSet::from_iter(targets.filter(|it| chain.initial.binary_search(it).is_ok()));
    let copies = BTreeMap::from_iter(entered.into_iter().zip(chain.size()..));
    for (&state, &copy) in &copies {
        chain.rows.push(chain.rows[state].clone());
        chain.numbers.push(chain.numbers[state]);
        for states in chain.labels.values_mut() {
            states.extend(states.contains(&state).then_some(copy));
        }
        for values in chain.values.values_mut() {
            values.extend(values.get(&state).map(|value| (copy, *value)));
        }
        for values in chain.reals.values_mut() {
            values.extend(values.get(&state).map(|value| (copy, value.clone())));
        }
    }
    // Only a state that loops may carry this label, and such a state now leads to its copy.
    let loops = Vec::from_iter(copies.keys().filter(|state| chain.is_absorbing(**state)));
    if let Some(deadlocks) = chain.labels.get_mut(DEADLOCK_LABEL) {
        deadlocks.retain(|state| loops.binary_search(&state).is_err());
    }
    for row in &mut chain.rows {
        for (target, _) in row.iter_mut() {
            *target = *copies.get(target).unwrap_or(target);
        }
        merge_targets(row);
    }
    copies
}
