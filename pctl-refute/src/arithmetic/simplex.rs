//! An exact simplex method for bounds on sums (Dutertre and de Moura, 2006).
//!
//! The tableau outlives each question, so one that differs little from the last takes few pivots.

use std::ops::Not;

use dashu_base::{BitTest, Gcd, Signed, UnsignedAbs};
use dashu_int::{IBig, UBig};
use itertools::{EitherOrBoth, Itertools};
use pctl_analysis::Work;
use pctl_ast::linear::Sum;
use pctl_ast::normal::Threshold;
use pctl_ast::{Rational, Stop, Stopped};
use rustc_hash::FxHashMap;

/// The work on one entry of a row, and on one value.
const ENTRY: Work = 40;
const VALUE: Work = 200;

/// After so many pivots Bland's rule takes over, which cannot cycle.
const FREE_PIVOTS: usize = 200;

/// That the unknown with this index meets a threshold, or that it misses it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Bound {
    pub unknown: usize,
    pub least: Threshold,
    pub is_met: bool,
}

/// The first number, and the second times an infinitesimal.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Near(pub Rational, pub Rational);

/// Positions in a list of bounds, with weights by which these add up to a contradiction.
pub type Conflict = Vec<(usize, Rational)>;

#[derive(Clone, Default)]
pub struct Simplex {
    /// By unknown. Each variable is a sum too.
    pub sums: Vec<Sum>,
    pub values: Vec<Near>,
    pub work: Work,
    unknowns: FxHashMap<Sum, usize>,
    rows: Vec<Row>,
}

/// The entries, sorted by unknown, add up to 0. No other row has `basic`.
#[derive(Clone)]
struct Row {
    basic: usize,
    entries: Vec<(usize, IBig)>,
}

/// The tightest upper and lower bound of each unknown, with their positions.
type Limits = Vec<[Option<(Near, usize)>; 2]>;

impl Not for Bound {
    type Output = Self;

    fn not(self) -> Self {
        let is_met = !self.is_met;
        Self { is_met, ..self }
    }
}

impl Near {
    pub fn add_scaled(&mut self, factor: &Rational, other: &Self) {
        self.0 += factor * &other.0;
        if !other.1.is_zero() {
            self.1 += factor * &other.1;
        }
    }
}

impl Row {
    fn entry(&self, unknown: usize) -> Option<&IBig> {
        let at = self.entries.binary_search_by_key(&unknown, |entry| entry.0);
        at.ok().map(|at| &self.entries[at].1)
    }

    fn own(&self) -> &IBig {
        self.entry(self.basic).expect("a row has its basic unknown")
    }

    /// Eliminates the basic unknown of `other`.
    fn substitute(&mut self, other: &Self) -> Work {
        let Some(theirs) = self.entry(other.basic).map(|factor| -factor) else {
            return 0;
        };
        let (ours, mut common) = (other.own(), UBig::ZERO);
        let pairs = (self.entries.iter()).merge_join_by(&other.entries, |a, b| a.0.cmp(&b.0));
        let sums = pairs.map(|pair| match pair {
            EitherOrBoth::Left(a) => (a.0, &a.1 * ours),
            EitherOrBoth::Right(b) => (b.0, &b.1 * &theirs),
            EitherOrBoth::Both(a, b) => (a.0, &a.1 * ours + &b.1 * &theirs),
        });
        self.entries = sums.filter(|entry| !entry.1.is_zero()).collect();
        for (_, factor) in &self.entries {
            if !common.is_one() {
                common = common.gcd(factor.unsigned_abs());
            }
        }
        if !common.is_one() {
            self.entries.iter_mut().for_each(|it| it.1 /= &common);
        }
        ENTRY * (self.entries.len() * (1 + theirs.bit_len() / 24)) as Work
    }
}

impl Simplex {
    /// The index of a primitive sum, which is added if it is new.
    pub fn unknown(&mut self, sum: &Sum) -> usize {
        if let Some(known) = self.find(sum) {
            return known;
        }
        let mut value = Near::default();
        if sum.0.len() > 1 {
            let mut entries = Vec::new();
            for (variable, factor) in sum.0.iter() {
                let own = self.unknown(&variable.clone().into());
                value.add_scaled(&factor.clone().into(), &self.values[own]);
                entries.push((own, factor.clone()));
            }
            let basic = self.sums.len();
            entries.push((basic, IBig::NEG_ONE));
            entries.sort_unstable();
            let mut row = Row { basic, entries };
            self.work += self.rows.iter().map(|it| row.substitute(it)).sum::<Work>();
            self.rows.push(row);
        }
        self.unknowns.insert(sum.clone(), self.sums.len());
        self.sums.push(sum.clone());
        self.values.push(value);
        self.sums.len() - 1
    }

    pub fn find(&self, sum: &Sum) -> Option<usize> {
        self.unknowns.get(sum).copied()
    }

    /// The least value that meets the bound, or the greatest that misses it.
    pub fn limit(&self, bound: &Bound) -> Near {
        let value = bound.least.value.clone();
        match (bound.is_met, bound.least.strict) {
            (true, true) => Near(value, Rational::ONE),
            (true, false) | (false, true) => Near(value, Rational::ZERO),
            _ if self.sums[bound.unknown].is_integer() => Near(value - IBig::ONE, Rational::ZERO),
            (false, false) => Near(value, Rational::NEG_ONE),
        }
    }

