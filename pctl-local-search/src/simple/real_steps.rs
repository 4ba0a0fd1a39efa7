//! The probabilities from one real state to the next, by eliminating the hidden states.
//!
//! Nothing is subtracted, so they are close even near 0, and are 0 where the graph says so.

use pctl_analysis::Work;

use super::moves::Candidate;

#[derive(Default)]
pub struct RealSteps {
    pub size: usize,
    matrix: Vec<f64>,
    /// Its positive entries, row by row.
    rows: Vec<Vec<(usize, f64)>>,
    /// A multiplication counts 1.
    pub work: Work,
}

impl RealSteps {
    /// Returns whether every hidden state leads to a real one.
    pub fn load(&mut self, chain: &Candidate) -> bool {
        self.size = chain.states.len();
        self.matrix.clear();
        self.matrix.resize(self.size * self.size, 0.0);
        self.work += self.matrix.len() as Work;
        for (from, state) in chain.states.iter().enumerate() {
            for to in state.successors {
                self.matrix[from * self.size + to] += 0.5;
            }
        }
        if !(0..self.size).all(|state| chain.states[state].is_real || self.bypass(state)) {
            return false;
        }
        self.rows.resize_with(self.size, Vec::new);
        for (row, dense) in self.rows.iter_mut().zip(self.matrix.chunks(self.size)) {
            row.clear();
            row.extend(dense.iter().copied().enumerate().filter(|it| it.1 > 0.0));
        }
        true
    }

    pub fn row(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        self.rows[state].iter().copied()
    }

    /// Leads all that enters a state on to where it goes next. Returns whether it goes anywhere.
    fn bypass(&mut self, state: usize) -> bool {
        let width = self.size;
        let (before, rest) = self.matrix.split_at_mut(state * width);
        let (own, after) = rest.split_at_mut(width);
        own[state] = 0.0;
        let leaving: f64 = own.iter().sum();
        if leaving == 0.0 {
            return false;
        }
        let others = before.chunks_exact_mut(width);
        for row in others.chain(after.chunks_exact_mut(width)) {
            let entering = std::mem::take(&mut row[state]) / leaving;
            if entering > 0.0 {
                (row.iter_mut().zip(&*own)).for_each(|(p, on)| *p += entering * on);
                self.work += width as Work / 2;
            }
        }
        own.fill(0.0);
        self.work += 3 * width as Work;
        true
    }
}
