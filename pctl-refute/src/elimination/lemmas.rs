//! Sets of goals that clauses exclude. A set says more than any that includes it.

use super::Meter;
use super::goal::{Goal, Goals};
use super::sat::{ClauseId, Sat};

#[derive(Default)]
pub struct Lemmas {
    /// For each lemma, a bit for each goal. It shows at once that most sets do not include each other.
    signatures: Vec<u64>,
    lemmas: Vec<(Goals, [ClauseId; 2])>,
}

fn signature(goals: &Goals) -> u64 {
    let index = |goal| match goal {
        Goal::State(id) => id.index(),
        Goal::Run(path) => path.index(),
    };
    (goals.iter()).fold(0, |bits, goal| bits | 1 << (index(goal) % 61))
}

impl Lemmas {
    pub fn add(&mut self, goals: Goals, clauses: [ClauseId; 2]) {
        self.signatures.push(signature(&goals));
        self.lemmas.push((goals, clauses));
    }

    pub fn sets(&self) -> Vec<Goals> {
        self.lemmas.iter().map(|lemma| lemma.0.clone()).collect()
    }

    pub fn exclude(&self, goals: &Goals, meter: &Meter) -> bool {
        meter.charge(self.lemmas.len() as u64);
        let (bits, mut all) = (signature(goals), self.signatures.iter().zip(&self.lemmas));
        all.any(|(signature, lemma)| signature & !bits == 0 && goals.includes(&lemma.0))
    }

    /// Drops the lemmas that say no more than one on these goals, with their clauses.
    pub fn drop_implied(&mut self, goals: &Goals, sat: &mut Sat, meter: &Meter) {
        meter.charge(self.lemmas.len() as u64);
        let bits = signature(goals);
        for index in (0..self.lemmas.len()).rev() {
            if bits & !self.signatures[index] == 0 && self.lemmas[index].0.includes(goals) {
                self.signatures.swap_remove(index);
                let (_, clauses) = self.lemmas.swap_remove(index);
                clauses.into_iter().for_each(|clause| sat.forget(clause));
            }
        }
    }
}
