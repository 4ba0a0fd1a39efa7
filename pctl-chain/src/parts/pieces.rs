//! Takes a formula over many parts apart, into pieces over few.
//!
//! In the initial state a connective is decided by its operands in that state. And finitely many
//! events are all almost sure just if their intersection is, so `P>=1 [ G a & b ]` is
//! `P>=1 [ G a ] & P>=1 [ G b ]`. The same goes for `X`, for `filter(forall, …)`, and for `P<=0 [ F a | b ]`.

use std::collections::BTreeSet;

use pctl_ast::{Comparison, Formula, Node, NodeId, Path};
use rustc_hash::FxHashMap;

use super::Supports;
use crate::CheckError;

/// A node, or what an operator demands of one operand of its condition.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Piece {
    /// The node, or that operand.
    pub node: NodeId,
    operator: Option<NodeId>,
}

impl Piece {
    /// This piece of `formula` in another table, in which `copy` stands for its node.
    pub fn over(self, copy: NodeId, formula: &Formula, table: &mut Formula) -> NodeId {
        (self.operator).map_or(copy, |it| table.add(formula.node(it).map(|_| copy)))
    }

    /// This piece as a node of its own table.
    pub fn add_to(self, formula: &mut Formula) -> NodeId {
        let node = (self.operator).map(|it| formula.node(it).map(|_| self.node));
        node.map_or(self.node, |node| formula.add(node))
    }
}

/// Pieces whose conjunction is the node. Only an operator that distributes has several.
pub fn pieces(formula: &Formula, id: NodeId) -> Vec<Piece> {
    use Comparison::{AtLeast, AtMost, Equal};
    let (operator, nodes) = match *formula.node(id) {
        Node::Everywhere(all) => (Some(id), formula.conjuncts(all)),
        Node::Probability(AtLeast | Equal, ref bound, Path::Globally(all, _) | Path::Next(all))
            if bound.is_one() =>
        {
            (Some(id), formula.conjuncts(all))
        }
        Node::Probability(
            AtMost | Equal,
            ref bound,
            Path::Eventually(any, _) | Path::Next(any),
        ) if bound.is_zero() => (Some(id), formula.disjuncts(any)),
        _ => (None, vec![id]),
    };
    (nodes.into_iter().map(|node| Piece { node, operator })).collect()
}

/// A truth, or the limit that has left it open.
type Verdict = Result<bool, CheckError>;

/// The verdict on each of `roots` in the initial state.
///
/// `parts_of` gives the parts that decide an atom, and `evaluate` the truth of pieces in the product of
/// some parts. If that meets a limit, only the verdicts that turn on those pieces are open.
pub fn decide(
    formula: &Formula,
    roots: &[NodeId],
    parts_of: impl Fn(NodeId) -> BTreeSet<usize>,
    mut evaluate: impl FnMut(&[usize], &[Piece]) -> Result<Vec<bool>, CheckError>,
) -> Result<Vec<Verdict>, CheckError> {
    let supports = Supports::new(formula, roots, parts_of);
    // A connective that is taken apart has no pieces.
    let (mut needed, mut pending) = (FxHashMap::default(), roots.to_vec());
    while let Some(id) = pending.pop() {
        needed.entry(id).or_insert_with(|| match formula.node(id) {
            _ if !supports.spans_several(id) => {
                let (node, operator) = (id, None);
                vec![Piece { node, operator }]
            }
            node @ (Node::Not(_)
            | Node::And(_)
            | Node::Or(_)
            | Node::Implies(..)
            | Node::Iff(..)) => {
                pending.extend(node.operands());
                Vec::new()
            }
            _ => pieces(formula, id),
        });
    }
    let mut needed = Vec::from_iter(needed);
    needed.sort_unstable_by_key(|(id, _)| *id);

    let mut of_pieces = FxHashMap::default();
    let all = needed.iter().flat_map(|(_, pieces)| pieces);
    for (members, pieces) in supports.group(all.map(|piece| (piece.node, *piece))) {
        let truths = match evaluate(&members, &pieces) {
            Ok(truths) => truths.into_iter().map(Ok).collect(),
            Err(limit @ CheckError::Limit(_)) => vec![Err(limit); pieces.len()],
            Err(other) => return Err(other),
        };
        of_pieces.extend(pieces.into_iter().zip(truths));
    }

    let mut verdicts = FxHashMap::<NodeId, Verdict>::default();
    for (id, pieces) in needed {
        let of = |id: &NodeId| verdicts[id].clone();
        let verdict = match formula.node(id) {
            _ if !pieces.is_empty() => all_hold(pieces.iter().map(|it| of_pieces[it].clone())),
            Node::Not(a) => not(of(a)),
            Node::And(all) => all_hold(all.iter().map(of)),
            Node::Or(any) => not(all_hold(any.iter().map(of).map(not))),
            Node::Implies(a, b) => not(all_hold([of(a), not(of(b))].into_iter())),
            Node::Iff(a, b) => of(a).and_then(|a| Ok(a == of(b)?)),
            other => unreachable!("{other:?} has a piece"),
        };
        verdicts.insert(id, verdict);
    }
    Ok(roots.iter().map(|root| verdicts[root].clone()).collect())
}

fn not(verdict: Verdict) -> Verdict {
    verdict.map(|truth| !truth)
}

/// One that fails settles it, even beside one that is open.
fn all_hold(verdicts: impl Iterator<Item = Verdict>) -> Verdict {
    let mut all = Ok(true);
    for verdict in verdicts {
        if verdict == Ok(false) {
            return verdict;
        }
        all = all.and(verdict);
    }
    all
}
