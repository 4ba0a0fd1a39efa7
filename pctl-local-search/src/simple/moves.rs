//! A candidate chain, and the random moves that change it.

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use pctl_analysis::Case;
use pctl_analysis::problem::Problem;
use pctl_ast::normal::{Proposition, TermId};

/// The pins of the case come first, and stay real.
#[derive(Clone)]
pub struct Candidate {
    pub initial: usize,
    pub states: Vec<State>,
    /// For each state in turn, whether each of the `propositions` holds.
    labels: Vec<bool>,
}

#[derive(Clone, Copy)]
pub struct State {
    pub is_real: bool,
    pub successors: [usize; 2],
}

/// What the moves must respect.
pub struct Neighbourhood<'a> {
    pub problem: &'a Problem,
    pub case: &'a Case,
    /// The positive literals.
    pub propositions: Vec<TermId>,
}

impl Neighbourhood<'_> {
    fn known(&self, state: usize, proposition: usize) -> Option<bool> {
        let facts = self.case.facts_of(state);
        let term = self.propositions[proposition];
        let is_false = facts.contains((!term).index()).then_some(false);
        is_false.or(facts.contains(term.index()).then_some(true))
    }
}

impl Candidate {
    /// Real states in a cycle, labelled like the pins in turn.
    pub fn new(moves: &Neighbourhood, size: usize, random: &mut Rng) -> Self {
        let pins = &moves.case.pins;
        let state = |index| State {
            is_real: true,
            successors: [(index + 1) % size, random.usize(..size)],
        };
        let labels = |state: usize| {
            (0..moves.propositions.len())
                .map(move |p| moves.known(state % pins.len(), p).unwrap_or(false))
        };
        Self {
            initial: pins.iter().position(|pin| pin.may_be_initial).unwrap_or(0),
            states: (0..size).map(state).collect(),
            labels: (0..size).flat_map(labels).collect(),
        }
    }

    pub fn real_states(&self) -> impl Iterator<Item = usize> {
        (0..self.states.len()).filter(|&state| self.states[state].is_real)
    }

    pub fn holds(&self, moves: &Neighbourhood, state: usize, proposition: usize) -> bool {
        let has = self.labels[state * moves.propositions.len() + proposition];
        match moves.problem.normal.proposition(proposition) {
            Proposition::Initial => state == self.initial,
            Proposition::Deadlock => has && self.states[state].successors == [state; 2],
            _ => has,
        }
    }

    pub fn reachable(&self) -> FixedBitSet {
        let next = |state: usize| self.states[state].successors;
        pctl_chain::reachable(self.states.len(), self.initial, next)
    }

    /// Drops a state that is no pin, and leads its predecessors to one of its successors.
    pub fn remove_a_state(&mut self, moves: &Neighbourhood, random: &mut Rng) {
        let (last, count) = (self.states.len() - 1, moves.propositions.len());
        let free = moves.case.pins.len()..=last;
        let reachable = self.reachable();
        let unused = free.clone().find(|&state| !reachable.contains(state));
        let gone = unused.unwrap_or_else(|| random.usize(free));
        let heir = self.states.swap_remove(gone).successors[random.usize(..2)];
        self.labels.copy_within(last * count.., gone * count);
        self.labels.truncate(last * count);
        let renamed = |state: usize| match if state == gone { heir } else { state } {
            state if state == gone => 0,
            state if state == last => gone,
            state => state,
        };
        for state in &mut self.states {
            state.successors = state.successors.map(renamed);
        }
        let initial = Some(renamed(self.initial)).filter(|&it| self.states[it].is_real);
        self.initial = initial.unwrap_or(0);
    }

    pub fn change(&mut self, moves: &Neighbourhood, random: &mut Rng) {
        let (size, pins) = (self.states.len(), moves.case.pins.len());
        let [state, other] = [0, 1].map(|_| random.usize(..size));
        let side = random.usize(..2);
        let free = (pins < size).then(|| random.usize(pins..size));
        let free = free.filter(|&free| free != self.initial);
        let target = self.states[state].successors[side];
        match (random.usize(..20), free) {
            (0..4, _) if self.flip_label(moves, state, random) => {}
            (4, _) if self.states[state].is_real => self.initial = state,
            (5..7, _) => {
                let exchanged = &mut self.states[other].successors[random.usize(..2)];
                self.states[state].successors[side] = std::mem::replace(exchanged, target);
            }
            (7, Some(free)) => self.states[free].is_real ^= true,
            (8, Some(free)) => self.copy_labels(moves, other, free),
            // A copy of the target changes no probability, and gives later changes more to work on.
            (9..11, Some(free)) => {
                self.states[free] = self.states[target];
                self.copy_labels(moves, target, free);
                self.states[state].successors[side] = free;
            }
            (11, Some(free)) => {
                self.states[free] = State {
                    is_real: false,
                    successors: [target, other],
                };
                self.states[state].successors[side] = free;
            }
            _ => self.states[state].successors[side] = other,
        }
    }

    /// Returns whether the label that it drew was free to change.
    fn flip_label(&mut self, moves: &Neighbourhood, state: usize, random: &mut Rng) -> bool {
        let count = moves.propositions.len();
        match random.choice(0..count) {
            Some(it) if moves.known(state, it).is_none() => self.labels[state * count + it] ^= true,
            _ => return false,
        }
        true
    }

    fn copy_labels(&mut self, moves: &Neighbourhood, from: usize, to: usize) {
        let count = moves.propositions.len();
        self.labels
            .copy_within(from * count..(from + 1) * count, to * count);
    }
}
