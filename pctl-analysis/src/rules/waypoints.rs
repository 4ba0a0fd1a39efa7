//! Conditions that lie on every path from a condition to one of its goals.
//!
//! The next states of a condition are split by the premises that they satisfy. The parts, and the
//! parts of their next states in turn, form a graph along which every path of a model runs. A node
//! without which the goal cannot be reached in this graph therefore occurs in the model.

use std::collections::VecDeque;

use pctl_ast::normal::TermId;
use rustc_hash::FxHashMap;

use crate::reasoner::{Condition, Contradiction, Obligations, Reasoner, Seeds, joined};

/// A graph of conditions that over-approximates the steps of every model.
pub struct StepGraph<'a> {
    premises: &'a [Seeds],
    nodes: Vec<Node>,
    index: FxHashMap<Vec<TermId>, usize>,
}

struct Node {
    condition: Condition,
    obligations: Obligations,
    next: Next,
}

#[derive(Clone)]
enum Next {
    Unexplored,
    Anything,
    OneOf(Vec<usize>),
}

impl<'a> StepGraph<'a> {
    pub fn new(premises: &'a [Seeds]) -> Self {
        let (nodes, index) = Default::default();
        Self {
            premises,
            nodes,
            index,
        }
    }

    /// The conditions on every path from `start` to each of its goals.
    pub fn waypoints(
        &mut self,
        reasoner: &mut Reasoner,
        start: &Seeds,
    ) -> Result<Vec<Seeds>, Contradiction> {
        let contradiction = || Contradiction(start.clone());
        let start = self.node(reasoner, start.clone())?;
        let mut waypoints = Vec::new();
        if matches!(self.next(reasoner, start), Next::Anything) {
            return Ok(waypoints);
        }
        for goal in self.nodes[start].obligations.goals.clone() {
            if reasoner.is_spent() {
                break;
            }
            let mut ends = FxHashMap::default();
            let mut route =
                |graph: &mut Self, avoided| graph.route(reasoner, start, avoided, &goal, &mut ends);
            for node in route(self, None).ok_or_else(contradiction)? {
                if route(self, Some(node)).is_none() {
                    waypoints.push(self.nodes[node].condition.seeds.clone());
                }
            }
        }
        Ok(waypoints)
    }

    /// The nodes after `start` on a path to where the goal may hold or anything may follow.
    fn route(
        &mut self,
        reasoner: &mut Reasoner,
        start: usize,
        avoided: Option<usize>,
        goal: &[TermId],
        ends: &mut FxHashMap<usize, bool>,
    ) -> Option<Vec<usize>> {
        let mut parent = FxHashMap::from_iter([(start, start)]);
        let mut pending = VecDeque::from([start]);
        while let Some(mut node) = pending.pop_front() {
            reasoner.charged += reasoner.tuning.route_cost;
            let seeds = &self.nodes[node].condition.seeds;
            let is_end = *ends
                .entry(node)
                .or_insert_with(|| reasoner.allows(&[seeds, goal]));
            if let (false, Next::OneOf(parts)) = (is_end, self.next(reasoner, node)) {
                for part in parts.into_iter().filter(|&part| Some(part) != avoided) {
                    parent.entry(part).or_insert_with(|| {
                        pending.push_back(part);
                        node
                    });
                }
                continue;
            }
            let mut route = Vec::new();
            while node != start {
                route.push(node);
                node = parent[&node];
            }
            route.reverse();
            return Some(route);
        }
        None
    }

    fn node(&mut self, reasoner: &mut Reasoner, seeds: Seeds) -> Result<usize, Contradiction> {
        let (condition, obligations) = Condition::new(reasoner, seeds)?;
        let index = self.index.entry(condition.implied.clone());
        Ok(*index.or_insert_with(|| {
            self.nodes.push(Node {
                condition,
                obligations,
                next: Next::Unexplored,
            });
            self.nodes.len() - 1
        }))
    }

    fn next(&mut self, reasoner: &mut Reasoner, node: usize) -> Next {
        if matches!(self.nodes[node].next, Next::Unexplored) {
            let carried = self.nodes[node].obligations.carried.clone();
            let has_room =
                self.nodes.len() < reasoner.tuning.max_step_nodes && !reasoner.is_spent();
            let parts = has_room.then(|| split(reasoner, &carried, self.premises));
            self.nodes[node].next = parts.flatten().map_or(Next::Anything, |parts| {
                let nodes = parts.into_iter().flat_map(|p| self.node(reasoner, p));
                Next::OneOf(nodes.collect())
            });
        }
        self.nodes[node].next.clone()
    }
}

/// Conjunctions that together cover `seeds`, unless there are too many: one for each premise that
/// may hold with them, provided that one premise must.
fn split(reasoner: &mut Reasoner, seeds: &[TermId], premises: &[Seeds]) -> Option<Vec<Seeds>> {
    let mut tries = reasoner.tuning.cover_tries;
    let parts = reasoner.assuming(seeds, |reasoner| {
        let mut open = Vec::new();
        for premise in premises {
            if premise.iter().all(|&term| reasoner.holds(term)) {
                continue;
            }
            if reasoner.allows(&[premise]) {
                open.push(premise);
            }
            if open.len() > reasoner.tuning.max_parts {
                return None;
            }
        }
        match !open.is_empty() && one_must_hold(reasoner, &open, &mut tries) {
            true => Some(open.iter().map(|premise| joined(seeds, premise)).collect()),
            false => Some(vec![seeds.to_vec()]),
        }
    });
    parts.unwrap_or(Some(Vec::new()))
}

/// Whether every way to make all premises false is contradictory, found within `tries`.
fn one_must_hold(reasoner: &mut Reasoner, premises: &[&Seeds], tries: &mut usize) -> bool {
    let Some((first, rest)) = premises.split_first() else {
        return false;
    };
    if first.iter().any(|&term| reasoner.holds(!term)) {
        return one_must_hold(reasoner, rest, tries);
    }
    first.iter().all(|&term| {
        *tries = tries.saturating_sub(1);
        *tries > 0
            && (reasoner.assuming(&[!term], |reasoner| one_must_hold(reasoner, rest, tries)))
                .unwrap_or(true)
    })
}
