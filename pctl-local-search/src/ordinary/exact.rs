//! From floating-point rows to fractions that sum to 1 and meet the claims on the next step.

use itertools::chain;
use pctl_analysis::problem::label_ordinary;
use pctl_analysis::state::literals;
use pctl_ast::Rational;
use pctl_ast::normal::NormalForm;
use pctl_chain::Chain;

use super::chain::{Edge, FloatChain};

type Row = Vec<Rational>;

/// Which numbers count as short.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Numerals {
    /// For people to read.
    Decimal,
    /// To be built from coin tosses.
    Binary,
}

#[derive(Clone, Copy)]
pub enum Rounding {
    /// To so many significant digits, or more where a row needs them.
    Digits(Numerals, u32),
    /// To the simplest fraction that is nearly the same.
    Fraction,
}

impl Numerals {
    /// The digits that are about as fine as so many decimal ones.
    pub(super) fn digits_for(self, decimals: u32) -> u32 {
        match self {
            Self::Decimal => decimals,
            Self::Binary => 3 * decimals,
        }
    }

    fn radix(self) -> u8 {
        match self {
            Self::Decimal => 10,
            Self::Binary => 2,
        }
    }

    /// The probabilities of so many significant digits on either side, the nearer first. Above 1/2
    /// the digits are those of the rest. With no digits they are the plainest of all.
    pub(super) fn near(self, probability: f64, digits: u32) -> Vec<Rational> {
        let radix = Rational::from(self.radix());
        let small = probability.min(1.0 - probability).max(f64::MIN_POSITIVE);
        let magnitude = small.log(self.radix().into()).floor() as isize;
        let mut numbers: Vec<Rational> = if digits == 0 {
            let powers = [magnitude / 4, magnitude / 2].map(|power| radix.pow(power));
            chain!([Rational::ONE / Rational::from(2)], powers).collect()
        } else {
            let power = magnitude + 1 - digits as isize;
            let units = small / f64::from(self.radix()).powi(power as i32);
            let other = units.round() + (units - units.round()).signum();
            let number = |units: f64| Rational::from(units as i64) * radix.pow(power);
            vec![number(units.round()), number(other)]
        };
        numbers.retain(|n| *n > Rational::ZERO && *n < Rational::ONE);
        if probability > 0.5 {
            numbers.iter_mut().for_each(|n| *n = Rational::ONE - &*n);
        }
        numbers
    }
}

impl Rounding {
    fn of(self, probability: f64) -> Option<Rational> {
        match self {
            Self::Digits(numerals, digits) => numerals.near(probability, digits).into_iter().next(),
            Self::Fraction => {
                let error = Rational::try_from(probability * 1e-10).ok()?;
                Some(simplest(&Rational::try_from(probability).ok()?, &error))
            }
        }
    }
}

pub fn simplest(near: &Rational, error: &Rational) -> Rational {
    Rational::simplest_in(near - error, near + error)
}

/// The chain with every edge fixed, by rounding.
pub fn rounded(chain: &FloatChain, rounding: Rounding) -> Option<FloatChain> {
    let finer = |&rounding: &Rounding| match rounding {
        Rounding::Digits(numerals, digits) if digits < numerals.digits_for(14) => {
            Some(Rounding::Digits(numerals, digits + 1))
        }
        _ => None,
    };
    with_rows(chain, |state| {
        let edges = &chain.states[state].edges;
        let mut roundings = std::iter::successors(Some(rounding), finer);
        roundings.find_map(|how| exact_row(chain, state, |index| how.of(edges[index].probability)))
    })
}

/// The chain with every edge fixed at its number in the state's `row`.
pub fn with_rows(chain: &FloatChain, row: impl Fn(usize) -> Option<Row>) -> Option<FloatChain> {
    let mut exact = chain.clone();
    for (state, own) in exact.states.iter_mut().enumerate() {
        for (edge, number) in own.edges.iter_mut().zip(row(state)?) {
            *edge = Edge::exact(edge.target, number);
        }
    }
    Some(exact)
}

