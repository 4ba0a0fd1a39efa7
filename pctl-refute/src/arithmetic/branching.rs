//! Whole values for the integers, by branch and bound.
//!
//! Splits on variables never end on `x=2*y & x=2*z+1`, where one on `y-z` does. So the splits are on a
//! basis of the integer sums that puts the bounded sums in echelon form (Bromberger, 2018). Any
//! split on an integer sum is sound, so the basis only steers.

use std::collections::BTreeMap;

use dashu_base::Abs;
use pctl_analysis::{MS, Work};
use pctl_ast::linear::{Sum, Variable};
use pctl_ast::normal::Threshold;
use pctl_ast::{Rational, Stop, Stopped};

use super::lemma::Inference;
use super::simplex::{Bound, Near, Simplex};

/// The splits of the first attempt. Each pair of attempts has four times as many.
const FIRST_SPLITS: usize = 64;

/// One conjunction is given up after so many attempts, or so much work.
const LIMIT: (usize, Work) = (8, 400 * MS);

/// The most splits on top of each other.
const MAX_DEPTH: usize = 400;

/// The work on one entry, on the way to the echelon form.
const ENTRY: Work = 100;

pub enum Found {
    /// A value for each variable of the bounds.
    Values(BTreeMap<Variable, Rational>),
    /// The positions of bounds that do not hold together, and the proof.
    Refuted(Vec<usize>, Vec<Inference>),
    Undecided,
}

enum Branch {
    Solved(Vec<Rational>),
    Refuted(Vec<usize>),
    Open,
}

struct Tree<'a> {
    simplex: Simplex,
    /// Those given, and then one for each split above the current node.
    bounds: Vec<Bound>,
    /// If these unknowns are whole, all integers are.
    basis: Vec<usize>,
    proof: Vec<Inference>,
    splits_left: usize,
    stop: &'a Stop,
}

/// Decides bounds on the unknowns of `all`. It starts from 0, so the values are plain.
pub fn decide(all: &mut Simplex, bounds: &[Bound], stop: &Stop) -> Result<Found, Stopped> {
    let mut root = Simplex::default();
    let bounds = Vec::from_iter(bounds.iter().map(|bound| Bound {
        unknown: root.unknown(&all.sums[bound.unknown]),
        ..bound.clone()
    }));
    root.solve(&bounds, stop)?;
    let is_fraction = |at: usize| root.sums[at].is_integer() && !is_whole(&root.values[at]);
    let (needs_splits, mut found) = ((0..root.sums.len()).any(is_fraction), Found::Undecided);
    for attempt in 0..LIMIT.0 {
        let mut simplex = root.clone();
        let basis = match needs_splits {
            true => basis(&mut simplex, &bounds, attempt % 2 == 1, stop)?,
            false => Vec::new(),
        };
        let depth = (basis.len() + 4) << (attempt / 2 + 1);
        let mut tree = Tree {
            simplex,
            bounds: bounds.clone(),
            basis,
            proof: Vec::new(),
            splits_left: FIRST_SPLITS << (attempt / 2 * 2),
            stop,
        };
        let branch = tree.search(depth.min(MAX_DEPTH))?;
        root.work = tree.simplex.work;
        found = match branch {
            Branch::Open if root.work < LIMIT.1 => continue,
            Branch::Open => Found::Undecided,
            Branch::Refuted(positions) => Found::Refuted(positions, tree.proof),
            Branch::Solved(values) => {
                let variables = (root.sums.iter().zip(values)).filter(|it| it.0.0.len() == 1);
                Found::Values(
                    variables
                        .map(|(it, own)| (it.0[0].0.clone(), own))
                        .collect(),
                )
            }
        };
        break;
    }
    all.work += root.work;
    Ok(found)
}

fn is_whole(value: &Near) -> bool {
    value.0.is_int() && value.1.is_zero()
}

impl Tree<'_> {
    fn search(&mut self, depth: usize) -> Result<Branch, Stopped> {
        if let Some(conflict) = self.simplex.solve(&self.bounds, self.stop)? {
            let (positions, inference) = self.simplex.farkas(&self.bounds, conflict);
            self.proof.push(inference);
            return Ok(Branch::Refuted(positions));
        }
        let values = &self.simplex.values;
        let Some(&unknown) = self.basis.iter().find(|&&it| !is_whole(&values[it])) else {
            return Ok(Branch::Solved(self.simplex.concrete(&self.bounds)));
        };
        if depth == 0 || self.splits_left == 0 || self.simplex.work > LIMIT.1 {
            return Ok(Branch::Open);
        }
        self.splits_left -= 1;
        let Near(value, drift) = &values[unknown];
        let above = value.ceil() + u8::from(value.is_int() && *drift > Rational::ZERO);
        // Towards 0 first, since the other way may have no end.
        let first = Bound {
            unknown,
            is_met: *value < Rational::ZERO,
            least: Threshold::at_least(above.into()),
        };
        let (own, start) = (self.bounds.len(), self.proof.len());
        let mut causes = Some(Vec::new());
        for case in [first.clone(), !first] {
            let before = self.proof.len();
            self.bounds.push(case);
            let branch = self.search(depth - 1)?;
            self.bounds.pop();
            match branch {
                Branch::Open => causes = None,
                Branch::Refuted(positions) if positions.contains(&own) => {
                    let others = positions.into_iter().filter(|&at| at != own);
                    causes = causes.map(|known| known.into_iter().chain(others).collect());
                }
                // This split is needless.
                settled => {
                    self.proof.drain(start..before);
                    return Ok(settled);
                }
            }
        }
        let Some(causes) = causes.map(pctl_analysis::sorted_set) else {
            return Ok(Branch::Open);
        };
        let facts = causes.iter().map(|&at| self.simplex.fact(&self.bounds[at]));
        self.proof.push(Inference::Split(facts.collect()));
        Ok(Branch::Refuted(causes))
    }
}

