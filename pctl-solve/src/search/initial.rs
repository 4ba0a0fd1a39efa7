//! A search knows one initial state, and a model's `init … endinit` may allow several.
//!
//! Take a model with several, pick one that meets the formula, and cut off what it cannot reach. That
//! can only make a `filter(forall, …)` truer and `"init"` falser. Unless the formula wants the
//! opposite somewhere, the rest is a model, so a refutation holds for several initial states too.
//!
//! Otherwise it has to be repeated, on a formula that such a model meets once a new first state
//! steps to each of its initial states.

use pctl_ast::{Atom, Comparison, Formula, Node, NodeId, Path, Rational};
use rustc_hash::FxHashSet;

use crate::roles::roles;

/// That formula, where it is needed.
pub fn before_the_start(formula: &Formula) -> Option<Formula> {
    let in_each = formula.in_each_initial()?;
    let mut roles = roles(formula, formula.root()).into_iter();
    roles.find(|(id, role)| match formula.node(*id) {
        Node::Everywhere(_) => role.is_unwanted,
        Node::Atom(atom) => role.is_wanted && *formula.atom(*atom) == Atom::Initial,
        _ => false,
    })?;

    let (mut wider, common) = (formula.clone(), conjuncts_among(formula, in_each));
    // No label of a file holds a control character.
    let [first, initial] = ["\0first", "\0init"].map(|it| wider.add_atom(Atom::Label(it.into())));
    let common = wider.add(Node::And(common.into()));
    let [common, whole] = [common, formula.root()].map(|root| {
        wider.rewrite(root, |wider, _, node| match node {
            Node::Atom(atom) if *wider.atom(atom) == Atom::Initial => initial,
            Node::Everywhere(body) => {
                let excused = wider.add(Node::Or([first, body].into()));
                wider.add(Node::Everywhere(excused))
            }
            _ => wider.add(node),
        })
    });
    let later = wider.negation(first);
    let invariants = [
        wider.certain(Path::Next(later)),
        wider.add(Node::Implies(initial, common)),
    ];
    let invariant = wider.add(Node::And(invariants.into()));
    let some = Path::Next(wider.add(Node::And([initial, whole].into())));
    let demands = [
        first,
        wider.negation(initial),
        wider.add(Node::Everywhere(invariant)),
        wider.certain(Path::Next(initial)),
        wider.add(Node::Probability(Comparison::Greater, Rational::ZERO, some)),
    ];
    let root = wider.add(Node::And(demands.into()));
    wider.set_root(root);
    Some(wider)
}

/// A derived formula also has conjuncts that only some initial state need meet.
fn conjuncts_among(formula: &Formula, among: &[NodeId]) -> Vec<NodeId> {
    let (mut pending, mut seen) = (vec![formula.root()], FxHashSet::default());
    let mut found = Vec::new();
    while let Some(id) = pending.pop() {
        match formula.node(id) {
            _ if !seen.insert(id) => {}
            _ if among.binary_search(&id).is_ok() => found.push(id),
            Node::And(all) => pending.extend(all),
            _ => {}
        }
    }
    found
}