/// What is fixed or at its limit stays so. The smallest of the other edges get their `number`, and the
/// rest follow from the equations.
pub fn exact_row(
    chain: &FloatChain,
    state: usize,
    number: impl Fn(usize) -> Option<Rational>,
) -> Option<Row> {
    let (edges, claims) = (&chain.states[state].edges, &chain.states[state].kind.steps);
    let fixed = |edge: &Edge| edge.fixed.as_deref().cloned();
    if let Some(row) = edges.iter().map(fixed).collect() {
        return Some(row);
    }
    let (unknowns, rows) = (edges.len(), Vec::new());
    let mut equations = Equations { unknowns, rows };
    equations.add(|_| true, Rational::ONE);
    for (own, edge) in edges.iter().enumerate() {
        if let Some(number) = &edge.fixed {
            equations.add(|index| index == own, (**number).clone());
        }
    }
    for claim in claims {
        if (chain.chance(state, claim.event) - claim.limit).abs() <= claim.slack() {
            let has = |index: usize| chain.holds(edges[index].target, claim.event);
            equations.add(has, claim.exact.clone());
        }
    }
    let mut order: Vec<usize> = (0..edges.len()).collect();
    order.sort_by(|&a, &b| edges[a].probability.total_cmp(&edges[b].probability));
    for own in order {
        if equations.rows.len() < edges.len() {
            equations.add(|index| index == own, number(own)?);
        }
    }
    equations.rows.sort_by_key(|(pivot, _)| *pivot);
    let row = Row::from_iter(equations.rows.into_iter().flat_map(|mut it| it.1.pop()));
    let are_met = claims.iter().all(|claim| {
        let within =
            (row.iter().zip(edges)).filter(|(_, edge)| chain.holds(edge.target, claim.event));
        let sum = within.fold(Rational::ZERO, |sum, (part, _)| sum + part);
        sum == claim.exact || (sum > claim.exact) == claim.is_lower
    });
    (are_met && row.iter().all(|part| *part > Rational::ZERO)).then_some(row)
}

/// Independent equations in reduced row echelon form: a pivot, and the coefficients with the sum.
struct Equations {
    unknowns: usize,
    rows: Vec<(usize, Vec<Rational>)>,
}

impl Equations {
    /// Says that the chosen unknowns have this sum, unless earlier equations already decide it.
    fn add(&mut self, is_chosen: impl Fn(usize) -> bool, sum: Rational) {
        let coefficients = (0..self.unknowns).map(|index| u8::from(is_chosen(index)).into());
        let mut new: Vec<Rational> = coefficients.chain([sum]).collect();
        let eliminate = |from: &mut [Rational], pivot: usize, by: &[Rational]| {
            let factor = from[pivot].clone();
            if !factor.is_zero() {
                (from.iter_mut().zip(by)).for_each(|(entry, by)| *entry -= &factor * by);
            }
        };
        (self.rows.iter()).for_each(|(pivot, row)| eliminate(&mut new, *pivot, row));
        if let Some(pivot) = new[..self.unknowns].iter().position(|a| !a.is_zero()) {
            let scale = new[pivot].clone();
            new.iter_mut().for_each(|entry| *entry /= &scale);
            (self.rows.iter_mut()).for_each(|(_, row)| eliminate(row, pivot, &new));
            self.rows.push((pivot, new));
        }
    }
}

/// The exact chain, if all edges are fixed, with the labels and values of its types.
pub fn exact_chain(chain: &FloatChain, normal: &NormalForm) -> Option<Chain> {
    let mut exact = chain.bare_chain()?;
    let literals: Vec<_> = literals(normal).collect();
    for state in 0..chain.size() {
        let holds = |index: usize| chain.holds(state, literals[index].0);
        label_ordinary(&mut exact, state, normal, holds);
    }
    Some(exact)
}
