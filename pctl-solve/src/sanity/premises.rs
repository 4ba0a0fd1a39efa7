//! The conditional requirements of a specification, however they are nested or spelt.
//!
//! A premise is the `a` of `a => b`, of `!a | b`, of `filter(forall, b, a)`, and of an `a & !b` that
//! must not occur, at any depth. In `a => (b => c)` the inner premise is `a & b`.

use pctl_ast::{Comparison, Formula, Node, NodeId, Property, Specification};
use rustc_hash::FxHashSet;

use super::report::abridged;
use super::{PropertyRef, Vacuous};

/// A part of a property that demands something only where a premise holds.
pub(super) struct Conditional {
    /// The position of the property.
    pub(super) property: usize,
    pub(super) requirement: NodeId,
    /// Its own premise, joined with those around it that speak of the same state.
    pub(super) premise: NodeId,
    /// Whether it stands outside all temporal operators, and so concerns the initial state only.
    pub(super) initial_only: bool,
}

impl Conditional {
    pub(super) fn describe(&self, formula: &Formula, specification: &Specification) -> Vacuous {
        let property = PropertyRef::new(specification, self.property);
        let written = match formula.node(self.requirement) {
            Node::Not(forbidden) => *forbidden,
            _ => self.requirement,
        };
        Vacuous {
            // A part that an earlier property shares has that property's line.
            line: specification.line_of(written).max(property.line),
            property,
            requirement: abridged(&specification.show(formula, self.requirement)),
            premise: abridged(&specification.show(formula, self.premise)),
        }
    }
}

/// A subformula, and what the formula around it makes of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Occurrence {
    node: NodeId,
    /// Whether the property wants it true rather than false.
    wanted: bool,
    initial_only: bool,
    guard: Option<NodeId>,
}

/// Adds the nodes for premises to `formula`.
pub(super) fn conditionals(formula: &mut Formula, properties: &[Property]) -> Vec<Conditional> {
    // A shared subformula can occur in exponentially many contexts. Once this allowance is spent,
    // contexts are no longer told apart: fewer requirements are reported, and none wrongly.
    let mut allowance = 16 * formula.node_count() + 100_000;
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    for (property, Property { root, .. }) in properties.iter().enumerate() {
        if allowance > 0 {
            seen = FxHashSet::default();
        }
        let mut pending = vec![Occurrence {
            node: *root,
            wanted: true,
            initial_only: true,
            guard: None,
        }];
        while let Some(mut here) = pending.pop() {
            allowance = allowance.saturating_sub(1);
            here.guard = here.guard.filter(|_| allowance > 0);
            if !seen.insert(here) {
                continue;
            }
            let Some((premises, conclusions)) = as_implication(formula, here) else {
                pending.extend(operands(formula.node(here.node), here).into_iter().rev());
                continue;
            };
            let premise = match here.guard.into_iter().chain(premises).collect::<Vec<_>>() {
                single if single.len() == 1 => single[0],
                several => formula.add(Node::And(several.into())),
            };
            let requirement = if here.wanted {
                here.node
            } else {
                formula.add(Node::Not(here.node))
            };
            found.push(Conditional {
                property,
                requirement,
                premise,
                initial_only: here.initial_only,
            });
            let guarded = |node| Occurrence {
                node,
                guard: Some(premise),
                ..here
            };
            pending.extend(conclusions.into_iter().rev().map(guarded));
        }
    }
    found
}

/// The premises and conclusions of `a => b`, of `!a | b`, and of an `a & !b` that must not hold.
fn as_implication(formula: &Formula, here: Occurrence) -> Option<(Vec<NodeId>, Vec<NodeId>)> {
    let negated = |id: &NodeId| match formula.node(*id) {
        Node::Not(inner) => Some(*inner),
        _ => None,
    };
    let (premises, conclusions): (Vec<_>, Vec<_>) = match (formula.node(here.node), here.wanted) {
        (Node::Implies(premise, conclusion), true) => (vec![*premise], vec![*conclusion]),
        (Node::Or(operands), true) => {
            let (mut negative, mut positive): (Vec<_>, Vec<_>) =
                operands.iter().partition(|id| negated(id).is_some());
            if positive.is_empty() {
                // `!a | !b` is `a => !b`.
                positive.extend(negative.pop());
            }
            (negative.iter().filter_map(negated).collect(), positive)
        }
        (Node::And(operands), false) => operands.iter().partition(|id| negated(id).is_none()),
        _ => return None,
    };
    (!premises.is_empty() && !conclusions.is_empty()).then_some((premises, conclusions))
}

/// The operands that the property wants true, or false. Those of `<=>` are neither.
fn operands(node: &Node, here: Occurrence) -> Vec<Occurrence> {
    let same_state = |node, wanted| Occurrence {
        node,
        wanted,
        ..here
    };
    let other_states = |node, wanted| Occurrence {
        node,
        wanted,
        initial_only: false,
        guard: None,
    };
    match node {
        Node::Not(a) => vec![same_state(*a, !here.wanted)],
        Node::Implies(a, b) => vec![same_state(*a, !here.wanted), same_state(*b, here.wanted)],
        Node::And(all) | Node::Or(all) => all.iter().map(|a| same_state(*a, here.wanted)).collect(),
        Node::Everywhere(a) => vec![other_states(*a, here.wanted)],
        Node::Probability(comparison, threshold, _) => {
            let is_upper_bound = match comparison {
                Comparison::Less | Comparison::AtMost => true,
                Comparison::Equal => threshold.is_zero(),
                Comparison::AtLeast | Comparison::Greater => false,
            };
            // Every path operator is monotone in its operands.
            node.operands()
                .map(|a| other_states(a, here.wanted != is_upper_bound))
                .collect()
        }
        _ => Vec::new(),
    }
}
