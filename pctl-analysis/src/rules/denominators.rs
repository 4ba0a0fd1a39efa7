//! Lower bounds from the denominators of probabilities. All rest on [`tosses_for`].

use std::collections::BTreeMap;

use dashu_int::UBig;
use pctl_ast::normal::{Path, PathId, TermId};

use super::distribution::Distribution;
use super::{Argument, AtLeast};
use crate::fractions::{Interval, least_common_multiple, tosses_for};
use crate::problem::Then;
use crate::reasoner::{Condition, Contradiction, Reasoner, Seeds, joined};

/// A number that is a multiple of `multiple` and at least `least`.
struct Denominator {
    multiple: UBig,
    least: UBig,
}

/// The hidden states behind one real state in which an event is neither sure nor impossible.
struct HiddenGroup<'a> {
    event: TermId,
    /// Of twice the event's probability.
    denominator: UBig,
    /// Each of them leads to a next state of either kind.
    sides: [Seeds; 2],
    /// Every real state that they lead to satisfies one of these.
    support: &'a [Seeds],
}

/// A lower bound on the hidden states of a model.
pub fn hidden_states(
    reasoner: &mut Reasoner,
    distributions: &[&Distribution],
) -> Result<AtLeast, Contradiction> {
    let common = common_determinant(reasoner, distributions)?;
    let separate = separate_groups(reasoner, distributions);
    let forks = distributions.iter().map(|step| forks(step));
    Ok(forks.fold(common, AtLeast::max).max(separate))
}

/// A lower bound on the hidden states behind one real state.
pub fn hidden_states_for(distribution: &Distribution) -> usize {
    let mut determinant = Denominator::ANY;
    for (_, interval) in &distribution.events {
        // An empty interval has no model, so any bound will do.
        _ = determinant.cover(interval, 2);
    }
    tosses_for(&determinant.smallest()).max(forks(distribution).states)
}

/// A tree of tosses with k different leaves has k - 1 tosses, of which only the root is real.
fn forks(distribution: &Distribution) -> AtLeast {
    let outcomes: Vec<_> = distribution.exclusive.iter().map(|e| e.0).collect();
    AtLeast::new(outcomes.len().saturating_sub(2), Argument::Forks(outcomes))
}

impl Denominator {
    const ANY: Self = Self {
        multiple: UBig::ONE,
        least: UBig::ONE,
    };

    /// Requires that it is a denominator of `scale` times a member of the interval, if it has one.
    fn cover(&mut self, interval: &Interval, scale: u8) -> Option<()> {
        let simplest = interval.simplest(scale)?;
        let denominator = simplest.denominator();
        if interval.exact().is_some() && tosses_for(&self.multiple) <= crate::MAX_SIZE {
            self.multiple = least_common_multiple(&self.multiple, denominator);
        }
        self.least = denominator.max(&self.least).clone();
        Some(())
    }

    fn smallest(&self) -> UBig {
        (&self.least + &self.multiple - UBig::ONE) / &self.multiple * &self.multiple
    }
}

/// All hidden states share one determinant D. A real state's own toss makes every probability of
/// one step a multiple of 1/(2D), and so every probability over k steps one of 1/(2D)^k.
fn common_determinant(
    reasoner: &Reasoner,
    distributions: &[&Distribution],
) -> Result<AtLeast, Contradiction> {
    let mut determinant = Denominator::ANY;
    let mut bounded = BTreeMap::new();
    for distribution in distributions {
        for (_, interval) in &distribution.events {
            let covered = determinant.cover(interval, 2);
            covered.ok_or_else(|| distribution.contradiction())?;
        }
        for (path, interval) in &distribution.paths {
            if let Path::Until(_, _, steps) = reasoner.problem.normal.path(*path)
                && let (Some(steps), Some(exact)) = (steps.last(), interval.exact())
                && let Ok(denominator) = u64::try_from(exact.denominator())
            {
                // No prime divides a u64 more than 64 times, so more steps change nothing.
                let least = bounded.entry(denominator).or_insert(64);
                *least = steps.min(*least);
            }
        }
    }
    let mut candidate = determinant.smallest();
    for _ in 0..reasoner.limits.determinants_tried {
        let divides_power = |(&denominator, &steps): (&u64, &u32)| {
            let base = u128::from((&candidate << 1) % denominator);
            (0..steps).fold(1, |power, _| power * base % u128::from(denominator)) == 0
        };
        if bounded.iter().all(divides_power) {
            break;
        }
        candidate += &determinant.multiple;
    }
    let states = tosses_for(&candidate);
    Ok(AtLeast::new(states, Argument::Denominator(candidate)))
}

/// Groups share no state if one leads to a state that the other never leads to. Their sizes add.
fn separate_groups(reasoner: &mut Reasoner, distributions: &[&Distribution]) -> AtLeast {
    let (for_each, in_all) = reasoner.limits.max_hidden_groups;
    let mut groups = Vec::new();
    for step in distributions {
        let group = |(event, interval): &(TermId, Interval)| {
            let (_, denominator) = interval.simplest(2)?.into_parts();
            (!denominator.is_one()).then(|| HiddenGroup {
                event: *event,
                denominator,
                sides: [*event, !*event].map(|side| joined(&step.carried, &[side])),
                support: &step.support,
            })
        };
        groups.extend(step.events.iter().filter_map(group).take(for_each));
    }
    let states = |group: &HiddenGroup| tosses_for(&group.denominator);
    groups.sort_by_cached_key(|group| std::cmp::Reverse(states(group)));
    let mut separate: Vec<HiddenGroup> = Vec::new();
    for group in groups.into_iter().take(in_all) {
        if reasoner.is_spent() {
            break;
        }
        let mut leaves = |from: &HiddenGroup, other: &HiddenGroup| {
            let mut is_outside = |side| other.support.iter().all(|s| !reasoner.allows(&[side, s]));
            from.sides.iter().any(|side| is_outside(side))
        };
        let is_apart = |other| leaves(&group, other) || leaves(other, &group);
        if separate.iter().rev().all(is_apart) {
            separate.push(group);
        }
    }
    let sum = separate.iter().map(states).sum();
    let events = separate.into_iter().map(|g| (g.event, g.denominator));
    AtLeast::new(sum, Argument::SeparateTosses(events.collect()))
}

/// A lower bound on the size of a model.
///
/// The states in which an unbounded until is neither sure nor impossible share one determinant.
/// Beside them a model has a state of either kind, and every pin that is known to be one.
pub fn undecided_states(
    reasoner: &Reasoner,
    distributions: &[&Distribution],
    pins: &[&Condition],
) -> Result<AtLeast, Contradiction> {
    let problem = reasoner.problem;
    let mut determinants: BTreeMap<PathId, Denominator> = BTreeMap::new();
    for distribution in distributions {
        for (path, interval) in &distribution.paths {
            if problem.unfolding(*path).then == Then::Same {
                let determinant = determinants.entry(*path).or_insert(Denominator::ANY);
                let covered = determinant.cover(interval, 1);
                covered.ok_or_else(|| distribution.contradiction())?;
            }
        }
    }
    let sure = |path: PathId| {
        let certain = problem.unfolding(path).certain;
        let sure_pins = pins.iter().filter(|pin| pin.implies(certain));
        sure_pins.count().max(1)
    };
    let bounds = determinants.into_iter().map(|(path, determinant)| {
        let denominator = determinant.smallest();
        let states = tosses_for(&denominator) + sure(path) + sure(!path);
        AtLeast::new(states, Argument::Undecided(path, denominator))
    });
    Ok(bounds.fold(AtLeast::default(), AtLeast::max))
}
