//! The subsystems of a specification: the groups of its pieces that share no name.
//!
//! One property may speak of several, as a conjunction of all initial values does. That ties nothing
//! together, so it is taken apart, by the same equivalences by which the checker puts it together again.

use indexmap::IndexMap;
use itertools::Itertools;
use pctl_ast::{Atom, Formula, Node, NodeId, components};
use pctl_chain::import::{Piece, pieces};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Subsystems {
    /// For each node with a name below it. It is empty if `"init"` or `"deadlock"` ties all together.
    of_node: FxHashMap<NodeId, usize>,
    pub count: usize,
    /// The nodes of them all.
    pub size: usize,
}

#[derive(PartialEq, Eq, Hash)]
enum Link<'a> {
    Node(NodeId),
    Name(&'a str),
}

fn pieces_of(formula: &Formula, root: NodeId) -> impl Iterator<Item = Piece> {
    (formula.conjuncts(root).into_iter()).flat_map(|it| pieces(formula, it))
}

impl Subsystems {
    pub fn of(formula: &Formula, roots: &[NodeId]) -> Self {
        let all = roots.iter().flat_map(|&root| pieces_of(formula, root));
        let used = formula.used_by(&Vec::from_iter(all.map(|it| it.node)));
        let (mut named, mut links, mut is_tied) = (FxHashSet::default(), Vec::new(), false);
        for &id in &used {
            let operands = formula.node(id).operands().filter(|it| named.contains(it));
            let mut own = Vec::from_iter(operands.map(Link::Node));
            match formula.atom_at(id) {
                Some(Atom::Initial | Atom::Deadlock) => is_tied = true,
                Some(atom) => own.extend(atom.names().into_iter().map(Link::Name)),
                None => {}
            }
            if !own.is_empty() {
                named.insert(id);
                own.push(Link::Node(id));
                links.push((id, own));
            }
        }
        links.retain(|_| !is_tied);
        let groups = components(&links, |(_, own)| own);
        let places = groups.iter().zip(0..).flat_map(|(group, number)| {
            let links = &links;
            group.iter().map(move |&at| (links[at].0, number))
        });
        Self {
            of_node: places.collect(),
            count: groups.len().max(1),
            size: used.len(),
        }
    }

    /// One of the roots as a conjunction, with an operand for each of its subsystems.
    pub fn split(&self, formula: &mut Formula, root: NodeId) -> Vec<NodeId> {
        let all = Vec::from_iter(pieces_of(formula, root));
        let subsystem = |piece: &Piece| self.of_node.get(&piece.node);
        if all.iter().filter_map(subsystem).all_equal() {
            return vec![root];
        }
        let mut groups = IndexMap::<_, Vec<_>>::new();
        for piece in all {
            let own = groups.entry(subsystem(&piece)).or_default();
            own.push(piece.add_to(formula));
        }
        let conjunction = |own: Vec<NodeId>| match own[..] {
            [only] => only,
            _ => formula.add(Node::And(own.into())),
        };
        groups.into_values().map(conjunction).collect()
    }
}
