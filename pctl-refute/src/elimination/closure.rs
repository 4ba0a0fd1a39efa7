//! Grows the graph from an initial type until all its demands are met, or no such type is left.
//!
//! A demand that cannot be met becomes a clause that its type violates. There are finitely many
//! types, and one is only added for goals that no other meets, so this ends.

use pctl_analysis::{Cost, FxIndexSet};

use super::bottom::Bottom;
use super::demands::{Chance, Type};
use super::goal::{Goal, Goals};
use super::graph::{Graph, Node};
use super::runs::{Run, Runs};
use super::successors::Failure;
use super::trace::{Conflict, Inference};
use super::types::Types;
use crate::meter::Limited;

pub struct Closure {
    pub runs: Runs,
    pub graph: Graph,
    pub bottom: Option<Bottom>,
    /// The initial node and all that it relies on, breadth first. The first `done` are provided for.
    pub needed: FxIndexSet<usize>,
    done: usize,
    /// The impossible sets that the nodes were held against.
    applied: usize,
    /// How often in a row a run was too long to search for, and was carried on by a step instead.
    pub blind_steps: usize,
}

/// A node, or an impossible part of the goals that it was to meet.
pub type Witness = Result<usize, Goals>;

impl Closure {
    pub fn new(mut types: Types) -> Self {
        Self {
            bottom: Bottom::new(&mut types),
            runs: Runs::new(types),
            graph: Graph::default(),
            needed: FxIndexSet::default(),
            done: 0,
            applied: 0,
            blind_steps: 0,
        }
    }

    /// The initial node, once all demands are met. It can be called again after any error.
    pub fn close(&mut self) -> Limited<Witness> {
        self.runs.types.define(true)?;
        loop {
            self.apply_lemmas();
            if self.needed.is_empty() {
                match self.state_for(&self.runs.types.initial.clone())? {
                    Ok(initial) => _ = self.needed.insert(initial),
                    refuted => return Ok(refuted),
                }
            }
            let Some(&node) = self.needed.get_index(self.done) else {
                return Ok(Ok(self.needed[0]));
            };
            self.runs.types.meter.pause()?;
            match self.provide_for(node) {
                Ok(()) => {
                    let node = &self.graph.nodes[node];
                    self.needed.extend(&node.successors);
                    self.needed.extend(node.supports.iter().flatten());
                    self.done += 1;
                }
                Err(Failure::Impossible) => {
                    let asked = self.graph.nodes[node].of.of_all.clone();
                    self.remove(|other| other.of.of_all.includes(&asked));
                }
                Err(Failure::Conflict(conflict)) => self.learn(conflict),
                Err(Failure::Unfinished(unfinished)) => return Err(unfinished),
            }
        }
    }

    /// Starts again from an initial node, which may have more to satisfy now.
    pub fn reopen(&mut self) {
        self.needed.clear();
        self.done = 0;
    }

    fn remove(&mut self, is_doomed: impl Fn(&Node) -> bool) {
        if self.graph.remove(is_doomed) {
            let meter = &self.runs.types.meter;
            meter.charge(Cost(500, 50).of(self.graph.nodes.len()));
            self.reopen();
        }
    }

    /// Removes the nodes that new lemmas rule out. Each would fail by itself, but later.
    fn apply_lemmas(&mut self) {
        let fresh = self.runs.impossible.iter().skip(self.applied);
        let fresh: Vec<_> = fresh.cloned().collect();
        if !fresh.is_empty() {
            (self.runs.types).charge_nodes(fresh.len() * self.graph.nodes.len());
            self.applied += fresh.len();
            self.remove(|node| fresh.iter().any(|goals| is_refuted_by(node, goals)));
        }
    }

    fn learn(&mut self, conflict: Conflict) {
        let types = &mut self.runs.types;
        let mut clause: Vec<_> = conflict.chances.iter().map(|it| !it.literal).collect();
        let terms = conflict.of_all.terms();
        clause.extend(terms.map(|id| !types.in_all_successors(id)));
        types.sat.add(clause);
        self.remove(|node| {
            let has = |it: &Chance| node.of.chances.iter().any(|own| own.bound == it.bound);
            node.of.of_all.includes(&conflict.of_all) && conflict.chances.iter().all(has)
        });
        let inferences = &mut self.runs.types.inferences;
        inferences.push(Inference::Conflict(conflict));
    }

    pub fn link(&mut self, from: usize, to: usize) {
        self.graph.link(from, to);
        if self.needed.contains(&from) {
            self.needed.insert(to);
        }
    }

    /// A node that meets the goals, with one run that settles all their paths.
    pub fn state_for(&mut self, goals: &Goals) -> Limited<Witness> {
        let graph = &self.graph;
        let known = &|goals: &Goals, types: &Types| {
            let (goals, paths) = types.split_runs(goals);
            let suits = |node: usize| {
                let trail = graph.nodes[node].trail.as_ref();
                !paths.has_run() || trail.is_some_and(|(settled, _)| settled.includes(&paths))
            };
            graph.find(&goals, types, suits)
        };
        let (mut states, mut next) = match self.runs.find(goals, usize::MAX, known)? {
            Run::Found(states, end) => (states, end),
            Run::Impossible(core) => return Ok(Err(core)),
            Run::TooLong => unreachable!("no run has that many steps"),
        };
        while let Some(state) = states.pop() {
            let paths = states.last().map_or(goals, |it: &Type| &it.of_run).runs();
            let node = self.graph.add(state, &self.runs.types);
            self.graph.nodes[node].trail = Some((paths, next));
            next.inspect(|&next| self.graph.link(node, next));
            next = Some(node);
        }
        Ok(Ok(next.expect("a run has a state")))
    }
}

/// Whether the node, or all its successors, would meet impossible goals.
fn is_refuted_by(node: &Node, goals: &Goals) -> bool {
    let is_asked = |goal| !Goal::is_run(goal) && !node.of.of_all.contains(goal);
    let mut paths = goals.iter().filter_map(Goal::path);
    paths.next().is_none_or(|path| node.has_chance(path))
        && paths.next().is_none()
        && (!goals.iter().any(is_asked) || !goals.has_run() && node.meets(goals))
}
