//! Removes the states that make no difference to any formula.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;

use crate::{SimpleChain, State};

/// The states of a graph of coin tosses that `start` leads to.
pub fn reachable(
    size: usize,
    start: usize,
    successors: impl Fn(usize) -> [usize; 2],
) -> FixedBitSet {
    let mut reached = FixedBitSet::with_capacity(size);
    let mut pending = vec![start];
    while let Some(state) = pending.pop() {
        if !reached.put(state) {
            pending.extend(successors(state));
        }
    }
    reached
}

/// An equivalent chain, numbered breadth first, with no unreachable state, no hidden state that
/// only delays, and no two states that behave alike. `"init"` tells states apart if it is used.
pub fn compact(chain: &SimpleChain, init_is_used: bool) -> Option<SimpleChain> {
    let mut chain = redirect(chain, |state| state)?;
    loop {
        let bypassed = redirect(&chain, |state| past_idle_states(chain.states(), state))?;
        let twins = first_twins(&bypassed, init_is_used);
        let merged = redirect(&bypassed, |state| twins[state])?;
        if merged.size() == chain.size() {
            return Some(merged);
        }
        chain = merged;
    }
}

/// Leads every edge to `target` of its state, and keeps what is then reachable.
fn redirect(chain: &SimpleChain, target: impl Fn(usize) -> usize) -> Option<SimpleChain> {
    let mut found = IndexSet::from([chain.initial()]);
    let mut states = Vec::new();
    while let Some(&index) = found.get_index(states.len()) {
        let mut state = chain.states()[index].clone();
        let [a, b] = [state.left, state.right].map(|next| found.insert_full(target(next)).0);
        (state.left, state.right) = (a.min(b), a.max(b));
        states.push(state);
    }
    SimpleChain::new(0, states).ok()
}

/// This ends because every hidden state of a chain reaches a real one.
fn past_idle_states(states: &[State], mut index: usize) -> usize {
    loop {
        index = match states[index] {
            State { real: true, .. } => return index,
            State { left, right, .. } if left == index || left == right => right,
            State { left, right, .. } if right == index => left,
            _ => return index,
        };
    }
}

/// For each state, the first one that is bisimilar to it.
fn first_twins(chain: &SimpleChain, init_is_used: bool) -> Vec<usize> {
    let states = chain.states();
    let looks = states.iter().enumerate().map(|(index, state)| {
        let is_start = init_is_used && index == chain.initial();
        let facts = (&state.labels, &state.values, &state.reals);
        (is_start, state.real, facts)
    });
    let mut twins = first_equals(looks);
    loop {
        let behaviour = |(state, &twin): (&State, &usize)| {
            let [a, b] = [twins[state.left], twins[state.right]];
            (twin, a.min(b), a.max(b))
        };
        let finer = first_equals(states.iter().zip(&twins).map(behaviour));
        if finer == twins {
            return twins;
        }
        twins = finer;
    }
}

/// For each key, the position of the first that equals it.
pub fn first_equals<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut first = rustc_hash::FxHashMap::default();
    keys.enumerate()
        .map(|(index, key)| *first.entry(key).or_insert(index))
        .collect()
}
