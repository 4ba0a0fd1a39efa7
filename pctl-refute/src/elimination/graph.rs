//! The types that have survived so far, and the steps between them.

use fixedbitset::FixedBitSet;
use pctl_analysis::breadth_first;
use pctl_ast::normal::{PathId, TermId};
use rustc_hash::FxHashMap;

use super::demands::Type;
use super::goal::Goals;
use super::types::Types;
use crate::unroll::Unrolled;

#[derive(Default)]
pub struct Graph {
    /// Oldest first. Indices change when nodes are removed.
    pub nodes: Vec<Node>,
    /// For each endless path that was asked about: its step, and the nodes with a run that settles it.
    settling: FxHashMap<PathId, (Unrolled, FixedBitSet)>,
}

pub struct Node {
    pub of: Type,
    /// By index, the terms that it satisfies if the demands of all nodes are met.
    terms: FixedBitSet,
    /// Each satisfies all that this node asks of every successor.
    pub successors: Vec<usize>,
    predecessors: Vec<usize>,
    /// The paths that it was made to settle together, and the next node of that run.
    pub trail: Option<(Goals, Option<usize>)>,
    /// Once its probabilities are weighed, the nodes that this relied on.
    pub supports: Option<Vec<usize>>,
}

impl Node {
    pub fn has(&self, id: TermId) -> bool {
        self.terms[id.index()]
    }

    /// Whether it has all state terms among the goals.
    pub fn meets(&self, goals: &Goals) -> bool {
        goals.terms().all(|id| self.has(id))
    }

    pub fn has_chance(&self, path: PathId) -> bool {
        self.of.chances.iter().any(|chance| chance.path == path)
    }

    fn settles(&self, step: &Unrolled) -> bool {
        self.has(step.required) && self.has(step.settled)
    }

    fn carries(&self, step: &Unrolled) -> bool {
        self.has(step.required) && self.has(step.meanwhile)
    }
}

impl Graph {
    pub fn add(&mut self, of: Type, types: &Types) -> usize {
        let node = Node {
            terms: types.consequences(&of),
            of,
            successors: Vec::new(),
            predecessors: Vec::new(),
            trail: None,
            supports: None,
        };
        for (step, nodes) in self.settling.values_mut() {
            if node.settles(step) {
                nodes.grow_and_insert(self.nodes.len());
            }
        }
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn link(&mut self, from: usize, to: usize) {
        if self.nodes[from].successors.contains(&to) {
            return;
        }
        self.nodes[from].successors.push(to);
        self.nodes[to].predecessors.push(from);
        for (step, settling) in self.settling.values_mut() {
            if settling[to] {
                spread(&self.nodes, step, settling, vec![from]);
            }
        }
    }

    /// Starts to keep track of the runs that settle an endless path.
    pub fn watch(&mut self, path: PathId, types: &mut Types) {
        self.settling.entry(path).or_insert_with(|| {
            types.charge_nodes(self.nodes.len());
            let step = types.terms.unroll_run(path);
            let ends = (0..self.nodes.len()).filter(|&node| self.nodes[node].settles(&step));
            let mut settling: FixedBitSet = ends.collect();
            let before = settling.ones().map(|node| &self.nodes[node].predecessors);
            let before = before.flatten().copied().collect();
            spread(&self.nodes, &step, &mut settling, before);
            (step, settling)
        });
    }

    /// Whether a run from the node settles a path that is watched.
    pub fn can_settle(&self, node: usize, path: PathId) -> bool {
        self.settling[&path].1[node]
    }

    /// The oldest node with these terms for which `suits` holds.
    pub fn find(
        &self,
        goals: &Goals,
        types: &Types,
        suits: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let count = self.nodes.len();
        let found = (0..count).find(|&node| suits(node) && self.nodes[node].meets(goals));
        types.charge_nodes(found.unwrap_or(count));
        found
    }

    /// Among the nodes to which a run can carry the path, the newest that needs to settle it too.
    pub fn last_waiting(&self, start: usize, path: PathId, types: &Types) -> usize {
        let step = &self.settling[&path].0;
        let mut reached = self.reachable(start, |node| node.carries(step));
        types.charge_nodes(reached.len());
        reached.retain(|&node| self.nodes[node].has_chance(path));
        reached.into_iter().max().unwrap_or(start)
    }

    /// `start`, and what it reaches through nodes that `admits`, breadth first.
    pub fn reachable(&self, start: usize, admits: impl Fn(&Node) -> bool) -> Vec<usize> {
        breadth_first(self.nodes.len(), start, |node| {
            let next = self.nodes[node].successors.iter().copied();
            next.filter(|&next| admits(&self.nodes[next]))
        })
    }

    /// Removes nodes, with the trails and supports that rest on them. Returns whether there were any.
    pub fn remove(&mut self, is_doomed: impl Fn(&Node) -> bool) -> bool {
        let mut count = 0;
        let number = |node| {
            let is_kept = !is_doomed(node);
            count += usize::from(is_kept);
            is_kept.then(|| count - 1)
        };
        let numbers: Vec<_> = self.nodes.iter().map(number).collect();
        if count == self.nodes.len() {
            return false;
        }
        // A trail leads on to an older node.
        let mut is_whole = vec![true; numbers.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            let next = node.trail.as_ref().and_then(|trail| trail.1);
            is_whole[index] = numbers[index].is_some() && next.is_none_or(|next| is_whole[next]);
        }
        let mut kept = numbers.iter();
        self.nodes
            .retain(|_| kept.next().is_some_and(Option::is_some));
        let renumber = |nodes: &mut Vec<usize>| {
            nodes.retain_mut(|node| numbers[*node].map(|number| *node = number).is_some());
        };
        for node in &mut self.nodes {
            (node.trail).take_if(|(_, next)| next.is_some_and(|next| !is_whole[next]));
            if let Some((_, Some(next))) = &mut node.trail {
                *next = numbers[*next].expect("a whole trail is kept");
            }
            (node.supports).take_if(|nodes| nodes.iter().any(|&node| !is_whole[node]));
            node.supports.iter_mut().for_each(renumber);
            renumber(&mut node.successors);
            renumber(&mut node.predecessors);
        }
        self.settling.clear();
        true
    }
}

/// Marks those of `pending` that carry the path, and then their predecessors.
fn spread(nodes: &[Node], step: &Unrolled, settling: &mut FixedBitSet, mut pending: Vec<usize>) {
    while let Some(node) = pending.pop() {
        if !settling[node] && nodes[node].carries(step) {
            settling.grow_and_insert(node);
            pending.extend(&nodes[node].predecessors);
        }
    }
}
