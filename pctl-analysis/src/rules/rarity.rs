//! A lower bound from goals that can be reached, but rarely within a step bound.

use dashu_base::UnsignedAbs;
use pctl_ast::Rational;
use pctl_ast::normal::{Path, PathId};

use super::{Argument, AtLeast};
use crate::fractions::{Interval, tosses_for};
use crate::reasoner::Reasoner;

/// A lower bound on the size, from the probability of a path in the state assumed.
///
/// Let the path be the complement of an until within k steps, whose goal can be reached at all. A
/// shortest way to that goal has d tosses and d + 1 different states. Either it takes more than k
/// steps, so that d > k, or it gives the until a probability of at least 1/2^d.
pub fn least_size(reasoner: &Reasoner, path: PathId, interval: &Interval) -> Option<AtLeast> {
    let problem = reasoner.problem;
    let last = match problem.normal.path(path) {
        Path::Release(_, _, steps) if steps.first() == 0 => steps.last()?,
        _ => return None,
    };
    let unbounded = problem.unfolding(path).unbounded?;
    let never_reached = problem.unfolding(unbounded).certain;
    let at_most = Rational::ONE - &interval.lower.value;
    if at_most.is_zero() || !reasoner.holds(!never_reached) {
        return None;
    }
    let tosses = tosses_for(&(Rational::ONE / &at_most).ceil().unsigned_abs());
    let states = 1 + tosses.min(last as usize + 1);
    Some(AtLeast::new(states, Argument::Rarity(!path, at_most)))
}
