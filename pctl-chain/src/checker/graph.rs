//! The graph of a chain, and sets of its states.

use std::cell::OnceCell;

use super::StateSet;
use crate::Chain;

/// Whether a step must be able to lead into a set, or be bound to.
#[derive(Clone, Copy)]
pub(super) enum Successors {
    Any,
    All,
}

/// A chain without its probabilities.
pub struct Graph<'a> {
    /// The one that was given, with its labels and values.
    pub(super) chain: &'a Chain,
    /// What takes its place if the states must remember the past.
    unfolded: Option<Chain>,
    predecessors: OnceCell<Vec<Vec<usize>>>,
    reachable: OnceCell<StateSet>,
}

pub(super) fn complement(mut states: StateSet) -> StateSet {
    states.toggle_range(..);
    states
}

impl<'a> Graph<'a> {
    /// Nothing is computed until it is needed.
    pub fn new(chain: &'a Chain) -> Self {
        Self::of(chain, None)
    }

    pub(super) fn of(chain: &'a Chain, unfolded: Option<Chain>) -> Self {
        Self {
            chain,
            unfolded,
            predecessors: OnceCell::new(),
            reachable: OnceCell::new(),
        }
    }

    /// The chain whose states and transitions these are.
    pub(super) fn walked(&self) -> &Chain {
        self.unfolded.as_ref().unwrap_or(self.chain)
    }

    /// All states, or none.
    pub(super) fn uniform(&self, member: bool) -> StateSet {
        let none = StateSet::with_capacity(self.walked().size());
        if member { complement(none) } else { none }
    }

    pub(super) fn select(&self, is_member: impl Fn(usize) -> bool) -> StateSet {
        let mut states = self.uniform(false);
        states.extend((0..self.walked().size()).filter(|&state| is_member(state)));
        states
    }

    /// The states that an initial one reaches.
    pub fn reachable(&self) -> &StateSet {
        self.reachable.get_or_init(|| {
            let mut seen = self.uniform(false);
            let mut pending = self.walked().initial.clone();
            while let Some(state) = pending.pop() {
                if !seen.put(state) {
                    pending.extend(self.targets(state));
                }
            }
            seen
        })
    }

    /// The states of `within` whose successors lie in `target`.
    pub(super) fn step_back(
        &self,
        target: &StateSet,
        within: &StateSet,
        which: Successors,
    ) -> StateSet {
        let inside = |state| target.contains(state);
        self.select(|state| {
            within.contains(state)
                && match which {
                    Successors::Any => self.targets(state).any(inside),
                    Successors::All => self.targets(state).all(inside),
                }
        })
    }

    /// Grows `target` by [`Graph::step_back`] for that many `rounds`, or until nothing changes.
    pub(super) fn attract(
        &self,
        target: StateSet,
        within: &StateSet,
        which: Successors,
        rounds: Option<u32>,
    ) -> StateSet {
        match rounds {
            Some(0) => target,
            _ => self.rounds(target, within, which, rounds).0,
        }
    }

    /// The same, and the round in which each state joins.
    pub(super) fn rounds(
        &self,
        mut target: StateSet,
        within: &StateSet,
        which: Successors,
        rounds: Option<u32>,
    ) -> (StateSet, Vec<(usize, u32)>) {
        let predecessors = self.predecessors();
        let mut successors_inside = vec![0; self.walked().size()];
        let mut queue: Vec<(usize, u32)> = target.ones().map(|state| (state, 0)).collect();
        let mut next = 0;
        while let Some(&(state, round)) = queue.get(next)
            && rounds != Some(round)
        {
            next += 1;
            for &source in &predecessors[state] {
                successors_inside[source] += 1;
                let required = match which {
                    Successors::Any => 1,
                    Successors::All => self.walked().successors(source).len(),
                };
                if successors_inside[source] == required
                    && within.contains(source)
                    && !target.put(source)
                {
                    queue.push((source, round + 1));
                }
            }
        }
        (target, queue)
    }

    fn targets(&self, state: usize) -> impl Iterator<Item = usize> {
        self.walked()
            .successors(state)
            .iter()
            .map(|(target, _)| *target)
    }

    pub(super) fn predecessors(&self) -> &[Vec<usize>] {
        self.predecessors.get_or_init(|| {
            let mut sources = vec![Vec::new(); self.walked().size()];
            for state in 0..self.walked().size() {
                self.targets(state)
                    .for_each(|target| sources[target].push(state));
            }
            sources
        })
    }
}
