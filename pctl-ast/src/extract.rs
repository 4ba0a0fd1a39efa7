//! Copies of a few nodes in another table, at a cost that does not depend on the rest.

use rustc_hash::FxHashMap;

use crate::{Atom, Formula, Node, NodeId};

impl Formula {
    /// Copies `roots` from another table, and returns their ids here. `atom` makes the copy of each
    /// atom, in the order in which they are written.
    pub fn import(
        &mut self,
        from: &Formula,
        roots: &[NodeId],
        mut atom: impl FnMut(&mut Self, &Atom) -> NodeId,
    ) -> Vec<NodeId> {
        let mut copies = FxHashMap::default();
        let mut pending = Vec::from_iter(roots.iter().rev().map(|&root| (root, false)));
        while let Some((id, is_ready)) = pending.pop() {
            if copies.contains_key(&id) {
                continue;
            }
            let node = from.node(id);
            if let Some(own) = from.atom_at(id) {
                copies.insert(id, atom(self, own));
            } else if is_ready {
                copies.insert(id, self.add(node.map(|operand| copies[&operand])));
            } else {
                pending.push((id, true));
                let start = pending.len();
                pending.extend(node.operands().map(|operand| (operand, false)));
                pending[start..].reverse();
            }
        }
        roots.iter().map(|root| copies[root]).collect()
    }

    /// A formula that asserts `required` and `goals`, with atoms as in [`Formula::import`]. If the
    /// declarations allow several initial states, all meet `required`, and one meets `goals`.
    pub fn extract(
        &self,
        required: &[NodeId],
        goals: &[NodeId],
        atom: impl FnMut(&mut Self, &Atom) -> NodeId,
    ) -> Formula {
        let mut part = Formula::default();
        let copies = part.import(self, &[required, goals].concat(), atom);
        if self.in_each_initial().is_some() {
            part.allow_several_initial(copies[..required.len()].to_vec());
        }
        if self.forbids_returns() {
            part.forbid_returns();
        }
        let root = part.add(Node::And(copies.into()));
        part.set_root(root);
        part
    }
}
