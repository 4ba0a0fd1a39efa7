//! Claims of a positive probability that only support each other.

use pctl_analysis::problem::Then;
use pctl_ast::normal::PathId;
use pctl_constraints::Literal;

use super::candidate::{Candidate, bottom_components};
use super::support::{Node, Step, Support};
use crate::lazy::Encoder;
use crate::lazy::ladders::is_release;

impl Encoder<'_> {
    /// Returns whether there were such claims. If not, all claims of `>0` and `>=1` are true.
    pub(super) fn break_loops(&mut self, candidate: &Candidate, support: &Support) -> bool {
        let nodes = &support.nodes;
        let mut edges = Vec::new();
        let mut is_open = vec![false; nodes.len()];
        for (index, node) in nodes.values().enumerate() {
            if let Step::Toss(parts) = node.step
                && !self.is_anchored(candidate, node)
            {
                is_open[index] = true;
                let claimed = parts.into_iter().filter(|&part| nodes[part].claimed > 0);
                edges.extend(claimed.map(|part| (index, part)));
            }
        }
        if !is_open.contains(&true) {
            return false;
        }
        let loops = bottom_components(nodes.len(), &edges, |index| is_open[index]);
        for members in &loops {
            let states: Vec<_> = members.iter().map(|&member| nodes[member].state).collect();
            self.require_way_out(nodes[members[0]].path, &states);
        }
        !loops.is_empty()
    }

    /// Whether the node's claim rests on something other than claims on the same path.
    fn is_anchored(&self, candidate: &Candidate, node: &Node) -> bool {
        match self.problem.unfolding(node.path).then {
            Then::Same => {
                let ladder = self.ladders.of(node.path);
                is_release(self.problem, node.path) && node.claimed == ladder.len()
            }
            _ => candidate.real[node.state],
        }
    }

    /// From a state that reaches the lowest rung, states that reach it too lead to an anchor. That
    /// anchor is in the set, or the way to it leaves the set.
    fn require_way_out(&mut self, path: PathId, states: &[usize]) {
        let set = self.state_set(states);
        let mut ways: Vec<Literal> = Vec::new();
        for &(state, side, leaves) in self.exits(&set).iter() {
            let goes_on = self.successor_values(path, state)[side][0];
            ways.push(self.sink.all_of([leaves, goes_on]));
        }
        let mut claims = Vec::new();
        for state in set.ones() {
            claims.push(self.value(path, state)[0]);
            ways.push(match self.problem.unfolding(path).then {
                Then::Same => self.anchor(path, state),
                _ => self.structure.real[state],
            });
        }
        let none = self.sink.all_of(claims.into_iter().map(|claim| !claim));
        self.learn(ways.into_iter().chain([none]));
    }
}
