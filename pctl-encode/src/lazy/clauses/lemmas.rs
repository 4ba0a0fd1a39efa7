//! What lemmas share, so that many operators that fail alike cost one clause.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use itertools::iproduct;
use pctl_analysis::sorted_set;
use pctl_constraints::Literal;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Encoder, FALSE};

/// A state of a set, a side of its coin, and the claim that this side leaves the set.
pub type Exit = (usize, usize, Literal);

#[derive(Default)]
pub struct Lemmas {
    exits: FxHashMap<FixedBitSet, Rc<[Exit]>>,
    written: FxHashSet<Vec<Literal>>,
}

impl Encoder<'_> {
    pub(in crate::lazy) fn state_set(&self, states: &[usize]) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.structure.size());
        set.extend(states.iter().copied());
        set
    }

    /// The ways in which a set of states can be left.
    pub(in crate::lazy) fn exits(&mut self, set: &FixedBitSet) -> Rc<[Exit]> {
        if let Some(exits) = self.lemmas.exits.get(set) {
            return exits.clone();
        }
        let exit = |(state, side): (usize, usize)| {
            let targets = self.structure.tosses[state][side].iter();
            let outward = targets.filter(|(to, _)| !set.contains(*to));
            let leaves = self.sink.any_of(outward.map(|&(_, edge)| edge));
            (state, side, leaves)
        };
        let exits: Rc<[Exit]> = iproduct!(set.ones(), 0..2).map(exit).collect();
        self.lemmas.exits.insert(set.clone(), exits.clone());
        exits
    }

    /// Adds a clause, unless it has been added before.
    pub(in crate::lazy) fn learn(&mut self, clause: impl IntoIterator<Item = Literal>) {
        let clause = sorted_set(clause.into_iter().filter(|&each| each != FALSE));
        if !self.lemmas.written.contains(&clause) {
            self.sink.add(clause.iter().copied());
            self.lemmas.written.insert(clause);
        }
    }
}
