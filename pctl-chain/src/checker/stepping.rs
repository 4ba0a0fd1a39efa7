//! Exact step-bounded probabilities, by repeated multiplication with the transition matrix.
//!
//! Where the probabilities have a short common denominator, all values share a power of it, and no
//! step has to reduce a fraction.

use std::ops::{AddAssign, Mul};

use pctl_ast::{Rational, Stop};

use super::region::Region;
use crate::limits::{Bits, Budget, too_long};
use crate::{Chain, CheckError};

/// Applies `step` so many `times`, and skips whole cycles once the results repeat (Brent, 1980).
pub(super) fn repeat<T: Clone + PartialEq, E>(
    mut current: T,
    times: u32,
    mut step: impl FnMut(&T) -> Result<T, E>,
) -> Result<T, E> {
    let (mut left, mut mark) = (times, None);
    while left > 0 {
        let next = step(&current)?;
        left -= 1;
        match &mark {
            _ if next == current => break,
            Some((marked, then)) if *marked == next => left %= then - left,
            _ if (times - left).is_power_of_two() => mark = Some((next.clone(), left)),
            _ => {}
        }
        current = next;
    }
    Ok(current)
}

/// Turns the `values` after all steps of `region` into those before them, unless one has more than
/// `most_bits`. `weight` gives each transition its factor.
pub(super) fn step_back<N>(
    region: &Region,
    chain: &Chain,
    (values, weight): (Vec<N>, impl Fn(&Rational) -> N),
    most_bits: usize,
    stop: &Stop,
) -> Result<Vec<N>, CheckError>
where
    N: Bits + Clone + Default + PartialEq + AddAssign,
    for<'n> &'n N: Mul<Output = N>,
{
    let row = |place| Vec::from_iter((region.row(chain, place)).map(|(to, p)| (to, weight(p))));
    let (rows, zero) = (Vec::from_iter((0..region.size()).map(row)), N::default());
    repeat(values, region.steps.expect("the steps end"), |after| {
        let mut budget = Budget::default();
        let mut before = Vec::with_capacity(rows.len());
        for (count, row) in rows.iter().enumerate() {
            let mut value = N::default();
            for (target, weight) in row {
                if after[*target] != zero {
                    value += weight * &after[*target];
                }
            }
            if value.bits() > most_bits {
                return Err(too_long());
            }
            budget.charge(&value)?;
            if count % 256 == 0 || value.bits() > 4096 {
                stop.check()?;
            }
            before.push(value);
        }
        Ok(before)
    })
}
