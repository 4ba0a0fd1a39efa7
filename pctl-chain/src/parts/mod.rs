//! A model in parts: chains over disjoint names that step together and independently.
//!
//! It stands for their product, which may be far too large to build, and need not be. Watch only some
//! of the parts while the product runs: what you see is distributed as the product of those alone, and
//! reaches the same states. So, by induction on the formula, one whose names all belong to those parts
//! has in each state the truth that it has in their product. `"init"` and `"deadlock"` speak of all
//! parts at once, and so belong to all.
//!
//! A formula over many parts is first taken apart by the equivalences in `pieces`. What then still
//! spans too large a product has no verdict.

mod pieces;
mod product;

use std::collections::{BTreeMap, BTreeSet};

use pctl_ast::{Atom, Formula, Node, NodeId, Stop};
pub use pieces::{Piece, decide, pieces};
use rustc_hash::FxHashMap;

use crate::chain::DEADLOCK_LABEL;
use crate::{Chain, CheckError, check_roots};

/// Ordinary chains over disjoint names, which step together and independently.
///
/// ```
/// use pctl_ast::{Rational, Stop};
/// use pctl_chain::{Chain, Parts};
///
/// let coin = |number| {
///     let toss = Vec::from_iter([0, 1].map(|side| (side, Rational::ONE / Rational::from(2))));
///     let mut coin = Chain::new(0, vec![toss; 2]).unwrap();
///     coin.add_label(1, &format!("heads{number}"));
///     coin
/// };
/// let coins = Parts::new((0..100).map(coin).collect())?;
/// let formula = "P=1/2 [ X heads0 ] & P=1/4 [ X heads1 & heads99 ]".parse()?;
/// assert!(coins.satisfies(&formula, &Stop::new())?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Parts {
    chains: Vec<Chain>,
    /// The part that has each label, and each variable.
    owners: [FxHashMap<String, usize>; 2],
}

impl Parts {
    /// There must be a chain, each must have one initial state, and no two may share a name.
    pub fn new(chains: Vec<Chain>) -> Result<Self, CheckError> {
        let fault = |text| Err(CheckError::Mismatch(text));
        let mut owners = [FxHashMap::default(), FxHashMap::default()];
        for (part, chain) in chains.iter().enumerate() {
            if chain.initial.len() > 1 {
                return fault(format!("part {part} has several initial states"));
            }
            let labels = chain.labels.keys().filter(|it| *it != DEADLOCK_LABEL);
            let labels = labels.map(|label| (0, label.as_str()));
            for (kind, name) in labels.chain(chain.variables().into_iter().map(|it| (1, it))) {
                if let Some(other) = owners[kind].insert(name.to_owned(), part) {
                    return fault(format!(
                        "parts {other} and {part} both have the name {name:.100?}; parts must share none"
                    ));
                }
            }
        }
        match chains.is_empty() {
            true => fault("a model needs at least one part".into()),
            false => Ok(Self { chains, owners }),
        }
    }

    /// The parts, of which there is at least one.
    pub fn chains(&self) -> &[Chain] {
        &self.chains
    }

    /// The one chain that they stand for, or [`CheckError::Limit`] if it is too large.
    pub fn product(&self, stop: &Stop) -> Result<Chain, CheckError> {
        product::of(&Vec::from_iter(&self.chains), stop)
    }

