//! Sparse Gaussian elimination within one strongly connected component.
//!
//! The next pivot is the unknown whose substitution costs the least arithmetic: Markowitz's rule,
//! weighted by the length of the numbers. On a long random walk the weights make short segments
//! merge first, so only a few numbers ever grow long.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::take;

use pctl_ast::{Rational, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Equation, Value};
use crate::CheckError;
use crate::limits::{Bits, Budget};

#[derive(Default)]
struct Row<V> {
    constant: V,
    terms: FxHashMap<usize, Rational>,
    /// The sum of the terms' [`weight`].
    weight: usize,
    /// The other remaining rows in which this unknown occurs.
    users: FxHashSet<usize>,
    eliminated: bool,
}

fn weight(number: &impl Bits) -> usize {
    1 + number.bits() / 64
}

impl<V: Value> Row<V> {
    fn pivot_cost(&self) -> usize {
        self.users.len() * (self.weight + weight(&self.constant))
    }

    fn take_term(&mut self, unknown: usize, budget: &mut Budget) -> Option<Rational> {
        let factor = self.terms.remove(&unknown)?;
        self.weight -= weight(&factor);
        budget.release(&factor);
        Some(factor)
    }

    fn add_term(
        &mut self,
        unknown: usize,
        mut factor: Rational,
        budget: &mut Budget,
    ) -> Result<(), CheckError> {
        if let Some(earlier) = self.take_term(unknown, budget) {
            factor += earlier;
        }
        budget.charge(&factor)?;
        self.weight += weight(&factor);
        self.terms.insert(unknown, factor);
        Ok(())
    }

    fn add_constant(
        &mut self,
        factor: &Rational,
        value: &V,
        budget: &mut Budget,
    ) -> Result<(), CheckError> {
        budget.release(&self.constant);
        self.constant.add_scaled(factor, value);
        budget.charge(&self.constant)
    }

    /// Turns `x = p·x + rest` into `x = rest / (1 - p)`. Since every unknown leaks, `p < 1`.
    fn remove_loop(
        &mut self,
        own: usize,
        budget: &mut Budget,
        stop: &Stop,
    ) -> Result<(), CheckError> {
        let Some(staying) = self.take_term(own, budget) else {
            return Ok(());
        };
        let scale = Rational::ONE / (Rational::ONE - staying);
        for factor in self.terms.values_mut() {
            stop.check()?;
            budget.release(factor);
            *factor *= &scale;
            budget.charge(factor)?;
        }
        budget.release(&self.constant);
        self.constant = self.constant.scaled(&scale);
        budget.charge(&self.constant)
    }
}

/// Solves for the `needed` unknowns.
pub(super) fn solve_component<V: Value>(
    system: Vec<Equation<V>>,
    mut needed: Vec<bool>,
    budget: &mut Budget,
    stop: &Stop,
) -> Result<Vec<V>, CheckError> {
    let mut rows: Vec<Row<V>> = system.iter().map(|_| Row::default()).collect();
    for (unknown, equation) in system.into_iter().enumerate() {
        budget.charge(&equation.constant)?;
        rows[unknown].constant = equation.constant;
        for (target, factor) in equation.terms {
            rows[unknown].add_term(target, factor, budget)?;
            if target != unknown {
                rows[target].users.insert(unknown);
            }
        }
    }

    let entry = |rows: &[Row<V>], unknown: usize| Reverse((rows[unknown].pivot_cost(), unknown));
    let mut queue: BinaryHeap<_> = (0..rows.len()).map(|row| entry(&rows, row)).collect();
    let mut order = Vec::new();
    while let Some(Reverse((cost, pivot))) = queue.pop() {
        if rows[pivot].eliminated || cost != rows[pivot].pivot_cost() {
            continue;
        }
        let row = eliminate(&mut rows, pivot, budget, stop)?;
        let neighbours = row.users.iter().chain(row.terms.keys());
        queue.extend(neighbours.map(|&neighbour| entry(&rows, neighbour)));
        if needed[pivot] {
            row.terms.keys().for_each(|&target| needed[target] = true);
            order.push((pivot, row));
        } else {
            // Only earlier pivots mention this unknown, and none of the needed ones does.
            budget.release(&row.constant);
            row.terms.values().for_each(|factor| budget.release(factor));
        }
    }

    let mut values: Vec<V> = rows.iter().map(|_| V::default()).collect();
    for (pivot, mut row) in order.into_iter().rev() {
        for (target, factor) in take(&mut row.terms) {
            stop.check()?;
            row.add_constant(&factor, &values[target], budget)?;
            budget.release(&factor);
        }
        values[pivot] = row.constant;
    }
    Ok(values)
}

/// Substitutes `pivot` into all remaining rows, and returns its own row.
fn eliminate<V: Value>(
    rows: &mut [Row<V>],
    pivot: usize,
    budget: &mut Budget,
    stop: &Stop,
) -> Result<Row<V>, CheckError> {
    let mut row = take(&mut rows[pivot]);
    rows[pivot].eliminated = true;
    row.remove_loop(pivot, budget, stop)?;
    for target in row.terms.keys() {
        rows[*target].users.remove(&pivot);
    }
    for &user in &row.users {
        let share = rows[user].take_term(pivot, budget);
        let share = share.expect("a user has a term for the pivot");
        rows[user].add_constant(&share, &row.constant, budget)?;
        for (&target, factor) in &row.terms {
            stop.check()?;
            rows[user].add_term(target, &share * factor, budget)?;
            if target != user {
                rows[target].users.insert(user);
            }
        }
    }
    Ok(row)
}
