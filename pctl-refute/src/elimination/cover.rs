//! Whether events can have given probabilities, knowing only which of them can happen together.
//!
//! This is a linear program: give as little mass as possible to sets of compatible events, so that
//! each event gets its threshold. The simplex method solves it exactly, and asks for sets as it
//! needs them (column generation). If the mass exceeds 1, the dual solution is the proof: weights
//! under which no compatible set weighs more than 1, while the thresholds do.

use itertools::Itertools;
use pctl_analysis::Work;
use pctl_ast::Rational;
use pctl_ast::normal::Threshold;

use super::Meter;
use crate::meter::Limited;

/// The work of one operation on fractions.
const FRACTION_COST: Work = 80;

/// Says whether events, by index, may happen together. Only its "no" has to be right.
type Compatible<'a> = dyn FnMut(&[usize]) -> Limited<bool> + 'a;

/// A number plus a multiple of an infinitesimal, which turns `>` into `>=`.
type Mass = (Rational, Rational);

/// One variable of the basis.
struct Row {
    /// Its row in the inverse of the basis.
    inverse: Vec<Rational>,
    /// Whether it is the mass of a set, rather than an event's surplus.
    is_set: bool,
}

/// Weights under which the thresholds weigh more than 1, and no compatible set does.
pub struct Overfull {
    pub weights: Vec<Rational>,
    /// Each compatible set avoids all events of one of these, which leaves it a weight of 1 at most.
    pub cases: Vec<Vec<usize>>,
}

/// The proof that the events cannot all meet their thresholds, if they cannot.
pub fn overfull(
    thresholds: &[&Threshold],
    meter: &Meter,
    compatible: &mut Compatible,
) -> Limited<Option<Overfull>> {
    let events = 0..thresholds.len();
    let unit = |one| events.clone().map(|e| u8::from(e == one).into()).collect();
    let mut weights = vec![Rational::ONE; events.len()];
    let mut basis = Vec::new();
    while weigh(&weights, thresholds) > (Rational::ONE, Rational::ZERO) {
        meter.spend(FRACTION_COST * events.len().pow(2) as Work)?;
        if basis.is_empty() {
            // At first each event is a set of its own.
            basis.extend(events.clone().map(|event| Row {
                inverse: unit(event),
                is_set: true,
            }));
        }
        let (column, is_set) = match weights.iter().position(|weight| *weight < Rational::ZERO) {
            Some(event) => (vec![event], false),
            None => match heavy_set(&weights, meter, compatible)? {
                Ok(set) => (set, true),
                Err(cases) => return Ok(Some(Overfull { weights, cases })),
            },
        };
        pivot(&mut basis, &column, is_set, thresholds);
        let sets = || basis.iter().filter(|row| row.is_set);
        let weight = |event: usize| sum(sets().map(|row| &row.inverse[event]));
        weights = events.clone().map(weight).collect();
    }
    Ok(None)
}

fn sum<'a>(numbers: impl Iterator<Item = &'a Rational>) -> Rational {
    let numbers = numbers.filter(|number| !number.is_zero());
    numbers.fold(Rational::ZERO, |sum, number| sum + number)
}

fn weigh(weights: &[Rational], thresholds: &[&Threshold]) -> Mass {
    let mut mass = (Rational::ZERO, Rational::ZERO);
    let pairs = weights.iter().zip(thresholds);
    for (weight, threshold) in pairs.filter(|(weight, _)| !weight.is_zero()) {
        mass.0 += weight * &threshold.value;
        if threshold.strict {
            mass.1 += weight;
        }
    }
    mass
}

/// A compatible set that weighs more than 1, by branch and bound, or else the cases where it ended.
fn heavy_set(
    weights: &[Rational],
    meter: &Meter,
    compatible: &mut Compatible,
) -> Limited<Result<Vec<usize>, Vec<Vec<usize>>>> {
    let mut order: Vec<_> = weights.iter().positions(|it| !it.is_zero()).collect();
    order.sort_by(|a, b| weights[*b].cmp(&weights[*a]));
    let (mut set, mut next, mut cases) = (Vec::new(), 0, Vec::new());
    // The weight of the set and of all events from `next` on, now and before each choice.
    let (mut reachable, mut choices) = (sum(weights.iter()), Vec::new());
    loop {
        meter.spend(FRACTION_COST)?;
        if reachable <= Rational::ONE {
            let passed = order[..next].iter().copied();
            cases.push(passed.filter(|event| !set.contains(event)).collect());
            let Some((chosen, before)) = choices.pop() else {
                return Ok(Err(cases));
            };
            (next, reachable) = (chosen, before);
        } else if let Some(event) = order.get(next) {
            set.push(*event);
            if set.len() == 1 || compatible(&set)? {
                choices.push((next, reachable.clone()));
                next += 1;
                continue;
            }
        } else {
            return Ok(Ok(set));
        }
        set.pop();
        reachable -= &weights[order[next]];
        next += 1;
    }
}

/// Brings a set, or the surplus of one event, into the basis.
fn pivot(basis: &mut [Row], column: &[usize], is_set: bool, thresholds: &[&Threshold]) {
    let rate = |row: &Row| {
        let rate = sum(column.iter().map(|event| &row.inverse[*event]));
        if is_set { rate } else { -rate }
    };
    let rates: Vec<_> = basis.iter().map(rate).collect();
    let shrinking = (0..basis.len()).filter(|row| rates[*row] > Rational::ZERO);
    let leaving = shrinking.min_by_key(|row| {
        let (mass, infinitesimal) = weigh(&basis[*row].inverse, thresholds);
        (mass / &rates[*row], infinitesimal / &rates[*row])
    });
    let leaving = leaving.expect("the total mass cannot fall below 0");
    let mut inverse = basis[leaving].inverse.clone();
    inverse.iter_mut().for_each(|it| *it /= &rates[leaving]);
    for (row, rate) in basis.iter_mut().zip(&rates).filter(|(_, r)| !r.is_zero()) {
        let entries = row.inverse.iter_mut().zip(&inverse);
        for (entry, step) in entries.filter(|(_, step)| !step.is_zero()) {
            *entry -= rate * step;
        }
    }
    basis[leaving] = Row { inverse, is_set };
}
