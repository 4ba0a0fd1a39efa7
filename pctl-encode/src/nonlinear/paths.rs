//! The probability of an until, and where it is positive or 1.
//!
//! All is built from single steps, each written once. So untils with the same operands share their
//! unrolling, whatever their step bounds and thresholds.

use pctl_ast::Steps;
use rustc_hash::FxHashMap;

use super::Written;
use super::chain::{edge, mean};
use super::column::{Set, Values};
use super::script::{all, any, implies};
use super::terms::Definer;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Quantifier {
    /// `P>0`
    Possibly,
    /// `P>=1`
    Certainly,
}

/// What has been written, by `hold`, `goal` and what the successors contribute.
#[derive(Default)]
pub(super) struct Paths {
    sets: FxHashMap<(Quantifier, Set, Set, Set), Set>,
    /// `None` stands for the values themselves: a fixed point.
    values: FxHashMap<(Set, Set, Option<Values>), Values>,
}

/// Before the first step of the range, the goal does not count.
const TOO_EARLY: Set = Set::Constant(false);

impl Definer<'_> {
    /// The states in which `hold U goal` meets a threshold of 0 or 1. This needs no arithmetic.
    pub fn on_graph(
        &mut self,
        how: Quantifier,
        hold: &Set,
        goal: &Set,
        steps: Steps,
    ) -> Written<Set> {
        let mut set = match (how, width(steps)) {
            // In a finite chain, a run fails with positive probability exactly if it can get to a
            // hopeless state before the goal.
            (Quantifier::Certainly, None) => {
                let hopeless = !&self.possible(hold, goal)?;
                !&self.possible(&!goal, &hopeless)?
            }
            (_, width) => self.attract(how, hold, goal, width.unwrap_or(usize::MAX))?,
        };
        self.script.expect_matrices(steps.first() as usize)?;
        for _ in 0..steps.first() {
            set = self.step_on_graph(how, hold, &TOO_EARLY, set)?;
        }
        Ok(set)
    }

    pub fn values(&mut self, hold: &Set, goal: &Set, steps: Steps) -> Written<Values> {
        self.script.expect_matrices(steps.horizon() as usize)?;
        let mut values = match width(steps) {
            None => self.step(hold, goal, None)?,
            Some(_) => Values::Indicator(goal.clone()),
        };
        for _ in 0..width(steps).unwrap_or(0) {
            values = self.step(hold, goal, Some(values))?;
        }
        for _ in 0..steps.first() {
            values = self.step(hold, &TOO_EARLY, Some(values))?;
        }
        Ok(values)
    }

    fn possible(&mut self, hold: &Set, goal: &Set) -> Written<Set> {
        self.attract(Quantifier::Possibly, hold, goal, usize::MAX)
    }

    /// Grows `goal` by `width` steps. A step that adds no state is the last to matter, and an empty
    /// set stays empty, so one step fewer than there are states is always enough.
    fn attract(&mut self, how: Quantifier, hold: &Set, goal: &Set, width: usize) -> Written<Set> {
        let rounds = width.min(self.script.states().len() - 1);
        self.script.expect_matrices(rounds)?;
        let step = |set, _| self.step_on_graph(how, hold, goal, set);
        (0..rounds).try_fold(goal.clone(), step)
    }

    fn step_on_graph(
        &mut self,
        how: Quantifier,
        hold: &Set,
        goal: &Set,
        next: Set,
    ) -> Written<Set> {
        let (script, sets) = (&mut self.script, &mut self.paths.sets);
        script.poll()?;
        let key = (how, hold.clone(), goal.clone(), next.clone());
        if let Some(set) = sets.get(&key) {
            return Ok(set.clone());
        }
        let set = Set::named(&match how {
            Quantifier::Possibly => format!("possible{}", sets.len()),
            Quantifier::Certainly => format!("certain{}", sets.len()),
        });
        for from in script.states() {
            let successors = script.states().map(|to| (edge(from, to), next.at(to)));
            let onward = match how {
                Quantifier::Possibly => any(successors.map(|(edge, good)| all([edge, good]))),
                Quantifier::Certainly => all(successors.map(|(edge, good)| implies(&edge, &good))),
            };
            let condition = any([goal.at(from), all([hold.at(from), onward])]);
            script.define(&set.at(from), &condition)?;
        }
        sets.insert(key, set.clone());
        Ok(set)
    }

    /// 1 in `goal`, the mean of `next` elsewhere in `hold`, and 0 outside both.
    ///
    /// Without `next` this is a linear system, of which the until is the least solution. It becomes
    /// the only one when the states with no path to the goal are held at 0.
    fn step(&mut self, hold: &Set, goal: &Set, next: Option<Values>) -> Written<Values> {
        self.script.poll()?;
        let key = (hold.clone(), goal.clone(), next.clone());
        if let Some(values) = self.paths.values.get(&key) {
            return Ok(values.clone());
        }
        let name = format!("value{}", self.paths.values.len());
        let values = Values::Named(name.as_str().into());
        let (alive, next) = match next {
            Some(next) => (hold.clone(), next),
            None => (self.possible(hold, goal)?, values.clone()),
        };
        let script = &mut self.script;
        for state in script.states() {
            script.declare(&format!("{name}_{state}"), "Real")?;
        }
        for from in script.states() {
            let value = format!("{name}_{from}");
            let mean = mean(script, from, &next);
            let [moves, fails] =
                [&alive, &!&alive].map(|set| all([(!goal).at(from), set.at(from)]));
            script.assert(&implies(&goal.at(from), &format!("(= {value} 1)")))?;
            script.assert(&implies(&fails, &format!("(= {value} 0)")))?;
            script.assert(&implies(&moves, &format!("(= {value} {mean})")))?;
        }
        self.paths.values.insert(key, values.clone());
        Ok(values)
    }
}

/// The number of steps in the range after the first, if it ends.
fn width(steps: Steps) -> Option<usize> {
    steps.last().map(|last| (last - steps.first()) as usize)
}
