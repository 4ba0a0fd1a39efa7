//! The probability of an until, and where it is positive or 1.
//!
//! All is built from single steps, each written once. So untils with the same operands share their
//! unrolling, whatever their step bounds and thresholds.

use pctl_ast::Steps;
use rustc_hash::FxHashMap;

use super::chain::{edge, mean};
use super::column::{Set, Values};
use super::script::{Script, all, any, implies};
use crate::EncodeError;

/// `hold U goal`, within `steps`.
pub(super) struct UntilSets {
    pub hold: Set,
    pub goal: Set,
    pub steps: Steps,
}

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

impl Paths {
    /// The states that meet a threshold of 0 or 1. This needs no arithmetic.
    pub fn on_graph(
        &mut self,
        script: &mut Script,
        quantifier: Quantifier,
        until: &UntilSets,
    ) -> Result<Set, EncodeError> {
        let UntilSets { hold, goal, steps } = until;
        let mut set = match (quantifier, width(*steps)) {
            // In a finite chain, a run fails with positive probability exactly if it can get to a
            // hopeless state before the goal.
            (Quantifier::Certainly, None) => {
                let hopeless = !&self.possible(script, hold, goal)?;
                !&self.possible(script, &!goal, &hopeless)?
            }
            (_, width) => self.attract(script, quantifier, hold, goal, width)?,
        };
        script.expect_matrices(steps.first() as usize)?;
        for _ in 0..steps.first() {
            set = self.step_on_graph(script, quantifier, hold, &TOO_EARLY, set)?;
        }
        Ok(set)
    }

    pub fn values(
        &mut self,
        script: &mut Script,
        until: &UntilSets,
    ) -> Result<Values, EncodeError> {
        let UntilSets { hold, goal, steps } = until;
        script.expect_matrices(steps.horizon() as usize)?;
        let mut values = match width(*steps) {
            None => self.step(script, hold, goal, None)?,
            Some(_) => Values::Indicator(goal.clone()),
        };
        for _ in 0..width(*steps).unwrap_or(0) {
            values = self.step(script, hold, goal, Some(values))?;
        }
        for _ in 0..steps.first() {
            values = self.step(script, hold, &TOO_EARLY, Some(values))?;
        }
        Ok(values)
    }

    fn possible(
        &mut self,
        script: &mut Script,
        hold: &Set,
        goal: &Set,
    ) -> Result<Set, EncodeError> {
        self.attract(script, Quantifier::Possibly, hold, goal, None)
    }

    /// Grows `goal` by `width` steps. A step that adds no state is the last to matter, and an empty
    /// set stays empty, so one step fewer than there are states is always enough.
    fn attract(
        &mut self,
        script: &mut Script,
        quantifier: Quantifier,
        hold: &Set,
        goal: &Set,
        width: Option<usize>,
    ) -> Result<Set, EncodeError> {
        let rounds = width.unwrap_or(usize::MAX).min(script.states().len() - 1);
        script.expect_matrices(rounds)?;
        (0..rounds).try_fold(goal.clone(), |set, _| {
            self.step_on_graph(script, quantifier, hold, goal, set)
        })
    }

    fn step_on_graph(
        &mut self,
        script: &mut Script,
        quantifier: Quantifier,
        hold: &Set,
        goal: &Set,
        next: Set,
    ) -> Result<Set, EncodeError> {
        script.poll()?;
        let key = (quantifier, hold.clone(), goal.clone(), next.clone());
        if let Some(set) = self.sets.get(&key) {
            return Ok(set.clone());
        }
        let set = Set::named(&match quantifier {
            Quantifier::Possibly => format!("possible{}", self.sets.len()),
            Quantifier::Certainly => format!("certain{}", self.sets.len()),
        });
        for from in script.states() {
            let successors = script.states().map(|to| (edge(from, to), next.at(to)));
            let onward = match quantifier {
                Quantifier::Possibly => any(successors.map(|(edge, good)| all([edge, good]))),
                Quantifier::Certainly => all(successors.map(|(edge, good)| implies(&edge, &good))),
            };
            let condition = any([goal.at(from), all([hold.at(from), onward])]);
            script.define(&set.at(from), &condition)?;
        }
        self.sets.insert(key, set.clone());
        Ok(set)
    }

    /// 1 in `goal`, the mean of `next` elsewhere in `hold`, and 0 outside both.
    ///
    /// Without `next` this is a linear system, of which the until is the least solution. It becomes
    /// the only one when the states with no path to the goal are held at 0.
    fn step(
        &mut self,
        script: &mut Script,
        hold: &Set,
        goal: &Set,
        next: Option<Values>,
    ) -> Result<Values, EncodeError> {
        script.poll()?;
        let key = (hold.clone(), goal.clone(), next.clone());
        if let Some(values) = self.values.get(&key) {
            return Ok(values.clone());
        }
        let name = format!("value{}", self.values.len());
        let values = Values::Named(name.as_str().into());
        let (alive, next) = match next {
            Some(next) => (hold.clone(), next),
            None => (self.possible(script, hold, goal)?, values.clone()),
        };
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
        self.values.insert(key, values.clone());
        Ok(values)
    }
}

/// The number of steps in the range after the first, if it ends.
fn width(steps: Steps) -> Option<usize> {
    steps.last().map(|last| (last - steps.first()) as usize)
}
