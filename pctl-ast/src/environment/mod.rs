//! Inputs: names whose values the environment chooses, within its rules.
//!
//! A model then has an initial state for each valuation of the inputs that the rules allow, and each
//! state has a successor for each. Every property holds in all initial states. Of a number's endless
//! values, a model has to cope with any finite choice.

mod bind;
mod moves;
mod rules;

use std::collections::BTreeSet;

pub(crate) use bind::{bind, require_known};
pub use moves::{Moves, Valuation};

use crate::{Atom, Formula, NodeId};

/// The inputs of a formula, and what binds them.
#[derive(Debug)]
pub struct Environment {
    /// Labels and numeric variables.
    pub inputs: BTreeSet<String>,
    /// A valuation is allowed if it meets them all.
    pub rules: Vec<Rule>,
    /// The assumptions that state probabilities, each also in words. They are a part of the root.
    pub stated: Vec<(NodeId, String)>,
}

/// A part of an assumption or of a declaration.
#[derive(Debug, Clone)]
pub struct Rule {
    /// What every step meets, the first included. Its atoms are of inputs, unless they are in the past.
    pub allowed: NodeId,
    /// The property that it is a part of, which holds in every model.
    pub written: NodeId,
    /// That property, in words.
    pub source: String,
}

impl Environment {
    /// Whether the inputs alone decide the atom.
    pub fn decides(&self, atom: &Atom) -> bool {
        let names = atom.names();
        !names.is_empty() && names.iter().all(|name| self.inputs.contains(*name))
    }
}

impl Atom {
    /// The label, or the variables that it compares.
    #[doc(hidden)]
    pub fn names(&self) -> Vec<&str> {
        match self {
            Self::Label(name) => vec![name],
            _ => self.variables(),
        }
    }
}

impl Formula {
    /// The labels and variables below `roots`, with repetitions.
    #[doc(hidden)]
    pub fn names_below(&self, roots: &[NodeId]) -> impl Iterator<Item = &str> + use<'_> {
        let atoms = self.atoms_below(roots).into_iter();
        atoms.flat_map(|atom| self.atom(atom).names())
    }

    /// Whether the atom occurs below `roots`.
    #[doc(hidden)]
    pub fn mentions(&self, roots: &[NodeId], atom: &Atom) -> bool {
        (self.atoms_below(roots).into_iter()).any(|it| self.atom(it) == atom)
    }

    /// The atoms below a formula of the past that are about the present step.
    fn present_atoms(&self, root: NodeId) -> Vec<&Atom> {
        let (mut pending, mut seen) = (vec![root], BTreeSet::new());
        while let Some(id) = pending.pop() {
            if seen.insert(id) && !matches!(self.node(id), crate::Node::Previous(_)) {
                pending.extend(self.node(id).operands());
            }
        }
        seen.into_iter().filter_map(|id| self.atom_at(id)).collect()
    }
}
