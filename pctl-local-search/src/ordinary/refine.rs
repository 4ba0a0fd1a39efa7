//! Solves equations on untils exactly, where the solution is a fraction that floats cannot show.
//!
//! Newton's method gains a float's digits in each round if its residuals are exact. The simplest
//! fraction near the result is then the solution, provided that this is rational.

use itertools::izip;
use pctl_analysis::Cost;
use pctl_ast::normal::{Path as NormalPath, Term};
use pctl_ast::{Atom, Comparison, Formula, Node, Path, Rational};
use pctl_chain::check;

use super::assessment::Assessed;
use super::chain::{Edge, FloatChain};
use super::claims::{Measure, RunClaim, float};
use super::exact::{exact_row, simplest, with_rows};
use super::least_squares::Linearised;
use super::step::Polytopes;
use super::{LocalSearch, POLYTOPE_COST};
use crate::until::{Reachability, UNTIL_COST};

const ROUNDS: usize = 6;
/// The digits that are kept between rounds, and those that are trusted at the end.
const KEPT: isize = 70;
const TRUSTED: isize = 50;
/// A claim this near to its limit, in log-odds, is taken for an equation.
const TIGHT: f64 = 1e-9;
/// The residuals are scaled to this, which is small enough to meet no limit of a row.
const SCALED: f64 = 1e-12;
/// Over more steps an equation has a high degree, and hardly ever a rational solution.
const MAX_STEPS: u32 = 12;

/// A state, its claim, the until of that, and the gradient of the until.
type Equation = (usize, RunClaim, Reachability, Vec<f64>);

impl LocalSearch<'_> {
    /// The chain with every edge fixed, if its equations seem to have a rational solution nearby.
    pub fn refine(&mut self, solved: &Assessed) -> Option<FloatChain> {
        let chain = &solved.chain;
        let polytopes = Polytopes::of(chain);
        let starts = polytopes.starts();
        let equations = self.equations(solved, starts)?;
        let number = |edge: &Edge| Rational::try_from(edge.probability).ok();
        let mut numbers: Vec<Rational> = chain.edges().map(number).collect::<Option<_>>()?;
        let fixed_at = |numbers: &[Rational]| {
            let row = |at| exact_row(chain, at, |edge| Some(numbers[starts[at] + edge].clone()));
            with_rows(chain, row)
        };
        for _ in 0..ROUNDS {
            let exact = fixed_at(&numbers)?;
            let mut claims = Vec::new();
            for (state, claim, until, gradient) in &equations {
                self.work += Cost(20_000, 10_000).of(chain.edge_count());
                let excess = self.exact_value(&exact, *state, until)? - self.exact_limit(claim)?;
                let excess = float(&excess) * if until.is_negated { -1.0 } else { 1.0 };
                claims.extend([1.0, -1.0].map(|sign| {
                    let slope = sign * claim.slope(claim.limit);
                    Linearised {
                        distance: slope * excess,
                        weight: 1.0,
                        gradient: gradient.iter().map(|part| slope * part).collect(),
                    }
                }));
            }
            let scale = claims.iter().map(|it| it.distance).fold(0.0, f64::max) / SCALED;
            if scale == 0.0 {
                break;
            }
            claims.iter_mut().for_each(|claim| claim.distance /= scale);
            let (changes, effort) = polytopes.changes(&claims, 1e-30);
            self.work += POLYTOPE_COST.of(effort);
            let grid = Rational::from(10).pow(KEPT);
            for (number, edge, change) in izip!(&mut numbers, exact.edges(), changes?) {
                let moved = edge.fixed.as_deref()? + Rational::try_from(change * scale).ok()?;
                *number = Rational::from((moved * &grid).round()) / &grid;
            }
        }
        let error = Rational::from(10).pow(-TRUSTED);
        numbers.iter_mut().for_each(|it| *it = simplest(it, &error));
        fixed_at(&numbers)
    }

    /// The claims that are at their limit.
    fn equations(&mut self, solved: &Assessed, starts: &[usize]) -> Option<Vec<Equation>> {
        let mut equations: Vec<Equation> = Vec::new();
        for (state, claim) in solved.chain.run_claims() {
            let value = solved.value(claim, state);
            let is_same = |it: &Equation| (it.0, it.1.measure) == (state, claim.measure);
            if let Measure::Until(until) = self.types.claims.measures[claim.measure]
                && claim.has_slope(value)
                && claim.distance(value).abs() < TIGHT
                && !equations.iter().any(is_same)
            {
                if until.steps.horizon() > MAX_STEPS {
                    return None;
                }
                let solution = until.solve(&solved.chain, true);
                let (gradient, effort) = solution.gradient(&solved.chain, state, 0, starts);
                self.work += UNTIL_COST.of(2 * effort);
                equations.push((state, *claim, until, gradient));
            }
        }
        (!equations.is_empty()).then_some(equations)
    }

    /// The limit on the until itself, whether or not the claim is on its failure.
    fn exact_limit(&self, claim: &RunClaim) -> Option<Rational> {
        let Term::Bound(path, bound) = self.normal.term(claim.term) else {
            return None;
        };
        Some(match self.normal.path(*path) {
            NormalPath::Until(..) => bound.value.clone(),
            NormalPath::Release(..) => Rational::ONE - &bound.value,
            NormalPath::Now(_) | NormalPath::Next(_) => return None,
        })
    }

    fn exact_value(&self, chain: &FloatChain, state: usize, of: &Reachability) -> Option<Rational> {
        let (mut exact, mut formula) = (chain.bare_chain()?, Formula::default());
        let [hold, goal] = [("hold", of.hold), ("goal", of.goal)].map(|(name, term)| {
            let states = (0..chain.size()).filter(|&state| chain.holds(state, term));
            states.for_each(|state| exact.add_label(state, name));
            formula.add_atom(Atom::Label(name.into()))
        });
        let path = Path::Until(hold, goal, of.steps);
        let node = formula.add(Node::Probability(Comparison::AtLeast, Rational::ZERO, path));
        let evaluation = check(&exact, &formula, &[node], self.stop).ok()?;
        evaluation.probability(node, state).ok()?
    }
}
