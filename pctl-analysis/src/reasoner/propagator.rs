//! Unit propagation over the terms of one real state.

use fixedbitset::FixedBitSet;
use pctl_ast::normal::TermId;

use crate::sorted_set;

/// Clauses that hold in every real state, and the terms they force.
#[derive(Default)]
pub struct Propagator {
    holds: FixedBitSet,
    trail: Vec<TermId>,
    /// The trail up to here needs no assumption.
    settled: usize,
    contradictory: bool,
    implied: Vec<Vec<TermId>>,
    clauses: Vec<Box<[TermId]>>,
    /// For each term, the long clauses that have it in one of their first two places.
    watchers: Vec<Vec<u32>>,
    groups: Vec<Box<[TermId]>>,
    groups_of: Vec<Vec<u32>>,
    /// The terms visited so far.
    pub steps: u64,
}

impl Propagator {
    pub fn new(term_count: usize) -> Self {
        let mut propagator = Self {
            holds: FixedBitSet::with_capacity(term_count),
            implied: vec![Vec::new(); term_count],
            watchers: vec![Vec::new(); term_count],
            groups_of: vec![Vec::new(); term_count],
            ..Self::default()
        };
        propagator.add_clause(&[TermId::TRUE]);
        propagator
    }

    /// Makes room for terms that have been added since.
    pub fn grow(&mut self, term_count: usize) {
        self.holds.grow(term_count);
        self.implied.resize(term_count, Vec::new());
        self.watchers.resize(term_count, Vec::new());
        self.groups_of.resize(term_count, Vec::new());
    }

    /// Adds a clause. Nothing may be assumed at the time.
    pub fn add_clause(&mut self, clause: &[TermId]) {
        debug_assert_eq!(self.trail.len(), self.settled);
        let mut open = clause.to_vec();
        open.retain(|&term| !self.holds(!term));
        self.steps += open.len() as u64;
        if open.iter().any(|&term| self.holds(term)) {
            return;
        }
        let open = sorted_set(open);
        match open[..] {
            [] => self.contradictory = true,
            [unit] => {
                self.contradictory |= !self.assume(&[unit]);
                self.settled = self.trail.len();
            }
            [a, b] => {
                self.implied[(!a).index()].push(b);
                self.implied[(!b).index()].push(a);
            }
            _ => {
                for watched in &open[..2] {
                    self.watchers[watched.index()].push(self.clauses.len() as u32);
                }
                self.clauses.push(open.into());
            }
        }
    }

    /// Adds a group of which at most one member holds. None may hold yet.
    pub fn add_exclusive(&mut self, members: &[TermId]) {
        for member in members {
            debug_assert!(!self.holds(*member));
            self.groups_of[member.index()].push(self.groups.len() as u32);
        }
        self.groups.push(members.into());
    }

    /// Whether no state at all satisfies the clauses.
    pub fn is_contradictory(&self) -> bool {
        self.contradictory
    }

    pub fn holds(&self, term: TermId) -> bool {
        self.holds.contains(term.index())
    }

    pub fn all_that_hold(&self) -> &FixedBitSet {
        &self.holds
    }

    /// The terms that hold: first those that do in every real state, then the consequences.
    pub fn trail(&self) -> &[TermId] {
        &self.trail
    }

    /// The terms that hold only because of assumptions.
    pub fn consequences(&self) -> &[TermId] {
        &self.trail[self.settled..]
    }

    /// The point to which [`Self::undo`] returns.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for term in self.trail.drain(mark..) {
            self.holds.remove(term.index());
        }
    }

    /// Assumes terms and propagates. After `false`, a contradiction, the caller must undo.
    pub fn assume(&mut self, terms: &[TermId]) -> bool {
        let mut next = self.trail.len();
        if self.contradictory || !terms.iter().all(|&term| self.set(term)) {
            return false;
        }
        while let Some(&term) = self.trail.get(next) {
            next += 1;
            if !(self.follow_pairs(term) && self.follow_clauses(!term)) {
                return false;
            }
        }
        true
    }

    fn set(&mut self, term: TermId) -> bool {
        self.steps += 1;
        if self.holds(!term) {
            return false;
        }
        if !self.holds.put(term.index()) {
            self.trail.push(term);
        }
        true
    }

    fn follow_pairs(&mut self, term: TermId) -> bool {
        let at = term.index();
        (0..self.implied[at].len()).all(|index| self.set(self.implied[at][index]))
            && (0..self.groups_of[at].len()).all(|index| {
                let group = self.groups_of[at][index] as usize;
                (0..self.groups[group].len()).all(|place| {
                    let member = self.groups[group][place];
                    member == term || self.set(!member)
                })
            })
    }

    fn follow_clauses(&mut self, falsified: TermId) -> bool {
        let mut watchers = std::mem::take(&mut self.watchers[falsified.index()]);
        let mut consistent = true;
        watchers.retain(|&index| {
            let clause = &mut self.clauses[index as usize];
            if clause[0] == falsified {
                clause.swap(0, 1);
            }
            let other = clause[0];
            self.steps += 1;
            if !consistent || self.holds.contains(other.index()) {
                return true;
            }
            let open = (2..clause.len()).find(|&at| !self.holds.contains((!clause[at]).index()));
            self.steps += open.unwrap_or(clause.len()) as u64 / 4;
            match open {
                Some(open) => {
                    clause.swap(1, open);
                    self.watchers[clause[1].index()].push(index);
                }
                None => consistent = self.set(other),
            }
            open.is_none()
        });
        self.watchers[falsified.index()] = watchers;
        consistent
    }
}
