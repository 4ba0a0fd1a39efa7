//! FRET's `FTP` holds at the first step only, also on a chain that returns to where it started.

use std::collections::BTreeSet;

use pctl_ast::definitions::Definition;
use pctl_ast::{Atom, Specification};
use pctl_chain::import::divert_returns;

use super::Imported;
use crate::Parts;

impl Imported {
    /// Those of FRET's names that the chain has as a label or a Boolean, and so decides itself.
    pub(super) fn own_fret_names(&self) -> Vec<&'static str> {
        let is_own = |name: &&str| {
            let is_in_a_part = |parts: &Parts| parts.with_name(name).next().is_some();
            self.parts.as_ref().is_some_and(is_in_a_part)
                || self.chain.labelling().contains_key(*name)
                || self.booleans.contains_key(*name)
        };
        ["FTP", "LAST"].into_iter().filter(is_own).collect()
    }

    /// If `specification` uses `FTP`, makes it a label of states that no step leads to.
    pub(super) fn mark_first_step(&mut self, specification: &Specification) {
        let mut atoms = specification.definitions().atoms.iter();
        let Some((node, _)) = atoms.find(|(_, it)| matches!(it, Definition::FirstStep)) else {
            return;
        };
        for (initial, copy) in divert_returns(&mut self.chain) {
            self.returns.insert(initial, copy);
            for truth in self.booleans.values_mut() {
                for states in [&mut truth.holds, &mut truth.fails] {
                    states.grow(copy + 1);
                    states.set(copy, states.contains(initial));
                }
            }
        }
        if let Some(Atom::Label(name)) = specification.formula().atom_at(*node) {
            let initial = BTreeSet::from_iter(self.chain.initial_states().iter().copied());
            self.chain.set_label(name, initial);
        }
    }
}
