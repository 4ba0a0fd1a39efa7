//! Conditions that lie on every path from a condition to one of its goals.
//!
//! The next states of a condition are split by the premises that they satisfy. The parts, and the
//! parts of their next states in turn, form a graph along which every path of a model runs. A node
//! without which the goal cannot be reached in this graph therefore occurs in the model.

use std::collections::VecDeque;

use pctl_ast::normal::TermId;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::reasoner::{Condition, Contradiction, Obligations, Reasoner, Seeds, joined};
use crate::{FxIndexMap, intern};

/// A graph of conditions that over-approximates the steps of every model.
#[derive(Default)]
pub struct StepGraph<'a> {
    premises: &'a [Seeds],
    /// By the terms that they imply.
    nodes: FxIndexMap<Vec<TermId>, Node>,
    /// Whether a goal may hold in a node.
    ends: FxHashMap<(usize, TermId), bool>,
    reported: FxHashSet<usize>,
}

struct Node {
    condition: Condition,
    obligations: Obligations,
    /// Once it is explored: the parts of its next states, unless they may be anything.
    next: Option<Option<Vec<usize>>>,
}

impl<'a> StepGraph<'a> {
    pub fn new(premises: &'a [Seeds]) -> Self {
        Self {
            premises,
            ..Self::default()
        }
    }

    /// The conditions on every path from `start` to each of its goals, unless returned before.
    pub fn waypoints(
        &mut self,
        reasoner: &mut Reasoner,
        start: &Seeds,
    ) -> Result<Vec<Seeds>, Contradiction> {
        let contradiction = || Contradiction(start.clone());
        let start = self.node(reasoner, start.clone())?;
        let mut waypoints = Vec::new();
        if self.next(reasoner, start).is_none() {
            return Ok(waypoints);
        }
        for goal in joined(&self.nodes[start].obligations.goals, &[]) {
            if reasoner.is_spent() {
                break;
            }
            let route = self.route(reasoner, start, goal);
            for node in self.unavoidable(reasoner, &route.ok_or_else(contradiction)?, goal) {
                if self.reported.insert(node) {
                    waypoints.push(self.nodes[node].condition.seeds.clone());
                }
            }
        }
        Ok(waypoints)
    }

    /// The parts of a node's next states, unless the goal may hold in it or anything may follow.
    fn onward(&mut self, reasoner: &mut Reasoner, node: usize, goal: TermId) -> Option<Vec<usize>> {
        reasoner.charged += 60;
        let seeds = &self.nodes[node].condition.seeds;
        let may_hold = || reasoner.allows(&[seeds, &[goal]]);
        let is_end = *self.ends.entry((node, goal)).or_insert_with(may_hold);
        self.next(reasoner, node).filter(|_| !is_end)
    }

    /// The nodes of a shortest route, `start` included.
    fn route(&mut self, reasoner: &mut Reasoner, start: usize, goal: TermId) -> Option<Vec<usize>> {
        let mut parent = FxHashMap::from_iter([(start, None)]);
        let mut pending = VecDeque::from([start]);
        while let Some(node) = pending.pop_front() {
            let Some(parts) = self.onward(reasoner, node, goal) else {
                let mut route: Vec<_> = std::iter::successors(Some(node), |n| parent[n]).collect();
                route.reverse();
                return Some(route);
            };
            for part in parts {
                parent.entry(part).or_insert_with(|| {
                    pending.push_back(part);
                    Some(node)
                });
            }
        }
        None
    }

    /// The later nodes of a route that no detour from an earlier one gets past.
    fn unavoidable(
        &mut self,
        reasoner: &mut Reasoner,
        route: &[usize],
        goal: TermId,
    ) -> Vec<usize> {
        let place: FxHashMap<usize, usize> = route.iter().copied().zip(0..).collect();
        let (mut seen, mut furthest, mut found) = (FxHashSet::default(), 0, Vec::new());
        for (step, next) in route.windows(2).zip(1..) {
            let mut pending = vec![step[0]];
            while let Some(node) = pending.pop() {
                let Some(parts) = self.onward(reasoner, node, goal) else {
                    return found;
                };
                for part in parts {
                    match place.get(&part) {
                        Some(&place) => furthest = place.max(furthest),
                        None => pending.extend(seen.insert(part).then_some(part)),
                    }
                }
            }
            found.extend((furthest == next).then_some(step[1]));
        }
        found
    }

    fn node(&mut self, reasoner: &mut Reasoner, seeds: Seeds) -> Result<usize, Contradiction> {
        let (condition, obligations) = Condition::new(reasoner, seeds)?;
        let implied = condition.implied.clone();
        Ok(intern(&mut self.nodes, implied, || Node {
            condition,
            obligations,
            next: None,
        }))
    }

    fn next(&mut self, reasoner: &mut Reasoner, node: usize) -> Option<Vec<usize>> {
        if let Some(known) = &self.nodes[node].next {
            return known.clone();
        }
        let carried = &self.nodes[node].obligations.carried;
        let has_room = self.nodes.len() < reasoner.limits.max_step_nodes && !reasoner.is_spent();
        let parts = has_room.then(|| split(reasoner, carried, self.premises));
        let next = parts.flatten().map(|parts| {
            let nodes = parts.into_iter().flat_map(|p| self.node(reasoner, p));
            nodes.collect()
        });
        self.nodes[node].next.insert(next).clone()
    }
}

/// Conjunctions that together cover `seeds`, unless there are too many: one for each premise that
/// may hold with them, provided that one premise must.
fn split(reasoner: &mut Reasoner, seeds: &[TermId], premises: &[Seeds]) -> Option<Vec<Seeds>> {
    let mut tries = reasoner.limits.cover_tries;
    let parts = reasoner.assuming(seeds, |reasoner| {
        let mut open = Vec::new();
        for premise in premises {
            if premise.iter().all(|&term| reasoner.holds(term)) {
                continue;
            }
            if reasoner.allows(&[premise]) {
                open.push(premise);
            }
            if open.len() > reasoner.limits.max_parts {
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
