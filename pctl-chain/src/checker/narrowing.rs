//! Guaranteed bounds on the probabilities of an unbounded until, by interval iteration.
//!
//! Each unknown starts between 0 and 1, and is replaced by its right-hand side, rounded outwards.
//! The exact solution is a fixed point of the right-hand sides, so it never leaves the bounds.

use pctl_ast::{Rational, Stop, Stopped};

use super::enclosure::Enclosure;
use crate::linear::{Equation, successors_first};

/// Bounds that take longer belong to a chain like a long walk, which suits exact elimination.
const MAX_SWEEPS: usize = 1024;

/// Narrows the bounds until they `suffice`, or stop narrowing.
pub(super) fn narrow(
    equations: &[Equation<Rational>],
    stop: &Stop,
    suffice: impl Fn(&[Enclosure]) -> bool,
) -> Result<Vec<Enclosure>, Stopped> {
    let mut rows = Vec::with_capacity(equations.len());
    for members in successors_first(equations, 0..equations.len()) {
        for &unknown in members.iter().rev() {
            stop.check()?;
            let Equation { constant, terms } = &equations[unknown];
            let terms = terms.iter().map(|(target, p)| (*target, Enclosure::of(p)));
            rows.push((unknown, Enclosure::of(constant), Vec::from_iter(terms)));
        }
    }
    let mut bounds = vec![Enclosure::UNKNOWN; equations.len()];
    for _ in 0..MAX_SWEEPS {
        stop.check()?;
        let mut changed = false;
        for (unknown, constant, terms) in &rows {
            let mut sum = *constant;
            for (target, factor) in terms {
                sum += factor * &bounds[*target];
            }
            changed |= std::mem::replace(&mut bounds[*unknown], sum) != sum;
        }
        if !changed || suffice(&bounds) {
            break;
        }
    }
    Ok(bounds)
}
