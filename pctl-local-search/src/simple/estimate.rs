//! Estimates the probabilities of paths in a chain.
//!
//! Nothing is ever subtracted, and a value is carried beside its complement. So the estimates are
//! close even near 0 and 1, and are 0 or 1 where the graph says so.

use pctl_analysis::{Cost, Work};
use pctl_ast::Steps;

use super::moves::Candidate;

/// A probability and its complement.
pub type Odds = [f64; 2];

pub const WON: Odds = [1.0, 0.0];
pub const LOST: Odds = [0.0, 1.0];

/// The steps between the real states of a chain.
#[derive(Default)]
pub struct Estimator {
    size: usize,
    /// Each is a source, a target and a probability.
    steps: Vec<(usize, usize, f64)>,
    /// A row for each state, with a column for each state and two for the [`Odds`].
    matrix: Vec<f64>,
    scratch: Vec<Odds>,
    /// A multiplication counts 1.
    pub work: Work,
}

impl Estimator {
    /// Returns whether every hidden state leads to a real one.
    pub fn load(&mut self, chain: &Candidate) -> bool {
        self.size = chain.states.len();
        let width = self.clear_matrix();
        for (from, state) in chain.states.iter().enumerate() {
            for to in state.successors {
                self.matrix[from * width + to] += 0.5;
            }
        }
        if !(0..self.size).all(|state| chain.states[state].is_real || self.bypass(state)) {
            return false;
        }
        self.steps.clear();
        for from in chain.real_states() {
            let row = self.matrix[from * width..][..self.size].iter().enumerate();
            self.steps
                .extend(row.filter(|(_, p)| **p > 0.0).map(|(to, &p)| (from, to, p)));
        }
        true
    }

    fn clear_matrix(&mut self) -> usize {
        self.matrix.clear();
        self.matrix.resize(self.size * (self.size + 2), 0.0);
        self.work += self.matrix.len() as Work;
        self.size + 2
    }

    /// Leads all that enters a state on to where it goes next. Returns whether it goes anywhere.
    fn bypass(&mut self, state: usize) -> bool {
        let width = self.size + 2;
        let (before, rest) = self.matrix.split_at_mut(state * width);
        let (own, after) = rest.split_at_mut(width);
        own[state] = 0.0;
        let leaving: f64 = own.iter().sum();
        match leaving > 0.0 {
            true => own.iter_mut().for_each(|p| *p /= leaving),
            false => own[self.size..].copy_from_slice(&LOST),
        }
        for row in before
            .chunks_exact_mut(width)
            .chain(after.chunks_exact_mut(width))
        {
            let entering = std::mem::take(&mut row[state]);
            if entering > 0.0 {
                row.iter_mut()
                    .zip(&*own)
                    .for_each(|(p, on)| *p += entering * on);
                self.work += width as Work / 2;
            }
        }
        self.work += 3 * width as Work;
        leaving > 0.0
    }

    /// Replaces each state's odds by the mean over its next states, unless they are `decided`.
    pub fn step(&mut self, odds: &mut Vec<Odds>, decided: impl Fn(usize) -> Option<Odds>) {
        self.scratch.clear();
        self.scratch.resize(self.size, [0.0; 2]);
        for &(from, to, p) in &self.steps {
            let sum = &mut self.scratch[from];
            *sum = [sum[0] + p * odds[to][0], sum[1] + p * odds[to][1]];
        }
        for (state, mean) in self.scratch.iter_mut().enumerate() {
            *mean = decided(state).unwrap_or(*mean);
        }
        std::mem::swap(odds, &mut self.scratch);
        self.work += Cost(10, 2).of(self.steps.len() + self.size);
    }

    pub fn until(
        &mut self,
        hold: impl Fn(usize) -> bool,
        goal: impl Fn(usize) -> bool,
        steps: Steps,
    ) -> Vec<Odds> {
        let stuck = |state| (!hold(state)).then_some(LOST);
        let decided: Vec<_> = (0..self.size)
            .map(|state| goal(state).then_some(WON).or(stuck(state)))
            .collect();
        let mut odds: Vec<Odds> = decided.iter().map(|odds| odds.unwrap_or(LOST)).collect();
        match steps.last() {
            Some(last) => {
                (steps.first()..last).for_each(|_| self.step(&mut odds, |state| decided[state]))
            }
            None => self.settle(&mut odds, &decided),
        }
        (0..steps.first()).for_each(|_| self.step(&mut odds, stuck));
        odds
    }

    fn settle(&mut self, odds: &mut [Odds], decided: &[Option<Odds>]) {
        let (width, size) = (self.clear_matrix(), self.size);
        for &(from, to, p) in self.steps.iter().filter(|step| decided[step.0].is_none()) {
            let column = decided[to].map_or(to, |odds| size + usize::from(odds == LOST));
            self.matrix[from * width + column] += p;
        }
        let open = || (0..size).filter(|&state| decided[state].is_none());
        open().for_each(|state| _ = self.bypass(state));
        open().for_each(|state| {
            odds[state].copy_from_slice(&self.matrix[state * width + size..][..2])
        });
    }
}
