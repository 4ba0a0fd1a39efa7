//! Solves equations on untils exactly, where the solution is a fraction that floats cannot show.
//!
//! Newton's method gains a float's digits in each round if its residuals are exact. The simplest
//! fraction near the result is then the solution, provided that this is rational.

use pctl_analysis::Cost;
use pctl_ast::normal::{Path as NormalPath, Term};
use pctl_ast::{Atom, Comparison, Formula, Node, Path, Rational};
use pctl_chain::check;

use super::assessment::Assessed;
use super::chain::FloatChain;
use super::claims::{Measure, RunClaim, float};
use super::exact::{simplest, with_numbers};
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
        let edges = chain.states.iter().flat_map(|state| &state.edges);
        let numbers = edges.map(|edge| Rational::try_from(edge.probability).ok());
        let mut numbers: Vec<Rational> = numbers.collect::<Option<_>>()?;
        for _ in 0..ROUNDS {
            let exact = with_numbers(chain, |state, index| {
                Some(numbers[starts[state] + index].clone())
            })?;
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
            let scale = claims
                .iter()
                .map(|claim| claim.distance)
                .fold(0.0, f64::max)
                / SCALED;
            if scale == 0.0 {
                break;
            }
            claims.iter_mut().for_each(|claim| claim.distance /= scale);
            let (changes, effort) = polytopes.changes(&claims, 1e-30);
            self.work += POLYTOPE_COST.of(effort);
            let grid = Rational::from(10).pow(KEPT);
            let edges = exact.states.iter().flat_map(|state| &state.edges);
            for ((number, edge), change) in numbers.iter_mut().zip(edges).zip(changes?) {
                let moved = edge.fixed.as_deref()? + Rational::try_from(change * scale).ok()?;
                *number = Rational::from((moved * &grid).round()) / &grid;
            }
        }
        let error = Rational::from(10).pow(-TRUSTED);
        with_numbers(chain, |state, index| {
            Some(simplest(&numbers[starts[state] + index], &error))
        })
    }

    /// The claims that are at their limit.
    fn equations(&mut self, solved: &Assessed, starts: &[usize]) -> Option<Vec<Equation>> {
        let mut equations: Vec<Equation> = Vec::new();
        for (state, own) in solved.chain.states.iter().enumerate() {
            for claim in &own.kind.runs {
                let value = solved.value(claim, state);
                let is_known = equations
                    .iter()
                    .any(|(at, other, ..)| (*at, other.measure) == (state, claim.measure));
                if let Measure::Until(until) = self.types.claims.measures[claim.measure]
                    && claim.has_slope(value)
                    && claim.distance(value).abs() < TIGHT
                    && !is_known
                {
                    if until.steps.horizon() > MAX_STEPS {
                        return None;
                    }
                    let (gradient, effort) =
                        until
                            .solve(&solved.chain, true)
                            .gradient(&solved.chain, state, 0, starts);
                    self.work += UNTIL_COST.of(2 * effort);
                    equations.push((state, *claim, until, gradient));
                }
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

    fn exact_value(
        &self,
        chain: &FloatChain,
        state: usize,
        until: &Reachability,
    ) -> Option<Rational> {
        let (mut exact, mut formula) = (chain.bare_chain()?, Formula::default());
        let [hold, goal] = [("hold", until.hold), ("goal", until.goal)].map(|(name, term)| {
            let states = (0..chain.size()).filter(|&state| chain.holds(state, term));
            states.for_each(|state| exact.add_label(state, name));
            formula.add_atom(Atom::Label(name.into()))
        });
        let path = Path::Until(hold, goal, until.steps);
        let node = formula.add(Node::Probability(Comparison::AtLeast, Rational::ZERO, path));
        let evaluation = check(&exact, &formula, &[node], self.stop).ok()?;
        evaluation.probability(node, state).ok()?
    }
}
