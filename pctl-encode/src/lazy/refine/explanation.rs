//! Claims of more probability than a candidate has, and small reasons why, as in lazy clause
//! generation.
//!
//! A reason keeps some edges, and caps the value behind others at a rung that the solution does not
//! claim there. All the rest may be 1. If the value is too low even so, then in every model the
//! claim is false, or a kept edge differs, or a cap is exceeded, or a state on the way wins.

use itertools::Itertools;
use pctl_analysis::FxIndexSet;
use pctl_analysis::problem::Then;
use pctl_ast::normal::Threshold;
use pctl_ast::{Rational, Stop, Stopped};
use pctl_constraints::Literal;

use super::arithmetic::{Part, Values};
use super::candidate::Candidate;
use super::support::{Node, Step, Support};
use crate::lazy::Encoder;

static ZERO: Rational = Rational::ZERO;
static ONE: Rational = Rational::ONE;

/// How a reason treats one side of a coin.
#[derive(Clone)]
enum Side {
    Free,
    /// The literal is false, so the value misses the threshold.
    Capped(Literal, Threshold),
    /// The edge leads to this node of the reason.
    Kept(usize),
}

/// The nodes behind a false claim, which is on the first, and how their sides are treated.
struct Explanation<'s> {
    nodes: Vec<&'s Node>,
    sides: Vec<[Side; 2]>,
}

impl Encoder<'_> {
    /// Returns whether a needed claim was too high. There may be no loops of claims.
    pub(super) fn correct_numbers(
        &mut self,
        candidate: &Candidate,
        support: &Support,
    ) -> Result<bool, Stopped> {
        let nodes = &support.nodes;
        let parts = |index: usize| match self.parts(&nodes[index]) {
            Ok(parts) => parts.map(Part::Node),
            Err(value) => [Part::Value(value); 2],
        };
        let roots = support.numbers.iter().map(|&(node, _)| node);
        let values = Values::solve(nodes.len(), roots, parts, &self.stop)?;
        let numbers = support.numbers.iter();
        let failed = numbers.filter(|(node, threshold)| !threshold.is_met_by(values.of(*node)));
        let failed: Vec<usize> = failed.map(|&(node, _)| node).collect();
        if failed.is_empty() {
            return Ok(false);
        }
        // The deepest false claim on each path has the smallest reason.
        let is_false = |&index: &usize| {
            let node = &nodes[index];
            node.claimed > 0 && !self.highest_claim(node).is_met_by(values.of(index))
        };
        let behind = self.nodes_behind(support, failed.clone());
        let order = values.order.iter().copied();
        let deepest = order.filter(|i| behind.contains(i)).filter(is_false);
        let deepest = deepest.unique_by(|&index| nodes[index].path);
        for index in deepest.take(self.limits.max_explanations).collect_vec() {
            self.explain(candidate, support, index, true)?;
        }
        // Caps can be escaped by claiming more, so one reason speaks of the graph instead.
        self.explain(candidate, support, failed[0], false)?;
        Ok(true)
    }

    /// The nodes that a node is the mean of, or else its value.
    fn parts(&self, node: &Node) -> Result<[usize; 2], &'static Rational> {
        match node.step {
            Step::Lose => Err(&ZERO),
            Step::Toss(parts) if *self.highest_claim(node) != Threshold::CERTAIN => Ok(parts),
            _ => Err(&ONE),
        }
    }

    fn highest_claim(&self, node: &Node) -> &Threshold {
        &self.ladders.of(node.path).rungs[node.claimed - 1].claim
    }

    /// The undecided nodes that the roots lead to, breadth first.
    fn nodes_behind(&self, support: &Support, roots: Vec<usize>) -> FxIndexSet<usize> {
        let mut found: FxIndexSet<usize> = roots.into_iter().collect();
        let mut next = 0;
        while let Some(&index) = found.get_index(next) {
            let parts = self.parts(&support.nodes[index]).into_iter().flatten();
            found.extend(parts.filter(|&part| self.parts(&support.nodes[part]).is_ok()));
            next += 1;
        }
        found
    }

    fn explain(
        &mut self,
        candidate: &Candidate,
        support: &Support,
        root: usize,
        may_cap: bool,
    ) -> Result<(), Stopped> {
        let behind = self.nodes_behind(support, vec![root]);
        let (mut nodes, mut sides) = (Vec::new(), Vec::new());
        let mut caps = Vec::new();
        for node in behind.iter().map(|&index| &support.nodes[index]) {
            let Ok(parts) = self.parts(node) else {
                return Ok(());
            };
            let path = support.nodes[parts[0]].path;
            let claims = self.successor_values(path, node.state);
            let cap = claims.map(|claims| {
                let mut rungs = claims.iter().zip(&self.ladders.of(path).rungs);
                match rungs.find(|(claim, _)| !candidate.holds(**claim)) {
                    Some((&claim, rung)) => Side::Capped(claim, rung.denial.clone()),
                    None => Side::Free,
                }
            });
            let kept = |side: usize| behind.get_index_of(&parts[side]).map(Side::Kept);
            nodes.push(node);
            sides.push([0, 1].map(|side| kept(side).unwrap_or_else(|| cap[side].clone())));
            caps.push(cap.map(|cap| if may_cap { cap } else { Side::Free }));
        }
        let mut reason = Explanation { nodes, sides };
        reason.shrink(&caps, self)?;
        let (missed, used) = reason.missed(&self.stop)?;
        let root = reason.nodes[0];
        let rung = self.ladders.of(root.path).implying(&missed);
        let Some(&claim) = self.value(root.path, root.state).get(rung) else {
            return Ok(());
        };
        let mut clause = vec![!claim];
        for index in used {
            let Node { path, state, .. } = *reason.nodes[index];
            let (unfolding, real) = (self.problem.unfolding(path), self.structure.real[state]);
            match (unfolding.then, candidate.real[state]) {
                (Then::Same, _) => clause.push(self.hit(unfolding.win, state)),
                (_, true) => clause.extend([!real, self.literal(unfolding.win, state)]),
                (_, false) => clause.push(real),
            }
            for (side, treatment) in reason.sides[index].iter().enumerate() {
                match treatment {
                    Side::Free => {}
                    Side::Capped(exceeded, _) => clause.push(*exceeded),
                    Side::Kept(_) => clause.push(!candidate.edge(self, state, side)),
                }
            }
        }
        self.learn(clause);
        Ok(())
    }
}

