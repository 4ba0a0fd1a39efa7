//! The clauses that are established, and what unit propagation gets from them.

use crate::term::Literal;

#[derive(Clone, Default)]
pub struct Facts {
    /// The first two literals of a clause are watched (Moskewicz et al., 2001).
    clauses: Vec<Vec<Literal>>,
    /// By literal: the clauses to look at once it is false.
    watches: Vec<Vec<usize>>,
    /// By literal: whether it is on the trail.
    is_true: Vec<bool>,
    /// What the clauses force, and during a query what its assumptions do.
    trail: Vec<Literal>,
    is_contradictory: bool,
}

fn slot(literal: Literal) -> usize {
    2 * literal.index() + usize::from(literal.is_negated())
}

impl Facts {
    pub fn clauses(&self) -> &[Vec<Literal>] {
        &self.clauses
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        let mut clause: Vec<_> = clause.into_iter().collect();
        self.make_room(&clause);
        clause.sort_unstable_by_key(|&a| (self.is_true[slot(!a)], a));
        clause.dedup();
        let open = clause.partition_point(|&a| !self.is_true[slot(!a)]);
        match open {
            0 | 1 => self.is_contradictory |= open == 0 || self.conflicts([clause[0]]),
            _ => (0..2).for_each(|at| self.watches[slot(clause[at])].push(self.clauses.len())),
        }
        self.clauses.push(clause);
    }

    /// Adds that `all` is the conjunction of `parts`.
    pub fn define(&mut self, all: Literal, parts: &[Literal]) {
        parts.iter().for_each(|&part| self.add([!all, part]));
        self.add(parts.iter().map(|&part| !part).chain([all]));
    }

    /// Whether unit propagation finds a conflict once all literals of the clause are false.
    pub fn imply(&mut self, clause: &[Literal]) -> bool {
        self.make_room(clause);
        let forced = self.trail.len();
        let follows = self.is_contradictory || self.conflicts(clause.iter().map(|&a| !a));
        for literal in self.trail.drain(forced..) {
            self.is_true[slot(literal)] = false;
        }
        follows
    }

    fn make_room(&mut self, literals: &[Literal]) {
        let slots = literals.iter().map(|a| 2 * a.index() + 2);
        let slots = slots.fold(self.watches.len(), usize::max);
        self.watches.resize_with(slots, Vec::new);
        self.is_true.resize(slots, false);
    }

    fn conflicts(&mut self, assumed: impl IntoIterator<Item = Literal>) -> bool {
        let mut done = self.trail.len();
        if !assumed.into_iter().all(|literal| self.assign(literal)) {
            return true;
        }
        while let Some(&literal) = self.trail.get(done) {
            done += 1;
            let mut watching = std::mem::take(&mut self.watches[slot(!literal)]);
            let mut has_conflict = false;
            watching
                .retain(|&index| has_conflict || self.visit(index, !literal, &mut has_conflict));
            self.watches[slot(!literal)] = watching;
            if has_conflict {
                return true;
            }
        }
        false
    }

    /// Moves the watch off a literal that became false, or else makes the other watched one true.
    /// Returns whether the watch stays.
    fn visit(&mut self, index: usize, failed: Literal, has_conflict: &mut bool) -> bool {
        let clause = &mut self.clauses[index];
        if clause[0] == failed {
            clause.swap(0, 1);
        }
        let other = clause[0];
        if self.is_true[slot(other)] {
            return true;
        }
        let open = (2..clause.len()).find(|&at| !self.is_true[slot(!clause[at])]);
        if let Some(at) = open {
            clause.swap(1, at);
            self.watches[slot(clause[1])].push(index);
        } else {
            *has_conflict = !self.assign(other);
        }
        open.is_none()
    }

    /// Returns whether the literal can be true.
    fn assign(&mut self, literal: Literal) -> bool {
        let is_possible = !self.is_true[slot(!literal)];
        if is_possible && !std::mem::replace(&mut self.is_true[slot(literal)], true) {
            self.trail.push(literal);
        }
        is_possible
    }
}