/// The basis for the sums that are bounded on both sides, the narrowest first. With `follows_vertex`
/// those come next whose value is at a bound, so that the splits lead into the corner that they form.
fn basis(
    simplex: &mut Simplex,
    bounds: &[Bound],
    follows_vertex: bool,
    stop: &Stop,
) -> Result<Vec<usize>, Stopped> {
    let mut ends = BTreeMap::<usize, [Option<Rational>; 2]>::new();
    for bound in bounds {
        let (limit, end) = (simplex.limit(bound).0, ends.entry(bound.unknown));
        let end = &mut end.or_default()[usize::from(bound.is_met)];
        let tighter = if bound.is_met { Ord::max } else { Ord::min };
        *end = Some(end.take().into_iter().fold(limit, tighter));
    }
    let mut rows = confined(simplex, bounds, stop)?;
    rows.sort_by_cached_key(|unknown| match &ends[unknown] {
        [Some(upper), Some(lower)] => (false, upper - lower),
        _ => (true, Rational::ZERO),
    });
    let is_tight = |bound: &&Bound| simplex.limit(bound) == simplex.values[bound.unknown];
    let tight = bounds.iter().filter(|_| follows_vertex).filter(is_tight);
    rows.extend(tight.map(|bound| bound.unknown));
    let sums = echelon(simplex, &rows, stop)?;
    Ok(sums.iter().map(|sum| simplex.unknown(sum)).collect())
}

/// The unknowns that the bounds confine on both sides: no ray within them all leads away from theirs.
fn confined(simplex: &mut Simplex, bounds: &[Bound], stop: &Stop) -> Result<Vec<usize>, Stopped> {
    let (mut rays, mut is_confined) = (simplex.clone(), vec![false; simplex.sums.len()]);
    loop {
        let direction = |bound: &Bound| {
            let is_strict = bound.is_met != is_confined[bound.unknown];
            Bound {
                least: simplex.sums[bound.unknown].bound(&Rational::ZERO, is_strict),
                ..*bound
            }
        };
        let Some(conflict) = rays.solve(&Vec::from_iter(bounds.iter().map(direction)), stop)?
        else {
            simplex.work = rays.work;
            return Ok((0..is_confined.len())
                .filter(|&it| is_confined[it])
                .collect());
        };
        (conflict.iter()).for_each(|(at, _)| is_confined[bounds[*at].unknown] = true);
    }
}

/// Integer sums that are all whole just if the integer variables are. Once the reals are eliminated,
/// each of the unknowns in `rows` needs at most one more of them than those before it.
fn echelon(simplex: &mut Simplex, rows: &[usize], stop: &Stop) -> Result<Vec<Sum>, Stopped> {
    let singles = simplex.sums.iter().filter(|sum| sum.0.len() == 1);
    let variables = Vec::from_iter(singles.map(|sum| sum.0[0].0.clone()));
    let dense = |sum: &Sum| {
        let factor = |variable: &Variable| sum.0.iter().find(|it| it.0 == *variable);
        let factors = variables.iter().map(factor);
        Vec::from_iter(
            factors.map(|it| it.map_or(Rational::ZERO, |it| Rational::from(it.1.clone()))),
        )
    };
    // A row's entry in a column is the factor of the sum that this column stands for.
    let mut rows = Vec::from_iter(rows.iter().rev().map(|&it| dense(&simplex.sums[it])));
    let mut columns = Vec::from_iter(variables.iter().map(|it| Sum::from(it.clone())));
    let (reals, mut open): (Vec<usize>, Vec<usize>) =
        (0..variables.len()).partition(|&at| variables[at].is_real);
    let mut order = Vec::new();
    while let Some(mut row) = rows.pop().filter(|_| simplex.work < LIMIT.1) {
        if let Some(&real) = reals.iter().find(|&&at| !row[at].is_zero()) {
            for other in rows.iter_mut().filter(|other| !other[real].is_zero()) {
                let times = &other[real] / &row[real];
                (other.iter_mut().zip(&row)).for_each(|(entry, own)| *entry -= &times * own);
                simplex.work += ENTRY * row.len() as Work;
            }
            continue;
        }
        // Euclid's algorithm, on columns.
        loop {
            stop.check()?;
            let mut used = Vec::from_iter(open.iter().copied().filter(|&at| !row[at].is_zero()));
            used.sort_by_cached_key(|&at| row[at].clone().abs());
            let [least, next, ..] = used[..] else {
                open.retain(|at| !used.contains(at));
                order.extend(used);
                break;
            };
            let times = Rational::from((&row[next] / &row[least]).round());
            for own in rows.iter_mut().chain([&mut row]) {
                own[next] = &own[next] - &times * &own[least];
            }
            let mut factors = BTreeMap::from_iter(columns[least].0.iter().cloned());
            for (variable, factor) in columns[next].0.iter() {
                *factors.entry(variable.clone()).or_default() += factor * times.numerator();
            }
            columns[least] = Sum(factors.into_iter().collect());
            simplex.work += ENTRY * (rows.len() + row.len()) as Work;
        }
    }
    let primitive = |at: usize| {
        let summands = columns[at].0.iter().cloned();
        let sum = Sum::primitive(summands.map(|(variable, factor)| (variable, factor.into())));
        sum.expect("a basis has no zero").0
    };
    Ok(order.into_iter().chain(open).map(primitive).collect())
}
