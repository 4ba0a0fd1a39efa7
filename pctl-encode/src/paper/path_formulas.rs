//! Section 4.2: `value_ψ`, the probability of a path formula.
//!
//! At a hidden state, a value is that of the next real state, on average.

use pctl_ast::{Steps, Stopped};
use pctl_constraints::internal::builder::Fun;
use rustc_hash::FxHashMap;

use super::Misprint;
use super::grammar::Operands;
use super::model::{Model, Sat};

/// `sat` of `ψ1` and of `ψ2`.
type Sats<'s, 'b> = (&'s Sat<'b>, &'s Sat<'b>);

/// The value functions so far. Operators that differ only in `⋈ λ` share one.
pub(super) struct Values<'m, 'b> {
    model: &'m Model<'b>,
    misprint: Option<Misprint>,
    nexts: FxHashMap<usize, Fun>,
    /// By the operands, the first step and the last step.
    untils: FxHashMap<(Operands, u32, Option<u32>), Fun>,
}

impl<'m, 'b> Values<'m, 'b> {
    pub fn new(model: &'m Model<'b>, misprint: Option<Misprint>) -> Self {
        Self {
            model,
            misprint,
            nexts: FxHashMap::default(),
            untils: FxHashMap::default(),
        }
    }

    /// "Next formulas": the probability that `operand` holds in the first real state from here on.
    pub fn next(&mut self, operand: usize, sat: &[Sat<'b>]) -> Result<Fun, Stopped> {
        if let Some(&value) = self.nexts.get(&operand) {
            return Ok(value);
        }
        let name = format!("value_next_{operand}");
        let value = self.model.declare_fraction(name)?;
        self.first_real_state(value, &sat[operand])?;
        self.nexts.insert(operand, value);
        Ok(value)
    }

    /// The probability of `ψ1 U ψ2` within `steps`.
    pub fn until(&mut self, of: Operands, steps: Steps, sat: &[Sat<'b>]) -> Result<Fun, Stopped> {
        let (hold, goal) = (&sat[of.hold], &sat[of.goal]);
        let width = steps.last().map(|last| last - steps.first());

        // Each range is defined by the one before: [0,0], [0,1] … [0,w], [1,w+1] … [f,w+f].
        let widening = (0..=width.unwrap_or(0)).map(|last| (0, width.and(Some(last))));
        let shifting = (1..=steps.first()).map(|first| (first, width.map(|width| width + first)));
        let mut previous = None;
        for (first, last) in widening.chain(shifting) {
            if let Some(&value) = self.untils.get(&(of, first, last)) {
                previous = Some(value);
                continue;
            }
            let name = name(of, first, last);
            let value = self.model.declare_fraction(format!("value_{name}"))?;
            match previous {
                None if last.is_none() => self.unbounded(value, &name, (hold, goal))?,
                None => self.level_zero(value, goal)?,
                Some(previous) if first == 0 => self.level(value, previous, (hold, goal))?,
                Some(previous) => self.delayed(value, previous, hold)?,
            }
            self.untils.insert((of, first, last), value);
            previous = Some(value);
        }
        Ok(self.untils[&(of, steps.first(), steps.last())])
    }

    fn first_real_state(&self, value: Fun, operand: &Sat<'b>) -> Result<(), Stopped> {
        let m = self.model;
        m.for_all(|s| (m.exists.at(s) & operand.at(s)).implies(m.is_one(value, s)))?;
        m.for_all(|s| (m.exists.at(s) & !operand.at(s)).implies(value.at(s).equals(m.zero)))?;
        self.average_when_hidden(value)
    }

    /// "Until formulas"
    fn unbounded(&self, value: Fun, name: &str, (hold, goal): Sats<'_, 'b>) -> Result<(), Stopped> {
        let m = self.model;
        self.settled(value, hold, goal)?;
        m.for_all(|s| {
            let open = !m.exists.at(s) | (hold.at(s) & !goal.at(s));
            open.implies(m.is_mean(value, value, s))
        })?;

        let dist = m.declare_fraction(format!("dist_{name}"))?;
        m.for_all(|s| (m.exists.at(s) & goal.at(s)).iff(dist.at(s).equals(m.zero)))?;
        m.for_all(|s| value.at(s).equals(m.zero).iff(dist.at(s).equals(m.one)))?;
        // Correction 1: all but the goal states must get closer to one. The paper has ψ1 here.
        let exempt = match self.misprint {
            Some(Misprint::DistanceGuard) => hold,
            _ => goal,
        };
        m.for_all(|s| {
            let on_the_way = !value.at(s).equals(m.zero) & (!m.exists.at(s) | !exempt.at(s));
            on_the_way.implies(m.descends(dist, s))
        })
    }

    /// "Bounded until formulas": `value_ψ,0`
    fn level_zero(&self, value: Fun, goal: &Sat<'b>) -> Result<(), Stopped> {
        if self.misprint != Some(Misprint::LevelZero) {
            // Correction 3: a hidden state is no step, so it has the mean of its successors, not 0.
            return self.first_real_state(value, goal);
        }
        let m = self.model;
        let reached = |s| m.exists.at(s) & goal.at(s);
        m.for_all(|s| value.at(s).equals(m.one).iff(reached(s)))?;
        m.for_all(|s| value.at(s).equals(m.zero).iff(!reached(s)))
    }

    /// "Bounded until formulas": `value_ψ,i` from `value_ψ,i-1`
    fn level(&self, value: Fun, previous: Fun, (hold, goal): Sats<'_, 'b>) -> Result<(), Stopped> {
        let m = self.model;
        self.settled(value, hold, goal)?;
        m.for_all(|s| {
            let open = m.exists.at(s) & hold.at(s) & !goal.at(s);
            open.implies(m.is_mean(value, previous, s))
        })?;
        self.average_when_hidden(value)
    }

    /// Beyond the paper: a range that starts later is a level at which no goal counts yet.
    fn delayed(&self, value: Fun, previous: Fun, hold: &Sat<'b>) -> Result<(), Stopped> {
        let m = self.model;
        let no_goal = Sat(m.each_state(|_| m.builder.constant(false))?);
        self.level(value, previous, (hold, &no_goal))
    }

    /// The first two constraints of both kinds of until.
    fn settled(&self, value: Fun, hold: &Sat<'b>, goal: &Sat<'b>) -> Result<(), Stopped> {
        let m = self.model;
        m.for_all(|s| (m.exists.at(s) & goal.at(s)).implies(m.is_one(value, s)))?;
        m.for_all(|s| {
            let failed = m.exists.at(s) & !hold.at(s) & !goal.at(s);
            failed.implies(value.at(s).equals(m.zero))
        })
    }

    fn average_when_hidden(&self, value: Fun) -> Result<(), Stopped> {
        let m = self.model;
        m.for_all(|s| (!m.exists.at(s)).implies(m.is_mean(value, value, s)))
    }
}

fn name(Operands { hold, goal }: Operands, first: u32, last: Option<u32>) -> String {
    let range = match (first, last) {
        (0, None) => String::new(),
        (0, Some(last)) => format!("_within_{last}"),
        (_, None) => format!("_from_{first}"),
        (_, Some(last)) => format!("_from_{first}_to_{last}"),
    };
    format!("{hold}_until_{goal}{range}")
}
