//! The frames of IC3 (Bradley, 2011): goals whose runs cannot end within so many steps.

use super::goal::{Goal, Goals};
use super::sat::{Choice, ClauseId, Lit};
use super::types::Types;

/// A run from a state that meets the goals of a lemma at level `n` is not settled after `n` steps.
#[derive(Default)]
pub struct Frames {
    levels: Vec<Level>,
}

struct Level {
    /// Keeps the next step from the goals of this level and all above.
    switch: Lit,
    lemmas: Vec<Lemma>,
}

struct Lemma {
    goals: Goals,
    sketch: u64,
    clause: ClauseId,
}

/// A bit for each goal, which shows at once that most sets do not include each other.
fn sketch(goals: &Goals) -> u64 {
    let index = |goal| match goal {
        Goal::State(id) => id.index(),
        Goal::Run(path) => path.index(),
    };
    (goals.iter()).fold(0, |bits, goal| bits | 1 << (index(goal) % 61))
}

impl Frames {
    /// The number of levels.
    pub fn height(&self) -> usize {
        self.levels.len()
    }

    /// The assumption under which a step leaves a run that may be settled after `level` steps in all.
    pub fn switch(&self, level: usize, types: &Types) -> Lit {
        (level.checked_sub(1)).map_or(types.run_ends, |below| self.levels[below].switch)
    }

    /// The least level at which no lemma excludes the goals.
    pub fn distance(&self, goals: &Goals, types: &Types) -> usize {
        let bits = sketch(goals);
        let excludes = |level: &Level| {
            types.meter.charge(level.lemmas.len() as u64);
            let mut lemmas = level.lemmas.iter();
            lemmas.any(|lemma| lemma.sketch & !bits == 0 && goals.includes(&lemma.goals))
        };
        (self.levels.iter().rposition(excludes)).map_or(0, |level| level + 1)
    }

    pub fn at(&self, level: usize) -> Vec<Goals> {
        let lemmas = self.levels[level].lemmas.iter();
        lemmas.map(|lemma| lemma.goals.clone()).collect()
    }

    /// Adds a lemma, at most one level above the highest.
    pub fn add(&mut self, goals: Goals, level: usize, types: &mut Types) {
        if level == self.height() {
            let switch = types.sat.fresh(Choice::Switch);
            if let Some(below) = self.levels.last() {
                types.sat.add([!below.switch, switch]);
            }
            let lemmas = Vec::new();
            self.levels.push(Level { switch, lemmas });
        }
        self.drop_implied(&goals, level, types);
        let mut clause = vec![!self.levels[level].switch];
        clause.extend(goals.iter().map(|goal| !types.literals(goal)[1]));
        self.levels[level].lemmas.push(Lemma {
            sketch: sketch(&goals),
            clause: types.sat.add(clause),
            goals,
        });
    }

    /// Drops the lemmas up to `level` that say no more than one on these goals.
    pub fn drop_implied(&mut self, goals: &Goals, level: usize, types: &mut Types) {
        let bits = sketch(goals);
        for level in self.levels.iter_mut().take(level + 1) {
            types.meter.charge(level.lemmas.len() as u64);
            let is_implied = |it: &mut Lemma| bits & !it.sketch == 0 && it.goals.includes(goals);
            for lemma in level.lemmas.extract_if(.., is_implied) {
                types.sat.forget(lemma.clause);
            }
        }
    }

    /// Takes the levels from this one up away, and returns their lemmas.
    pub fn split_off(&mut self, level: usize, types: &mut Types) -> Vec<Goals> {
        let levels = self.levels.split_off(level).into_iter();
        let lemmas = levels.flat_map(|level| level.lemmas);
        (lemmas.inspect(|lemma| types.sat.forget(lemma.clause)))
            .map(|lemma| lemma.goals)
            .collect()
    }
}
