//! Cylindrical decomposition of linear comparisons (Collins, 1975).
//!
//! Fix all variables but the last. Each comparison then changes its truth at one root, so a value at
//! each root and in each gap stands for all. Which roots come in which order is again a matter of
//! linear comparisons, of the earlier variables. For an integer it also matters whether two roots are
//! neighbours, and that is linear only if all its roots are whole.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use pctl_ast::Rational;
use pctl_ast::linear::{Sum, Variable};

/// The most roots of one variable that depend on others, and the most points of one decomposition.
const MAX_ROOTS: usize = 200;
const MAX_POINTS: usize = 50_000;

pub type Point = BTreeMap<Variable, Rational>;

/// Where a sum equals a number.
pub type Plane = (Sum, Rational);

/// A number, and the multiples of earlier variables that are added to it.
type Root = (Rational, Vec<(Variable, Rational)>);

/// The variables in their order, each with its roots.
pub struct Cylinders(Vec<(Variable, Vec<Root>)>);

const TOO_MANY: &str = "their comparisons tell too many cases apart";
const NOT_WHOLE: &str = "an integer among them is compared with a fraction of another variable";

/// Takes `variables` out of `planes`. Points that are on the same side of each plane that is left can
/// be extended to the same sides of all.
pub fn project(
    variables: &[Variable],
    planes: &mut BTreeSet<Plane>,
) -> Result<Cylinders, &'static str> {
    let (mut left, mut levels) = (variables.to_vec(), Vec::new());
    while !left.is_empty() {
        let roots_of = |variable: &Variable| {
            Vec::from_iter(planes.iter().filter_map(|plane| root(variable, plane)))
        };
        let is_whole = |it: &Root| {
            it.1.iter()
                .all(|(own, times)| !own.is_real && times.is_int())
        };
        let fits = |it: &Variable| it.is_real || roots_of(it).iter().all(is_whole);
        let cost = |at: &usize| roots_of(&left[*at]).len();
        let next = (0..left.len())
            .filter(|at| fits(&left[*at]))
            .min_by_key(cost);
        let variable = left.remove(next.ok_or(NOT_WHOLE)?);
        let roots = roots_of(&variable);
        planes.retain(|plane| plane.0.0.iter().all(|it| it.0 != variable));
        let (fixed, moving): (Vec<_>, Vec<_>) = roots.iter().partition(|it| it.1.is_empty());
        if moving.len() > MAX_ROOTS || planes.len() > MAX_POINTS {
            return Err(TOO_MANY);
        }
        let gaps = if variable.is_real { 0..=0 } else { -1..=1 };
        for (at, a) in moving.iter().enumerate() {
            for b in moving[..at].iter().chain(&fixed) {
                let negated = b.1.iter().map(|(it, times)| (it.clone(), -times));
                if let Some((sum, unit)) = Sum::primitive(a.1.iter().cloned().chain(negated)) {
                    for gap in gaps.clone() {
                        add(planes, &sum, (&b.0 - &a.0 + Rational::from(gap)) / &unit);
                    }
                }
            }
        }
        levels.push((variable, roots));
    }
    levels.reverse();
    Ok(Cylinders(levels))
}

/// The planes of integers stay whole.
pub fn add(planes: &mut BTreeSet<Plane>, sum: &Sum, number: Rational) {
    match sum.is_integer() {
        true => planes.extend([number.floor(), number.ceil()].map(|it| (sum.clone(), it.into()))),
        false => _ = planes.insert((sum.clone(), number)),
    }
}

fn root(variable: &Variable, (sum, number): &Plane) -> Option<Root> {
    let own = Rational::from(sum.0.iter().find(|it| it.0 == *variable)?.1.clone());
    let others = sum.0.iter().filter(|it| it.0 != *variable);
    let others = others.map(|(it, times)| (it.clone(), -Rational::from(times.clone()) / &own));
    Some((number / &own, others.collect()))
}

impl Cylinders {
    /// An extension of `base` in each cell. `spent` counts the points.
    pub fn points(&self, base: &Point, spent: &mut usize) -> Result<Vec<Point>, &'static str> {
        let mut points = vec![base.clone()];
        for (variable, roots) in &self.0 {
            for point in std::mem::take(&mut points) {
                let value = |(number, others): &Root| {
                    (others.iter())
                        .fold(number.clone(), |sum, (it, times)| sum + times * &point[it])
                };
                for value in samples(roots.iter().map(value).collect(), variable.is_real) {
                    points.push(point.clone());
                    points
                        .last_mut()
                        .map(|it| it.insert(variable.clone(), value));
                    *spent += 1;
                }
                (*spent <= MAX_POINTS).then_some(()).ok_or(TOO_MANY)?;
            }
        }
        Ok(points)
    }
}

/// The roots, and a plain number in each gap that has one. Those near 0 come first.
fn samples(roots: BTreeSet<Rational>, is_real: bool) -> Vec<Rational> {
    let ends = itertools::chain!([None], roots.iter().map(Some), [None]);
    let within = ends.tuple_windows().filter_map(|(low, high)| {
        let least = low.map(|it| Rational::from(it.floor()) + Rational::ONE);
        let most = high.map(|it| Rational::from(it.ceil()) - Rational::ONE);
        let whole = least.iter().fold(Rational::ZERO, |a, b| a.max(b.clone()));
        let whole = most.into_iter().fold(whole, Rational::min);
        match least.is_none_or(|it| it <= whole) {
            true => Some(whole),
            false => is_real.then_some((low? + high?) / Rational::from(2)),
        }
    });
    let all = within.chain(roots.iter().cloned());
    all.sorted_by_cached_key(|it| (it.clone().max(-it), -it))
        .collect()
}
