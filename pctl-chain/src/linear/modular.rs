//! Sparse LU factorisation modulo one prime, where no number grows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::take;

use pctl_ast::Stop;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::CheckError;
use crate::limits::require_memory;

pub(super) const PRIME_BITS: usize = 61;
pub(super) const PRIME: u64 = (1 << PRIME_BITS) - 1;

/// An entry of the factors, with its share of the hash tables that it passes through.
const ENTRY_BYTES: usize = 64;

/// `sum + a·b`. As `2^61` is 1 modulo the prime, the high bits fold onto the low ones.
fn add_product(sum: u64, a: u64, b: u64) -> u64 {
    let wide = u128::from(a) * u128::from(b) + u128::from(sum);
    let folded = (wide as u64 & PRIME) + (wide >> PRIME_BITS) as u64;
    if folded >= PRIME {
        folded - PRIME
    } else {
        folded
    }
}

/// By Fermat's little theorem.
fn inverse(value: u64) -> u64 {
    (0..PRIME_BITS).rev().fold(1, |power, bit| {
        let square = add_product(0, power, power);
        if (PRIME - 2) >> bit & 1 == 1 {
            add_product(0, square, value)
        } else {
            square
        }
    })
}

struct Pivot {
    unknown: usize,
    inverse: u64,
    /// The multiple of this row that is added to each later row.
    column: Vec<(usize, u64)>,
    /// The negated entries for later unknowns.
    row: Vec<(usize, u64)>,
}

pub(super) struct Factors {
    pivots: Vec<Pivot>,
    /// The multiplications that the factorisation took.
    pub(super) operations: usize,
}

impl Factors {
    /// Pivots on the diagonal, in Markowitz's order. Gives `None` if the prime divides a pivot.
    pub(super) fn new(
        mut rows: Vec<FxHashMap<usize, u64>>,
        stop: &Stop,
    ) -> Result<Option<Self>, CheckError> {
        let mut users = vec![FxHashSet::default(); rows.len()];
        for (unknown, row) in rows.iter().enumerate() {
            row.keys()
                .for_each(|&target| _ = users[target].insert(unknown));
        }
        let mut entries: usize = rows.iter().map(FxHashMap::len).sum();
        let cost = |row: &FxHashMap<_, _>, users: &FxHashSet<_>| {
            row.len().saturating_sub(1) * users.len().saturating_sub(1)
        };
        let mut queue: BinaryHeap<_> = (0..rows.len())
            .map(|i| Reverse((cost(&rows[i], &users[i]), i)))
            .collect();
        let mut factors = Self {
            pivots: Vec::new(),
            operations: 0,
        };
        while let Some(Reverse((operations, unknown))) = queue.pop() {
            if rows[unknown].is_empty() || operations != cost(&rows[unknown], &users[unknown]) {
                continue;
            }
            let mut own = take(&mut rows[unknown]);
            let Some(diagonal @ 1..) = own.remove(&unknown) else {
                return Ok(None);
            };
            let row: Vec<_> = own.into_iter().collect();
            let (inverse, mut column) = (inverse(diagonal), Vec::new());
            for user in take(&mut users[unknown])
                .into_iter()
                .filter(|&user| user != unknown)
            {
                stop.check()?;
                require_memory(entries * ENTRY_BYTES, "the linear equations")?;
                let share =
                    add_product(0, PRIME - rows[user].remove(&unknown).unwrap_or(0), inverse);
                for &(target, entry) in &row {
                    let sum = rows[user].entry(target).or_insert_with(|| {
                        users[target].insert(user);
                        entries += 1;
                        0
                    });
                    *sum = add_product(*sum, share, entry);
                }
                column.push((user, share));
            }
            row.iter()
                .for_each(|(target, _)| _ = users[*target].remove(&unknown));
            queue.extend(
                row.iter()
                    .chain(&column)
                    .map(|&(i, _)| Reverse((cost(&rows[i], &users[i]), i))),
            );
            let row = row
                .into_iter()
                .map(|(target, entry)| (target, PRIME - entry))
                .collect();
            factors.pivots.push(Pivot {
                unknown,
                inverse,
                column,
                row,
            });
            factors.operations += operations;
        }
        Ok(Some(factors))
    }

    /// Replaces a right-hand side by the solution.
    pub(super) fn solve(&self, values: &mut [u64]) {
        for pivot in &self.pivots {
            let value = values[pivot.unknown];
            for &(user, share) in &pivot.column {
                values[user] = add_product(values[user], share, value);
            }
        }
        for pivot in self.pivots.iter().rev() {
            let add =
                |sum, &(target, entry): &(usize, u64)| add_product(sum, entry, values[target]);
            let sum = pivot.row.iter().fold(values[pivot.unknown], add);
            values[pivot.unknown] = add_product(0, sum, pivot.inverse);
        }
    }
}
