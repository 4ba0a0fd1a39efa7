//! The linear program of one state's successors: a revised simplex method that takes new columns.
//!
//! Every coefficient is 0 or 1, so the inverse of the basis is sparse and holds simple fractions,
//! which floats identify. The probabilities are exact: limits of 1e-12 and equations need no tolerance.

use itertools::{EitherOrBoth, Itertools};
use pctl_analysis::Work;
use pctl_ast::{Rational, Stop, Stopped};

/// An entry of the inverse that is this small is a rounding error.
const NEGLIGIBLE: f64 = 1e-9;
/// The same for a sum, relative to its terms.
pub const NOISE: f64 = 1e-13;
/// Floats no longer tell fractions with greater denominators apart. A program that has any ends.
const MAX_DENOMINATOR: f64 = 1e4;
/// So does one whose inverse has more entries.
const MAX_ENTRIES: usize = 1 << 22;
/// The pivots for each row after which a cycle is suspected.
const PIVOTS: usize = 30;

/// A limit on the probability of the columns that have an entry in a row.
pub struct Limit {
    pub value: Rational,
    pub is_lower: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// What a row lacks. It only ever leaves the basis.
    Shortfall,
    Slack,
    Surplus,
    Successor(usize),
}

struct Column {
    role: Role,
    rows: Vec<usize>,
    gain: f64,
}

/// Meets the limits first, and then maximises the gain. A last row makes the probabilities sum to 1.
pub struct Program {
    columns: Vec<Column>,
    basis: Vec<usize>,
    values: Vec<Rational>,
    inverse: Vec<Vec<(usize, f64)>>,
    /// The dual value of each row, and the size of the terms that it is the sum of.
    prices: Vec<(f64, f64)>,
    pivots_left: usize,
    /// Whether columns with few entries go first.
    is_sparse: bool,
    pub is_feasible: bool,
    pub work: Work,
}

impl Program {
    pub fn new(limits: &[Limit], is_sparse: bool) -> Self {
        let column = |role, row| Column {
            role,
            rows: vec![row],
            gain: 0.0,
        };
        let height = limits.len() + 1;
        let is_lower = |row: usize| limits.get(row).is_none_or(|limit| limit.is_lower);
        let first = (0..height).map(|row| match is_lower(row) {
            true => column(Role::Shortfall, row),
            false => column(Role::Slack, row),
        });
        let surplus = (0..limits.len()).filter(|&row| is_lower(row));
        let values = limits.iter().map(|limit| limit.value.clone());
        Self {
            columns: (first.chain(surplus.map(|row| column(Role::Surplus, row)))).collect(),
            basis: (0..height).collect(),
            values: values.chain([Rational::ONE]).collect(),
            inverse: (0..height).map(|row| vec![(row, 1.0)]).collect(),
            prices: vec![(0.0, 0.0); height],
            pivots_left: PIVOTS * (height + 2),
            is_sparse,
            is_feasible: false,
            work: 200 * height as Work,
        }
    }

    pub fn add(&mut self, successor: usize, rows: Vec<usize>, gain: f64) {
        // What no row counts can take all the rest, which spares many pivots.
        let is_start = rows.is_empty() && self.is_shortfall(self.basis.len() - 1);
        self.columns.push(self.column(successor, rows, gain));
        if is_start {
            self.enter(self.columns.len() - 1);
        }
    }

    /// Whether such a column would improve on the last optimum.
    pub fn wants(&self, rows: &[usize], gain: f64) -> bool {
        self.pivots_left > 0 && self.profit(&self.column(0, rows.into(), gain)) > 0.0
    }

    /// What an entry in this row costs a column.
    pub fn price(&self, row: usize) -> f64 {
        let (price, size) = self.prices[row];
        if price.abs() > NOISE * size {
            price
        } else {
            0.0
        }
    }

    /// The successors that have a positive probability.
    pub fn solution(&self) -> impl Iterator<Item = (usize, Rational)> {
        let basic = self.basis.iter().zip(&self.values);
        basic.filter_map(|(&column, value)| match self.columns[column].role {
            Role::Successor(successor) if !value.is_zero() => Some((successor, value.clone())),
            _ => None,
        })
    }

    /// Goes on from the last basis, until no column is of use.
    pub fn optimise(&mut self, stop: &Stop) -> Result<(), Stopped> {
        loop {
            self.update_prices();
            let mut best = (0.0, 0);
            for (index, column) in self.columns.iter().enumerate() {
                self.work += 4 + column.rows.len() as Work;
                let length = if self.is_sparse { column.rows.len() } else { 1 };
                let profit = self.profit(column) / (length * length) as f64;
                if profit > best.0 {
                    best = (profit, index);
                }
            }
            if best.0 == 0.0 || self.pivots_left == 0 {
                return Ok(());
            }
            self.pivots_left -= 1;
            self.enter(best.1);
            stop.check()?;
        }
    }

    fn column(&self, successor: usize, mut rows: Vec<usize>, gain: f64) -> Column {
        rows.push(self.basis.len() - 1);
        let role = Role::Successor(successor);
        Column { role, rows, gain }
    }

