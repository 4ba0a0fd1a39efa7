//! A part of the product as a graph: which of its pairs have probability 0 or 1, and the equations of
//! the others.

use pctl_ast::Rational;

use super::terms::Chance;
use crate::limits::require_memory;
use crate::linear::Equation;
use crate::{Chain, CheckError};

/// What an equation or one of its terms takes, with the solver's copy.
const BYTES_PER_TERM: usize = 160;

#[derive(Default)]
pub(super) struct Explored {
    /// By pair. It is given for those with no transitions, and the rest follows in `settle`.
    pub chances: Vec<Chance>,
    states: Vec<u32>,
    /// From pair to pair. Those of one source are in the order of its state's successors.
    transitions: Vec<[u32; 2]>,
}

impl Explored {
    pub fn bytes(&self) -> usize {
        24 * self.transitions.len()
    }

    /// Adds a transition of the pair that is next to be finished.
    pub fn add_target(&mut self, target: usize) {
        (self.transitions).push([self.chances.len() as u32, target as u32]);
    }

    pub fn finish_pair(&mut self, state: u32, known: Option<Chance>) {
        self.chances.push(known.unwrap_or(Chance::Zero));
        self.states.push(state);
    }

    /// A pair has a chance if it can reach one that has. In a finite chain, it fails with a positive
    /// probability only if it can reach one that has no chance, or is known to fail at times.
    pub fn settle(&mut self) {
        let mut latest_into = vec![None; self.chances.len()];
        let link =
            |([_, target], index): (&[u32; 2], u32)| latest_into[*target as usize].replace(index);
        let earlier = Vec::from_iter(self.transitions.iter().zip(0..).map(link));
        let reaching = |mut marked: Vec<bool>| {
            let mut pending = Vec::from_iter((0..marked.len()).filter(|pair| marked[*pair]));
            while let Some(target) = pending.pop() {
                for index in std::iter::successors(latest_into[target], |it| earlier[*it as usize])
                {
                    let source = self.transitions[index as usize][0] as usize;
                    if !std::mem::replace(&mut marked[source], true) {
                        pending.push(source);
                    }
                }
            }
            marked
        };
        let may_hold = reaching(self.chances.iter().map(|it| *it != Chance::Zero).collect());
        let fails = |(chance, may_hold): (&Chance, &bool)| *chance == Chance::Between || !may_hold;
        let may_fail = reaching(self.chances.iter().zip(&may_hold).map(fails).collect());
        for (pair, chance) in self.chances.iter_mut().enumerate() {
            *chance = match (may_hold[pair], may_fail[pair]) {
                (false, _) => Chance::Zero,
                (true, true) => Chance::Between,
                (true, false) => Chance::One,
            };
        }
    }

    /// One for each pair. An open pair has a path to one with probability 1, so its unknown leaks.
    pub fn equations(&self, chain: &Chain) -> Result<Vec<Equation>, CheckError> {
        let is_open = |pair: u32| self.chances[pair as usize] == Chance::Between;
        let open = self.transitions.iter().filter(|[_, to]| is_open(*to));
        require_memory(
            (self.chances.len() + open.count()) * BYTES_PER_TERM,
            super::PAIRS,
        )?;
        let settled = |chance: &Chance| Equation {
            constant: Rational::from(u8::from(*chance == Chance::One)),
            terms: Vec::new(),
        };
        let mut equations = Vec::from_iter(self.chances.iter().map(settled));
        let rows = self.transitions.chunk_by(|one, other| one[0] == other[0]);
        for row in rows.filter(|row| is_open(row[0][0])) {
            let source = row[0][0] as usize;
            let (equation, state) = (&mut equations[source], self.states[source] as usize);
            for (&[_, target], (_, probability)) in row.iter().zip(chain.successors(state)) {
                match self.chances[target as usize] {
                    Chance::Zero => {}
                    Chance::Between => equation.terms.push((target as usize, probability.clone())),
                    Chance::One => equation.constant += probability,
                }
            }
        }
        Ok(equations)
    }
}
