//! PCTL semantics by the book, on dense matrices. It shares no code with the checker.

use pctl_ast::{NodeId, Path, Rational, Steps};
use pctl_model::SimpleChain;

/// A set of states, one bit each.
pub type Mask = u32;

pub fn contains(mask: Mask, state: usize) -> bool {
    mask >> state & 1 == 1
}

/// The transition probabilities between the real states of a chain.
#[derive(Clone, PartialEq, Eq)]
pub struct Matrix(pub Vec<Vec<Rational>>);

/// A path formula over sets of states: `stay U goal` within `steps`, or its negation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Reachability {
    stay: Mask,
    goal: Mask,
    steps: Steps,
    negated: bool,
}

impl Reachability {
    pub fn new(path: &Path, size: usize, truth: impl Fn(NodeId) -> Mask) -> Self {
        let all = (1 << size) - 1;
        let (stay, goal, steps, negated) = match *path {
            Path::Next(a) => (all, truth(a), Steps::new(1, Some(1)).unwrap(), false),
            Path::Until(a, b, steps) => (truth(a), truth(b), steps, false),
            Path::Eventually(a, steps) => (all, truth(a), steps, false),
            Path::Globally(a, steps) => (all, !truth(a), steps, true),
            Path::WeakUntil(a, b, steps) => (!truth(b), !truth(a) & !truth(b), steps, true),
            Path::Release(a, b, steps) => (!truth(a), !truth(b), steps, true),
            other => panic!("no reference semantics for {other:?}"),
        };
        Self {
            stay: stay & all,
            goal: goal & all,
            steps,
            negated,
        }
    }
}

impl Matrix {
    pub fn of_real_states(chain: &SimpleChain) -> Self {
        let states = chain.states();
        let half = Rational::ONE / Rational::from(2);
        let mut tosses = Matrix(vec![vec![Rational::ZERO; states.len()]; states.len()]);
        for (row, state) in tosses.0.iter_mut().zip(states) {
            row[state.left] += &half;
            row[state.right] += &half;
        }
        let real: Vec<usize> = (0..states.len()).filter(|&s| states[s].real).collect();
        let hidden = real
            .iter()
            .fold(Mask::MAX, |mask, state| mask & !(1 << state));
        let column = |&target: &usize| tosses.times(&tosses.eventually(hidden, 1 << target));
        let columns: Vec<_> = real.iter().map(column).collect();
        let row = |&source: &usize| {
            columns
                .iter()
                .map(|column| column[source].clone())
                .collect()
        };
        Matrix(real.iter().map(row).collect())
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn probabilities(&self, until: Reachability) -> Vec<Rational> {
        let Reachability {
            stay,
            goal,
            steps,
            negated,
        } = until;
        let mut values = match steps.last() {
            Some(_) => self.indicator(goal),
            None => self.eventually(stay, goal),
        };
        for step in (0..steps.last().unwrap_or(steps.first())).rev() {
            values = self.times(&values);
            for (state, value) in values.iter_mut().enumerate() {
                if step >= steps.first() && contains(goal, state) {
                    *value = Rational::ONE;
                } else if !contains(stay, state) {
                    *value = Rational::ZERO;
                }
            }
        }
        let signed = |value| {
            if negated {
                Rational::ONE - value
            } else {
                value
            }
        };
        values.into_iter().map(signed).collect()
    }

    fn indicator(&self, mask: Mask) -> Vec<Rational> {
        (0..self.size())
            .map(|state| u8::from(contains(mask, state)).into())
            .collect()
    }

    fn times(&self, vector: &[Rational]) -> Vec<Rational> {
        let dot = |row: &Vec<Rational>| {
            row.iter()
                .zip(vector)
                .fold(Rational::ZERO, |sum, (p, v)| sum + p * v)
        };
        self.0.iter().map(dot).collect()
    }

    /// Gauss-Jordan elimination on `x = indicator(goal) + A·x`, where `A` keeps the rows of the
    /// states that wait for the goal. A pivot of 1 marks a closed set, whose least solution is 0.
    fn eventually(&self, stay: Mask, goal: Mask) -> Vec<Rational> {
        let size = self.size();
        let mut rows = self.0.clone();
        for (state, (row, constant)) in rows.iter_mut().zip(self.indicator(goal)).enumerate() {
            if !contains(stay & !goal, state) {
                row.fill(Rational::ZERO);
            }
            row.push(constant);
        }
        for pivot in 0..size {
            let leaving = Rational::ONE - std::mem::take(&mut rows[pivot][pivot]);
            if !leaving.is_zero() {
                rows[pivot].iter_mut().for_each(|entry| *entry /= &leaving);
            }
            let solved = rows[pivot].clone();
            for row in rows.iter_mut().filter(|row| !row[pivot].is_zero()) {
                let share = std::mem::take(&mut row[pivot]);
                row.iter_mut()
                    .zip(&solved)
                    .for_each(|(entry, term)| *entry += &share * term);
            }
        }
        rows.iter().map(|row| row[size].clone()).collect()
    }
}