    fn gain(&self, column: &Column) -> f64 {
        match self.is_feasible {
            true => column.gain,
            false => -f64::from(column.role == Role::Shortfall),
        }
    }

    fn profit(&self, column: &Column) -> f64 {
        let gain = self.gain(column);
        let prices = column.rows.iter().map(|&row| self.prices[row]);
        let (price, size) = prices.fold((0.0, gain.abs()), |a, b| (a.0 + b.0, a.1 + b.1));
        let profit = gain - column.sign() * price;
        let counts = column.role != Role::Shortfall && profit > NOISE * size;
        if counts { profit } else { 0.0 }
    }

    fn is_shortfall(&self, row: usize) -> bool {
        self.columns[self.basis[row]].role == Role::Shortfall
    }

    /// From scratch, as gains can differ by more digits than an update would keep.
    fn update_prices(&mut self) {
        let mut rows = 0..self.basis.len();
        self.is_feasible = rows.all(|row| !self.is_shortfall(row) || self.values[row].is_zero());
        if self.inverse.iter().map(Vec::len).sum::<usize>() > MAX_ENTRIES {
            self.pivots_left = 0;
        }
        self.prices.fill((0.0, 0.0));
        for (&basic, row) in self.basis.iter().zip(&self.inverse) {
            let gain = self.gain(&self.columns[basic]);
            for &(index, entry) in row.iter().take_while(|_| gain != 0.0) {
                self.prices[index].0 += gain * entry;
                self.prices[index].1 += (gain * entry).abs();
            }
            self.work += 10 + 2 * row.len() as Work;
        }
    }

    fn enter(&mut self, index: usize) {
        let (column, mut dense) = (&self.columns[index], vec![0.0; self.basis.len()]);
        (column.rows.iter()).for_each(|&row| dense[row] = column.sign());
        let times = |row: &Vec<(usize, f64)>| row.iter().map(|&(at, by)| by * dense[at]).sum();
        let direction = self.inverse.iter().map(times).enumerate();
        let direction = direction.filter(|&(_, rate): &(_, f64)| rate.abs() > NEGLIGIBLE);
        let direction = direction.map(|(row, rate)| Some((row, rate, exact(rate)?)));
        let Some(direction) = direction.collect::<Option<Vec<_>>>() else {
            return self.pivots_left = 0;
        };
        self.work += 150 * direction.len() as Work;
        // A shortfall that is gone must not come back. Among equals it leaves first.
        let limiting = (direction.iter())
            .filter(|(row, rate, _)| *rate > 0.0 || self.is_feasible && self.is_shortfall(*row));
        let ratios = limiting.map(|(row, rate, exact)| {
            let value = &self.values[*row];
            let ratio = if exact.is_one() {
                value.clone()
            } else {
                value / exact
            };
            ((ratio, !self.is_shortfall(*row)), *row, *rate)
        });
        let Some(((step, _), leaving, scale)) = ratios.min_by(|a, b| a.0.cmp(&b.0)) else {
            return self.pivots_left = 0;
        };
        let mut pivot = std::mem::take(&mut self.inverse[leaving]);
        pivot.iter_mut().for_each(|(_, entry)| *entry /= scale);
        for (row, rate, exact) in direction.into_iter().filter(|it| it.0 != leaving) {
            if !step.is_zero() {
                self.values[row] -= exact * &step;
                self.work += 200;
            }
            let pairs = (self.inverse[row].iter()).merge_join_by(&pivot, |a, b| a.0.cmp(&b.0));
            let entries = pairs.map(|pair| match pair {
                EitherOrBoth::Left(&own) => own,
                EitherOrBoth::Right(&(at, by)) => (at, -rate * by),
                EitherOrBoth::Both(&(at, own), &(_, by)) => (at, own - rate * by),
            });
            self.inverse[row] = entries.filter(|it| it.1.abs() > NEGLIGIBLE).collect();
            self.work += 6 * (self.inverse[row].len() + pivot.len()) as Work;
        }
        (self.inverse[leaving], self.values[leaving]) = (pivot, step);
        self.basis[leaving] = index;
    }
}

impl Column {
    fn sign(&self) -> f64 {
        if self.role == Role::Surplus {
            -1.0
        } else {
            1.0
        }
    }
}

/// The simple fraction that a float stands for, by its continued fraction.
fn exact(rate: f64) -> Option<Rational> {
    let (mut rest, mut above, mut below) = (rate, [0.0, 1.0], [1.0, 0.0]);
    while f64::abs(below[1]) < MAX_DENOMINATOR {
        let whole = rest.round();
        above = [above[1], whole * above[1] + above[0]];
        below = [below[1], whole * below[1] + below[0]];
        if (rate - above[1] / below[1]).abs() < NEGLIGIBLE && below[1].abs() < MAX_DENOMINATOR {
            let [above, below] = [above[1], below[1]].map(|it| (it as i64).into());
            return Some(Rational::from_parts_signed(above, below));
        }
        rest = 1.0 / (rest - whole);
    }
    None
}
