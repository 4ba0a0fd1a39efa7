//! A chain of types, with floating-point probabilities.

use std::rc::Rc;

use fastrand::Rng;
use pctl_analysis::breadth_first;
use pctl_ast::Rational;
use pctl_ast::normal::TermId;
use pctl_chain::Chain;

use super::claims::{RunClaim, float};
use super::state_type::Type;
use crate::until::Rows;

/// State 0 is the initial one.
#[derive(Clone)]
pub struct FloatChain {
    pub states: Vec<State>,
}

#[derive(Clone)]
pub struct State {
    pub kind: Rc<Type>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, PartialEq)]
pub struct Edge {
    pub target: usize,
    pub probability: f64,
    /// The short number that it has been given for good.
    pub fixed: Option<Rc<Rational>>,
}

impl Edge {
    pub fn new(target: usize, probability: f64) -> Self {
        Self {
            target,
            probability,
            fixed: None,
        }
    }

    pub fn exact(target: usize, probability: Rational) -> Self {
        Self {
            target,
            probability: float(&probability),
            fixed: Some(Rc::new(probability)),
        }
    }
}

impl State {
    /// Gives `target` this share of the row, on top of what is left to it.
    pub fn lead_to(&mut self, target: usize, share: f64) {
        let others = self.edges.iter_mut();
        others.for_each(|edge| edge.probability *= 1.0 - share);
        self.edges.push(Edge::new(target, share));
        self.tidy();
    }

    /// Moves this share of the edge to `from` over to `to`.
    pub fn divert(&mut self, from: usize, to: usize, share: f64) {
        if let Some(edge) = self.edges.iter_mut().find(|edge| edge.target == from) {
            let moved = edge.probability * share;
            edge.probability -= moved;
            self.edges.push(Edge::new(to, moved));
            self.tidy();
        }
    }

    /// Drops the edge to `target`, and leaves its share to the others.
    pub fn cut(&mut self, target: usize) {
        self.edges.retain(|edge| edge.target != target);
        self.tidy();
    }

    /// Leaves one edge for each target, none of them empty, with a sum of 1.
    pub fn tidy(&mut self) {
        self.edges.retain(|edge| edge.probability > 0.0);
        self.edges.sort_by_key(|edge| edge.target);
        self.edges.dedup_by(|later, earlier| {
            let is_same = later.target == earlier.target;
            earlier.probability += f64::from(is_same) * later.probability;
            is_same
        });
        let sum: f64 = self.edges.iter().map(|edge| edge.probability).sum();
        let edges = self.edges.iter_mut();
        edges.for_each(|edge| edge.probability /= sum);
    }

    pub fn successors(&self) -> impl Iterator<Item = usize> {
        self.edges.iter().map(|edge| edge.target)
    }

    pub fn any_successor(&self, random: &mut Rng) -> usize {
        self.edges[random.usize(..self.edges.len())].target
    }
}

impl FloatChain {
    pub fn size(&self) -> usize {
        self.states.len()
    }

    pub fn edge_count(&self) -> usize {
        self.states.iter().map(|state| state.edges.len()).sum()
    }

    /// The edges of all states in turn.
    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.states.iter().flat_map(|state| &state.edges)
    }

    /// The claims on runs, each with the state that makes it.
    pub fn run_claims(&self) -> impl Iterator<Item = (usize, &RunClaim)> {
        let states = self.states.iter().enumerate();
        states.flat_map(|(state, own)| own.kind.runs.iter().map(move |claim| (state, claim)))
    }

    pub fn holds(&self, state: usize, term: TermId) -> bool {
        self.states[state].kind.holds(term)
    }

    /// Adds a state that stays where it is, and returns its number.
    pub fn add(&mut self, kind: Rc<Type>) -> usize {
        let edges = vec![Edge::new(self.size(), 1.0)];
        self.states.push(State { kind, edges });
        self.size() - 1
    }

    /// The probability that `event` holds in the state after `state`.
    pub fn chance(&self, state: usize, event: TermId) -> f64 {
        let edges = self.states[state].edges.iter();
        let edges = edges.filter(|edge| self.holds(edge.target, event));
        edges.map(|edge| edge.probability).sum()
    }

    /// Moves this share of every edge to `from` over to `to`.
    pub fn divert(&mut self, from: usize, to: usize, share: f64) {
        let states = self.states.iter_mut();
        states.for_each(|state| state.divert(from, to, share));
    }

    /// Puts a twin after a state that lingers, and keeps the mean time in the two as it was in one.
    pub fn stretch(&mut self, state: usize, kind: Rc<Type>) {
        let (edges, new) = (self.states[state].edges.clone(), self.size());
        let mut twin = State { kind, edges };
        twin.edges.retain(|edge| edge.target != state);
        let leaving: f64 = twin.edges.iter().map(|edge| edge.probability).sum();
        if twin.edges.is_empty() || twin.edges.len() == self.states[state].edges.len() {
            return;
        }
        let staying = (1.0 - 2.0 * leaving).max(0.01);
        twin.tidy();
        twin.lead_to(new, staying);
        self.states[state].edges = vec![Edge::new(state, staying), Edge::new(new, 1.0 - staying)];
        self.states.push(twin);
    }

    /// The states that the initial one leads to, nearest first.
    fn reachable(&self) -> Vec<usize> {
        breadth_first(self.size(), 0, |at| self.states[at].successors())
    }

    pub fn drop_unreachable(&mut self) {
        let mut kept = self.reachable();
        if kept.len() < self.size() {
            kept.sort_unstable();
            self.keep(&kept);
        }
    }

    /// The chain, without labels, if all edges are fixed.
    pub fn bare_chain(&self) -> Option<Chain> {
        let edge = |edge: &Edge| Some((edge.target, edge.fixed.as_deref()?.clone()));
        let row = |state: &State| state.edges.iter().map(edge).collect();
        Chain::new(0, self.states.iter().map(row).collect::<Option<_>>()?).ok()
    }

    /// The same chain, with no edge fixed.
    pub fn loosened(&self) -> Self {
        let mut chain = self.clone();
        let edges = chain.states.iter_mut().flat_map(|state| &mut state.edges);
        edges.for_each(|edge| edge.fixed = None);
        chain
    }

    /// The likelier successors come first, so that the usual run reads from the top down.
    pub fn number_breadth_first(&mut self) {
        for State { edges, .. } in &mut self.states {
            edges.sort_by(|a, b| b.probability.total_cmp(&a.probability));
        }
        self.keep(&self.reachable());
    }

    fn keep(&mut self, order: &[usize]) {
        let mut numbers = vec![0; self.size()];
        (order.iter().zip(0..)).for_each(|(&state, number)| numbers[state] = number);
        self.states = order.iter().map(|&old| self.states[old].clone()).collect();
        for State { edges, .. } in &mut self.states {
            (edges.iter_mut()).for_each(|edge| edge.target = numbers[edge.target]);
            edges.sort_by_key(|edge| edge.target);
        }
    }
}

impl Rows for FloatChain {
    fn size(&self) -> usize {
        self.size()
    }

    fn holds(&self, state: usize, term: TermId) -> bool {
        self.holds(state, term)
    }

    fn row(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        let edges = self.states[state].edges.iter();
        edges.map(|edge| (edge.target, edge.probability))
    }
}