impl Explanation<'_> {
    /// The weakest threshold that the first node must miss, and the nodes that this depends on.
    fn missed(&self, stop: &Stop) -> Result<(Threshold, Vec<usize>), Stopped> {
        let parts = |index: usize| {
            self.sides[index].each_ref().map(|side| match side {
                Side::Free => Part::Value(&ONE),
                Side::Capped(_, missed) => Part::Value(&missed.value),
                Side::Kept(next) => Part::Node(*next),
            })
        };
        let values = Values::solve(self.nodes.len(), [0], parts, stop)?;
        let mut sides = values.order.iter().flat_map(|&index| &self.sides[index]);
        let falls_short =
            sides.any(|side| matches!(side, Side::Capped(_, missed) if !missed.strict));
        let (value, strict) = (values.of(0).clone(), !falls_short);
        Ok((Threshold { value, strict }, values.order))
    }

    /// Frees or caps sides, nearest first, as long as the claim stays false.
    fn shrink(&mut self, caps: &[[Side; 2]], encoder: &Encoder) -> Result<(), Stopped> {
        let claim = encoder.highest_claim(self.nodes[0]);
        let (budget, stop) = (encoder.limits.shrinking_budget, &encoder.stop);
        let mut visited: FxIndexSet<usize> = [0].into_iter().collect();
        let (mut next, mut spent) = (0, 0);
        while let Some(&index) = visited.get_index(next).filter(|_| spent < budget) {
            next += 1;
            for (side, cap) in caps[index].iter().enumerate() {
                let options = match (&self.sides[index][side], cap) {
                    (Side::Free, _) => vec![],
                    (Side::Kept(_), cap @ Side::Capped(..)) => vec![Side::Free, cap.clone()],
                    _ => vec![Side::Free],
                };
                for option in options {
                    let before = std::mem::replace(&mut self.sides[index][side], option);
                    let (missed, used) = self.missed(stop)?;
                    spent += used.len();
                    if missed <= *claim {
                        break;
                    }
                    self.sides[index][side] = before;
                }
                if let Side::Kept(target) = self.sides[index][side] {
                    visited.insert(target);
                }
            }
        }
        Ok(())
    }
}
