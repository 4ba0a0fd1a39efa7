//! Guesses the values that a probability takes on the way to its thresholds.
//!
//! A complete encoding stays complete with any guess. A good one saves refinements.

use std::collections::BTreeSet;

use pctl_analysis::fractions::{Interval, doubled, multiples_of, toss_values, tosses_for};
use pctl_ast::Rational;
use pctl_ast::normal::Threshold;

use crate::lazy::Shape;

/// By detail: the most values on a grid, the largest denominator whose multiples are among them,
/// and how often a target is doubled.
const GRIDS: [(usize, usize, usize); 4] = [(16, 0, 0), (24, 0, 8), (48, 32, 8), (144, 128, 16)];

/// Values strictly between 0 and 1 for a path with these bounds on it and on its complement.
/// With `one_step`, the first toss belongs to the state that is asked, not to those that follow.
pub fn guess(
    bounds: [&BTreeSet<Threshold>; 2],
    one_step: bool,
    Shape { size, detail, .. }: Shape,
) -> BTreeSet<Rational> {
    let (room, multiples_up_to, doublings) = GRIDS[usize::from(detail)];
    let targets = targets(bounds);
    let mut grid: BTreeSet<Rational> = multiples_of(2 << detail).collect();
    grid.extend(targets.iter().cloned());
    let room = room.max(grid.len());
    let mut offer = |values: Vec<Rational>| {
        let new = values.iter().filter(|value| !grid.contains(value)).count();
        if grid.len() + new <= room {
            grid.extend(values);
        }
    };
    let is_buildable = |target: &&Rational| tosses_for(target.denominator()) < size;
    let buildable = || targets.iter().filter(is_buildable).take(room);
    for target in buildable() {
        let after_one_toss = one_step.then(|| doubled(target));
        offer(toss_values(after_one_toss.as_ref().unwrap_or(target)));
    }
    for target in buildable() {
        let orbit = std::iter::successors(Some(doubled(target)), |value| Some(doubled(value)));
        offer(orbit.take(doublings).collect());
    }
    for denominator in buildable().filter_map(|target| usize::try_from(target.denominator()).ok()) {
        if denominator <= multiples_up_to {
            offer(multiples_of(denominator).collect());
        }
    }
    grid.retain(|value| !value.is_int());
    grid
}

/// The bounds themselves, and the simplest value between each and the nearest opposite one.
fn targets([lower, upper]: [&BTreeSet<Threshold>; 2]) -> BTreeSet<Rational> {
    let mut values = from_below(lower, upper);
    values.extend(from_below(upper, lower).iter().map(|it| Rational::ONE - it));
    values.into_iter().filter(|value| !value.is_int()).collect()
}

fn from_below(own: &BTreeSet<Threshold>, opposite: &BTreeSet<Threshold>) -> Vec<Rational> {
    let mut values = Vec::new();
    for lower in own.iter().cloned() {
        let nearest = opposite.range(..lower.complement()).next_back().cloned();
        let complement = nearest.unwrap_or(Threshold::at_least(Rational::ZERO));
        values.push(lower.value.clone());
        values.extend(Interval { lower, complement }.simplest(1));
    }
    values
}
