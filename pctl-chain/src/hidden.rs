//! Elimination of hidden states, which gives a simple chain its meaning.

use pctl_ast::{Formula, Rational, Stop};

use crate::chain::merge_targets;
use crate::limits::{Bits, Budget};
use crate::linear::{self, Equation, Value};
use crate::{Chain, CheckError, SimpleChain};

/// The probability with which each real state is the next one to be seen.
#[derive(Default)]
struct Distribution(Vec<(usize, Rational)>);

impl Bits for Distribution {
    fn bits(&self) -> usize {
        self.0.iter().map(|(_, p)| p.bits()).max().unwrap_or(0)
    }

    fn bytes(&self) -> usize {
        self.0.iter().map(|(_, p)| p.bytes()).sum()
    }
}

impl Value for Distribution {
    fn add_scaled(&mut self, factor: &Rational, other: &Self) {
        let scaled = other.0.iter().map(|(state, p)| (*state, factor * p));
        self.0.extend(scaled);
        merge_targets(&mut self.0);
    }
}

impl SimpleChain {
    /// The ordinary chain over the real states, in their order, that formulas see.
    pub fn real_chain(&self, stop: &Stop) -> Result<Chain, CheckError> {
        let states = self.states();
        let (real, hidden): (Vec<usize>, Vec<usize>) =
            (0..states.len()).partition(|&state| states[state].real);
        // A state's position among the states of its own kind.
        let mut rank = vec![0; states.len()];
        for (position, &state) in real.iter().enumerate().chain(hidden.iter().enumerate()) {
            rank[state] = position;
        }
        let half = Rational::from_parts(1.into(), 2u8.into());
        let toss = |&state: &usize| {
            let mut equation = Equation::<Distribution>::default();
            for successor in [states[state].left, states[state].right] {
                let entries = match states[successor].real {
                    true => &mut equation.constant.0,
                    false => &mut equation.terms,
                };
                entries.push((rank[successor], half.clone()));
                merge_targets(entries);
            }
            equation
        };
        let exits = linear::solve_over(hidden.iter().map(toss).collect(), 0..hidden.len(), stop)?;

        let mut budget = Budget::default();
        let mut rows = Vec::with_capacity(real.len());
        for mut row in real.iter().map(toss) {
            for (successor, probability) in &row.terms {
                stop.check()?;
                row.constant.add_scaled(probability, &exits[*successor]);
            }
            budget.charge(&row.constant)?;
            rows.push(row.constant.0);
        }
        let mut chain = Chain::from_valid_rows(rank[self.initial()], rows, real);
        for index in 0..chain.size() {
            chain.add_facts(index, &states[chain.number(index)]);
        }
        Ok(chain)
    }

    /// Whether this chain is a model of `formula`, decided exactly.
    ///
    /// A chain in which a state that moves on is labelled `deadlock` is no model of a formula that
    /// uses this atom.
    pub fn satisfies(&self, formula: &Formula, stop: &Stop) -> Result<bool, CheckError> {
        self.real_chain(stop)?.satisfies(formula, stop)
    }
}
