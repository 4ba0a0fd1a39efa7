//! The frames of IC3 (Bradley, 2011): goals whose runs cannot end within so many steps.

use super::goal::Goals;
use super::lemmas::Lemmas;
use super::sat::{Choice, Lit};
use super::types::Types;

/// A run from a state that meets the goals of a lemma at level `n` is not settled after `n` steps.
#[derive(Default)]
pub struct Frames {
    levels: Vec<Level>,
}

struct Level {
    /// Keeps the next step from the goals of this level and all above.
    switch: Lit,
    lemmas: Lemmas,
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
        let excludes = |level: &Level| level.lemmas.exclude(goals, &types.meter);
        (self.levels.iter().rposition(excludes)).map_or(0, |level| level + 1)
    }

    pub fn at(&self, level: usize) -> Vec<Goals> {
        self.levels[level].lemmas.sets()
    }

    /// Adds a lemma, at most one level above the highest.
    pub fn add(&mut self, goals: Goals, level: usize, types: &mut Types) {
        if level == self.height() {
            let switch = types.sat.fresh(Choice::Open);
            if let Some(below) = self.levels.last() {
                types.sat.add([!below.switch, switch]);
            }
            let lemmas = Lemmas::default();
            self.levels.push(Level { switch, lemmas });
        }
        self.drop_implied(&goals, level, types);
        let mut clause = vec![!self.levels[level].switch];
        clause.extend(goals.iter().map(|goal| !types.literals(goal)[1]));
        let clause = types.sat.add(clause);
        self.levels[level].lemmas.add(goals, [clause; 2]);
    }

    /// Drops the lemmas up to `level` that say no more than one on these goals.
    pub fn drop_implied(&mut self, goals: &Goals, level: usize, types: &mut Types) {
        for level in self.levels.iter_mut().take(level + 1) {
            (level.lemmas).drop_implied(goals, &mut types.sat, &types.meter);
        }
    }

    /// Takes the levels from this one up away, and returns their lemmas.
    pub fn split_off(&mut self, level: usize, types: &mut Types) -> Vec<Goals> {
        let mut sets = Vec::new();
        for mut level in self.levels.split_off(level) {
            sets.extend(level.lemmas.sets());
            (level.lemmas).drop_implied(&Goals::default(), &mut types.sat, &types.meter);
        }
        sets
    }
}
