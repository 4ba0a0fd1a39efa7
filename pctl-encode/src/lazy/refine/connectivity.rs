//! Lemmas about the graph alone.

use super::candidate::{Candidate, bottom_components};
use crate::lazy::Encoder;

impl Encoder<'_> {
    /// Every set of states has a real state or a way out. Returns whether one had neither.
    pub(super) fn open_hidden_traps(&mut self, candidate: &Candidate) -> bool {
        let is_hidden = |state: usize| !candidate.real[state];
        let edges = edges_from(candidate, is_hidden);
        if edges.is_empty() {
            return false;
        }
        let traps = bottom_components(candidate.size(), &edges, is_hidden);
        for trap in &traps {
            let exits = self.exits(&self.state_set(trap));
            let real: Vec<_> = trap.iter().map(|&at| self.structure.real[at]).collect();
            self.learn(exits.iter().map(|exit| exit.2).chain(real));
        }
        !traps.is_empty()
    }

    /// In a smallest model every state is reachable. So a set of states is entered unless it has
    /// the initial state, and if it has, it is left unless it is everything.
    pub(super) fn connect(&mut self, candidate: &Candidate) {
        if candidate.reachable.is_full() {
            return;
        }
        let exits = self.exits(&candidate.reachable);
        let starts_elsewhere = !self.structure.initial[candidate.initial];
        self.learn(exits.iter().map(|exit| exit.2).chain([starts_elsewhere]));

        let is_lost = |state: usize| !candidate.reachable.contains(state);
        let mut backwards = edges_from(candidate, is_lost);
        backwards.iter_mut().for_each(|it| *it = (it.1, it.0));
        for source in bottom_components(candidate.size(), &backwards, is_lost) {
            let inside = self.state_set(&source);
            let mut clause = Vec::from_iter(source.iter().map(|&at| self.structure.initial[at]));
            for from in inside.zeroes() {
                let targets = self.structure.tosses[from].iter().flatten();
                let entries = targets.filter(|(to, _)| inside.contains(*to));
                clause.extend(entries.map(|&(_, edge)| edge));
            }
            self.learn(clause);
        }
    }
}

fn edges_from(candidate: &Candidate, included: impl Fn(usize) -> bool) -> Vec<(usize, usize)> {
    let edges = |from: usize| candidate.successors[from].map(|to| (from, to));
    let sources = (0..candidate.size()).filter(|&state| included(state));
    sources.flat_map(edges).collect()
}