    /// Moves the values within the bounds, unless there is a conflict. Integers may become fractions.
    pub fn solve(&mut self, bounds: &[Bound], stop: &Stop) -> Result<Option<Conflict>, Stopped> {
        let mut limits: Limits = vec![Default::default(); self.sums.len()];
        self.work += ENTRY * self.sums.len() as Work + VALUE * bounds.len() as Work;
        for (position, bound) in bounds.iter().enumerate() {
            let (limit, own) = (self.limit(bound), &mut limits[bound.unknown]);
            let side = &mut own[usize::from(bound.is_met)];
            if (side.as_ref()).is_none_or(|old| is_beyond(&old.0, &limit, bound.is_met)) {
                *side = Some((limit, position));
            }
            if let [Some(upper), Some(lower)] = own
                && lower.0 > upper.0
            {
                return Ok(Some(
                    [upper.1, lower.1].map(|at| (at, Rational::ONE)).into(),
                ));
            }
        }
        let mut is_basic = vec![false; self.sums.len()];
        self.rows.iter().for_each(|row| is_basic[row.basic] = true);
        for unknown in (0..limits.len()).filter(|&it| !is_basic[it]) {
            if let Some((_, limit)) = self.violated(unknown, &limits) {
                self.assign(unknown, &limit.0);
            }
        }
        for pivots in 0.. {
            stop.check()?;
            // The row, the unknown that can repair it, and the limit that it is to reach.
            let mut repairs = Vec::new();
            for (at, row) in self.rows.iter().enumerate() {
                let Some((is_low, limit)) = self.violated(row.basic, &limits) else {
                    continue;
                };
                // The bound in the way of an unknown, as the basic one moves towards its limit.
                let obstacle = |(unknown, factor): &(usize, IBig)| {
                    let must_fall = (factor.sign() == row.own().sign()) == is_low;
                    limits[*unknown][usize::from(must_fall)].as_ref()
                };
                let others = row.entries.iter().filter(|entry| entry.0 != row.basic);
                let has_room = |it: &&_| obstacle(it).is_none_or(|own| own.0 != self.values[it.0]);
                let rank = |it: &&_| pivots < FREE_PIVOTS && obstacle(it).is_some();
                self.work += ENTRY * row.entries.len() as Work;
                match others.filter(has_room).min_by_key(rank) {
                    Some(entry) => repairs.push((at, Some(entry.0), limit)),
                    None => repairs.push((at, None, limit)),
                }
            }
            // A short row makes a short conflict.
            let best = repairs.into_iter().min_by_key(|&(at, entering, _)| {
                let row = &self.rows[at];
                let is_free = pivots < FREE_PIVOTS || entering.is_none();
                let length = if is_free { row.entries.len() } else { 0 };
                (entering.is_some(), length, row.basic)
            });
            match best {
                None => break,
                Some((at, Some(entering), limit)) => self.pivot(at, entering, &limit.0),
                Some((at, None, limit)) => return Ok(Some(self.conflict(at, limit, &limits))),
            }
        }
        Ok(None)
    }

    /// Each unknown of the row is at the bound that keeps the basic one from reaching `limit`.
    fn conflict(&self, at: usize, limit: &(Near, usize), limits: &Limits) -> Conflict {
        let row = &self.rows[at];
        let is_low = self.values[row.basic] < limit.0;
        let weighted = |(unknown, factor): &(usize, IBig)| {
            let is_lower = (factor.is_positive() == row.own().is_positive()) == is_low;
            let own = limits[*unknown][usize::from(is_lower)].as_ref();
            (own.expect("it has no room").1, factor.unsigned_abs().into())
        };
        row.entries.iter().map(weighted).collect()
    }

    /// Whether the value is too low or else too high, and the limit that it is beyond.
    fn violated<'a>(&self, at: usize, limits: &'a Limits) -> Option<(bool, &'a (Near, usize))> {
        [true, false].into_iter().find_map(|is_lower| {
            let limit = limits[at][usize::from(is_lower)].as_ref()?;
            is_beyond(&self.values[at], &limit.0, is_lower).then_some((is_lower, limit))
        })
    }

    /// The unknown must not be basic.
    fn assign(&mut self, unknown: usize, value: &Near) {
        let mut fall = std::mem::replace(&mut self.values[unknown], value.clone());
        fall.add_scaled(&Rational::NEG_ONE, value);
        for row in &self.rows {
            if let Some(factor) = row.entry(unknown) {
                let share = Rational::from_parts_signed(factor.clone(), row.own().clone());
                self.values[row.basic].add_scaled(&share, &fall);
                self.work += VALUE * (1 + factor.bit_len() / 24) as Work;
            }
        }
    }

    fn pivot(&mut self, at: usize, entering: usize, target: &Near) {
        let mut row = self.rows.swap_remove(at);
        let (leaving, mut fall) = (row.basic, self.values[row.basic].clone());
        fall.add_scaled(&Rational::NEG_ONE, target);
        let factor = row.own().clone();
        row.basic = entering;
        let mut value = self.values[entering].clone();
        value.add_scaled(
            &Rational::from_parts_signed(factor, row.own().clone()),
            &fall,
        );
        self.assign(entering, &value);
        self.values[leaving] = target.clone();
        for other in &mut self.rows {
            self.work += other.substitute(&row);
        }
        self.rows.push(row);
    }

    /// The values, with a power of 10 for the infinitesimal. They must be within the bounds.
    pub fn concrete(&self, bounds: &[Bound]) -> Vec<Rational> {
        let mut small = Rational::ONE;
        let value = |at: usize, small: &Rational| &self.values[at].0 + &self.values[at].1 * small;
        let holds =
            |it: &Bound, small: &_| it.least.is_met_by(&value(it.unknown, small)) == it.is_met;
        while !bounds.iter().all(|bound| holds(bound, &small)) {
            small /= Rational::from(10);
        }
        (0..self.values.len()).map(|at| value(at, &small)).collect()
    }
}

fn is_beyond(value: &Near, limit: &Near, is_lower: bool) -> bool {
    if is_lower {
        value < limit
    } else {
        value > limit
    }
}
