//! A guess at the inputs: the names in premises that no property demands.

use std::collections::BTreeSet;

use pctl_ast::definitions::Definition;
use pctl_ast::{Atom, Node, NodeId, Path, Rational, Specification};
use rustc_hash::FxHashSet;

use super::candidates::Rule;
use crate::clients::sanity::premises::{as_implication, is_upper_bound};

/// The names in premises, by who seems to control them.
pub struct Guess {
    /// Those that no response demands. Premises with none of them are the system's own business.
    pub possible: BTreeSet<String>,
    /// Those that nothing demands.
    pub likely: BTreeSet<String>,
}

pub fn guess(specification: &Specification, rules: &[Rule]) -> Guess {
    let mut possible = BTreeSet::from_iter(rules.iter().flat_map(|it| &it.names).cloned());
    let mut likely = possible.clone();
    let defined = specification.definitions().atoms.iter();
    let derived = defined.filter(|it| {
        use Definition::{Comparison, FirstStep, Label};
        matches!(it.1, Comparison(_) | FirstStep | Label(_))
    });
    for (atom, is_response) in derived
        .map(|it| (*it.0, false))
        .chain(demanded(specification))
    {
        for name in (specification.formula().atom_at(atom)).map_or(Vec::new(), Atom::names) {
            likely.remove(name);
            if is_response {
                possible.remove(name);
            }
        }
    }
    Guess { possible, likely }
}

/// The atoms for which a property leaves no way out, each with whether it does so in response to
/// a premise. The way out of a response, such as "unless it is cancelled", is often an input.
fn demanded(specification: &Specification) -> Vec<(NodeId, bool)> {
    let (formula, mut seen) = (specification.formula(), FxHashSet::default());
    let roots = specification.properties().iter();
    let mut pending = Vec::from_iter(roots.map(|it| (it.root, true, false)));
    let mut atoms = Vec::new();
    while let Some(here @ (id, wanted, is_response)) = pending.pop() {
        if !seen.insert(here) {
            continue;
        }
        let last = |path: &Path| match *path {
            Path::WeakUntil(kept, ..) => Some(kept),
            _ => formula.node(id).operands().last(),
        };
        let mut add = |operand, wanted| pending.push((operand, wanted, is_response));
        match (formula.node(id), wanted) {
            // A system would never set a label that is only ever forbidden.
            (Node::Atom(atom), false) if matches!(formula.atom(*atom), Atom::Label(_)) => {}
            (Node::Atom(_), _) => atoms.push((id, is_response)),
            (Node::Not(operand), _) => add(*operand, !wanted),
            (Node::Everywhere(operand), _) => add(*operand, wanted),
            (Node::And(all), true) | (Node::Or(all), false) => {
                all.iter().for_each(|it| add(*it, wanted));
            }
            (Node::Temporal(path), _) => last(path).into_iter().for_each(|it| add(it, wanted)),
            (Node::Probability(how, bound, path), _) => {
                let wanted = wanted != is_upper_bound(*how, bound);
                // A small chance, such as that of a fault, tells of the environment.
                let twice = bound + bound;
                if twice != Rational::ONE && (twice > Rational::ONE) == wanted {
                    last(path).into_iter().for_each(|it| add(it, wanted));
                }
            }
            (node, _) if !is_response || matches!(node, Node::Implies(..)) => {
                let conclusions = as_implication(formula, id, wanted).into_iter();
                pending.extend(conclusions.flat_map(|it| it.1).map(|it| (it, wanted, true)));
            }
            _ => {}
        }
    }
    atoms
}
