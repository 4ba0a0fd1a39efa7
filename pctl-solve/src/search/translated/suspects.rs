//! Why a model of a weakened translation is none of the formula: counterexample-guided refinement.
//!
//! A monitor that is busy with one run excuses the others. The states in which that has hidden a
//! violation become the only ones at which the next monitor starts. Nothing here has to be right.

use std::collections::{BTreeMap, BTreeSet};

use pctl_ast::{Atom, Formula, Node, NodeId, Stop};
use pctl_model::{Chain, check};
use pctl_refute::Focus;

use crate::roles::roles;

/// The most kinds of state that are tried, each with a check of the whole formula.
const MAX_TRIES: usize = 200;

/// A bound, and a kind of state at which its being wrong is enough to make the formula fail.
pub fn suspect(formula: &Formula, chain: &Chain, known: &[Focus], stop: &Stop) -> Option<Focus> {
    let mut bounds = roles(formula, formula.root());
    bounds.retain(|(id, role)| formula.is_ltl_bound(*id) && role.is_nested);
    let mut atoms = formula.used_by(&[formula.root()]);
    atoms.retain(|&id| formula.atom_at(id).is_some());
    let roots = Vec::from_iter(bounds.iter().map(|it| it.0).chain(atoms.iter().copied()));
    let truths = check(chain, formula, &roots, stop).ok()?;
    let look = |state| Vec::from_iter(atoms.iter().map(|&atom| (atom, truths.holds(atom, state))));
    let looks = Vec::from_iter((0..chain.size()).map(look));
    let mut tries = 0..MAX_TRIES;
    // Inner bounds come last, and are the likelier to be crowded.
    for (bound, role) in bounds.into_iter().rev() {
        let mut failing = BTreeMap::<_, BTreeSet<_>>::new();
        for state in (0..chain.size()).filter(|&it| truths.holds(bound, it) != role.is_wanted) {
            failing.entry(&looks[state]).or_default().insert(state);
        }
        let (mut marked, relaxed) = (chain.clone(), relaxed(formula, bound, role.is_wanted));
        let mut fails_at = |states| {
            marked.set_label(MARK, states);
            marked.satisfies(&relaxed, stop) == Ok(false)
        };
        // An outer bound may fail for another reason, wherever this one does.
        if failing.is_empty() || !known.is_empty() && fails_at(BTreeSet::new()) {
            continue;
        }
        let mut failing = Vec::from_iter(failing);
        failing.sort_by_key(|(_, states)| states.first().copied());
        for (look, states) in failing {
            let condition = distinctive(look, &looks);
            let focus = Focus { bound, condition };
            tries.next()?;
            if !known.contains(&focus) && fails_at(states) {
                return Some(focus);
            }
        }
    }
    None
}

const MARK: &str = "\0fails";

/// The formula in which the bound goes its way in all states but the marked ones.
fn relaxed(formula: &Formula, bound: NodeId, is_wanted: bool) -> Formula {
    let mut relaxed = formula.clone();
    let fails = relaxed.add_atom(Atom::Label(MARK.into()));
    let truth = if is_wanted {
        relaxed.add(Node::Not(fails))
    } else {
        fails
    };
    let root = relaxed.rewrite(formula.root(), |relaxed, id, node| match id == bound {
        true => truth,
        false => relaxed.add(node),
    });
    relaxed.set_root(root);
    relaxed
}

/// Few of the atoms of a state that tell it from all that look different, the true ones first.
fn distinctive(own: &[(NodeId, bool)], all: &[Vec<(NodeId, bool)>]) -> Vec<(NodeId, bool)> {
    let (mut others, mut kept) = (
        Vec::from_iter(all.iter().filter(|it| *it != own)),
        Vec::new(),
    );
    while !others.is_empty() {
        let differing = |at: usize| others.iter().filter(|it| it[at] != own[at]).count();
        let best = (0..own.len()).max_by_key(|&at| (differing(at), own[at].1));
        let best = best.expect("states that differ have an atom");
        others.retain(|it| it[best] == own[best]);
        kept.push(own[best]);
    }
    kept
}
