//! Models that a search leaves out because of how they start, and when a refutation covers them too.

use pctl_ast::{Atom, Formula, Node, NodeId, Path};
use rustc_hash::FxHashSet;

use crate::roles::roles;

/// If a refutation of `formula` may miss some models: a formula whose refutation does not, and what
/// the models are like that the search keeps to.
pub fn widened(formula: &Formula) -> Option<(Formula, &'static str)> {
    const ONE: &str = "have one initial state, though `init … endinit` allows several";
    const NO_RETURN: &str = "never return to their initial state, because of `FTP`";
    const BOTH: &str = "have one initial state, and never return to it because of `FTP`";
    let Some(returning) = with_returns(formula) else {
        return Some((before_the_start(formula)?, ONE));
    };
    Some(before_the_start(&returning).map_or((returning, NO_RETURN), |wider| (wider, BOTH)))
}

/// With `FTP`, a search knows no step into the initial state.
///
/// Take a model with such steps, and send them to a copy of that state. That can only make `"init"`
/// (in the copy) and `"deadlock"` (in the original) falser. Unless the formula wants one of them, the
/// result is a model. Otherwise it is a model once a free label may stand in for each.
fn with_returns(formula: &Formula) -> Option<Formula> {
    let stand_in = |id| match formula.atom_at(id)? {
        Atom::Initial => Some("\0back"),
        Atom::Deadlock => Some("\0stuck"),
        _ => None,
    };
    let roles = (formula.forbids_returns()).then(|| roles(formula, formula.root()))?;
    (roles.into_iter()).find(|(id, role)| role.is_wanted && stand_in(*id).is_some())?;

    let mut wider = formula.clone();
    let root = wider.rewrite(formula.root(), |wider, id, node| match stand_in(id) {
        Some(name) => {
            let label = wider.add_atom(Atom::Label(name.into()));
            wider.add(Node::Or([id, label].into()))
        }
        None => wider.add(node),
    });
    wider.set_root(root);
    Some(wider)
}

/// A search knows one initial state, and a model's `init … endinit` may allow several.
///
/// Take a model with several, pick one that meets the formula, and cut off what it cannot reach. That
/// can only make a `filter(forall, …)` truer and `"init"` falser. Unless the formula wants the
/// opposite somewhere, the rest is a model. Otherwise such a model meets the formula made here, once
/// a new first state steps to each of its initial states.
fn before_the_start(formula: &Formula) -> Option<Formula> {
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
        wider.possible(some),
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