    /// Whether their product is a model of `formula`, decided exactly. It is a [`CheckError::Limit`] if
    /// that turns on a piece of the formula whose own parts have too large a product.
    pub fn satisfies(&self, formula: &Formula, stop: &Stop) -> Result<bool, CheckError> {
        let parts_of = |id| self.of_atom(formula.atom_at(id).expect("only atoms have names"));
        let evaluate = |members: &[usize], pieces: &[Piece]| {
            let (chain, mut own) = (self.product_of(members, stop)?, Formula::default());
            let nodes = Vec::from_iter(pieces.iter().map(|it| it.node));
            let copies = own.import(formula, &nodes, |to, atom| to.add_atom(atom.clone()));
            let whole = |(piece, copy): (&Piece, NodeId)| piece.over(copy, formula, &mut own);
            let roots = Vec::from_iter(pieces.iter().zip(copies).map(whole));
            let checked = check_roots(&chain, &own, &roots, stop)?;
            let holds = |root: &NodeId| checked.holds(*root, chain.initial());
            Ok(roots.iter().map(holds).collect())
        };
        decide(formula, &[formula.root()], parts_of, evaluate)?.remove(0)
    }
}

/// For the check of stored models, which gives atoms a meaning of its own.
#[doc(hidden)] // Shared with pctl-model.
impl Parts {
    /// The parts that have a label or a variable of this name. A label that none has holds nowhere.
    pub fn with_name<'a>(&'a self, name: &'a str) -> impl Iterator<Item = usize> + 'a {
        (self.owners.iter()).filter_map(move |owners| owners.get(name).copied())
    }

    /// The parts that decide an atom.
    pub fn of_atom(&self, atom: &Atom) -> BTreeSet<usize> {
        let (kind, names) = match atom {
            Atom::Label(label) if label != DEADLOCK_LABEL => (0, vec![label.as_str()]),
            Atom::Compare { .. } | Atom::CompareReal { .. } | Atom::Linear { .. } => {
                (1, atom.variables())
            }
            _ => return (0..self.chains.len()).collect(),
        };
        let owner = |name| self.owners[kind].get(name).copied();
        names.into_iter().filter_map(owner).collect()
    }

    /// The product of some parts. That of none is one state without labels.
    pub fn product_of(&self, members: &[usize], stop: &Stop) -> Result<Chain, CheckError> {
        let chains = Vec::from_iter(members.iter().map(|&it| &self.chains[it]));
        product::of(&chains, stop)
    }
}

/// Which parts the nodes of a formula speak of.
pub struct Supports<'a> {
    formula: &'a Formula,
    of_atoms: FxHashMap<NodeId, BTreeSet<usize>>,
    /// Up to two of a node's parts, which tells whether it has several.
    some: FxHashMap<NodeId, Vec<usize>>,
}

impl<'a> Supports<'a> {
    /// For the nodes below `roots`. `parts_of` is given the node of each atom.
    pub fn new(
        formula: &'a Formula,
        roots: &[NodeId],
        parts_of: impl Fn(NodeId) -> BTreeSet<usize>,
    ) -> Self {
        let (mut of_atoms, mut some) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        for id in formula.used_by(roots) {
            let parts: BTreeSet<usize> = match formula.node(id) {
                Node::Atom(_) => of_atoms.entry(id).or_insert(parts_of(id)).clone(),
                node => node.operands().flat_map(|it| some[&it].clone()).collect(),
            };
            some.insert(id, parts.into_iter().take(2).collect());
        }
        Self {
            formula,
            of_atoms,
            some,
        }
    }

    fn spans_several(&self, id: NodeId) -> bool {
        self.some[&id].len() > 1
    }

    /// All parts of a node, ascending.
    pub fn of(&self, id: NodeId) -> Vec<usize> {
        let (mut parts, mut seen, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![id]);
        while let Some(id) = pending.pop() {
            match self.of_atoms.get(&id) {
                _ if !self.spans_several(id) => parts.extend(&self.some[&id]),
                _ if !seen.insert(id) => {}
                Some(own) => parts.extend(own),
                None => pending.extend(self.formula.node(id).operands()),
            }
        }
        parts.into_iter().collect()
    }

    /// The items by the parts of their nodes.
    pub fn group<T>(
        &self,
        items: impl IntoIterator<Item = (NodeId, T)>,
    ) -> BTreeMap<Vec<usize>, Vec<T>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (id, item) in items {
            groups.entry(self.of(id)).or_default().push(item);
        }
        groups
    }
}
