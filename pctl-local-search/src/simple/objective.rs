//! How far a chain is from satisfying the requirements.

use pctl_analysis::Cost;
use pctl_analysis::problem::{Problem, Requirements};
use pctl_ast::normal::{Path, PathId, Proposition, Term, TermId, Threshold};

use super::estimate::{Estimator, LOST, Odds, WON};
use super::moves::{Candidate, Neighbourhood};

/// The distance of a wrong label. A missed probability has less.
const WRONG: f64 = 1.0;
/// The least distance of a probability that must be 1 and is not.
const UNCERTAIN: f64 = 0.3;
/// The least distance of any other miss, and the logarithm of the gap that adds 1 to it.
const MISSED: (f64, f64) = (0.02, 3.0);
/// Estimates within this share of a threshold are taken to equal it.
const TOLERANCE: f64 = 1e-11;

pub struct Objective<'a> {
    problem: &'a Problem,
    /// The terms that the requirements use, operands first, and the thresholds of their bounds.
    terms: Vec<(TermId, Odds)>,
    /// For each term's index, its place in `terms`.
    places: Vec<usize>,
    /// For each of `terms` in turn, its distance in each state. It is 0 where the term holds.
    distances: Vec<f64>,
    size: usize,
    pub estimator: Estimator,
    /// The distance of a probability that is 0 and must not be.
    pub impossible: f64,
}

impl<'a> Objective<'a> {
    pub fn new(problem: &'a Problem, requirements: &Requirements) -> Self {
        let with_threshold = |id| match problem.term(id) {
            Term::Bound(_, threshold) => (
                id,
                [threshold.clone(), threshold.complement()].map(|t| t.value.to_f64().value()),
            ),
            _ => (id, LOST),
        };
        let ids = problem.used_terms(requirements);
        let terms: Vec<_> = ids.map(with_threshold).collect();
        let mut places = vec![0; problem.term_count()];
        terms
            .iter()
            .enumerate()
            .for_each(|(place, (id, _))| places[id.index()] = place);
        let estimator = Estimator::default();
        Self {
            problem,
            terms,
            places,
            distances: Vec::new(),
            size: 0,
            estimator,
            impossible: WRONG,
        }
    }

    /// Zero if the chain seems to be a model. States that cannot be reached count too, which keeps
    /// them fit to be used.
    pub fn measure(&mut self, chain: &Candidate, moves: &Neighbourhood) -> f64 {
        if !self.estimator.load(chain) {
            return f64::INFINITY;
        }
        self.size = chain.states.len();
        self.distances.clear();
        let mut known = None;
        for place in 0..self.terms.len() {
            self.measure_term(place, chain, moves, &mut known);
        }
        let requirements = &moves.case.requirements;
        let initial = requirements.initial.iter();
        let mut total: f64 = initial.map(|&term| self.at(term, chain.initial)).sum();
        for state in chain.real_states() {
            let invariants = requirements.invariants.iter();
            total += invariants.map(|any| self.nearest(any, state)).sum::<f64>();
            for group in &requirements.exclusive {
                let members = group
                    .iter()
                    .filter(|&&member| self.at(!member, state) > 0.0);
                total += WRONG * members.count().saturating_sub(1) as f64;
            }
        }
        let terms = self.terms.len() + requirements.invariants.len();
        self.estimator.work += Cost(300, 4).of(self.size * terms);
        total
    }

    fn at(&self, term: TermId, state: usize) -> f64 {
        self.distances[self.places[term.index()] * self.size + state]
    }

    fn nearest(&self, options: &[TermId], state: usize) -> f64 {
        options
            .iter()
            .fold(f64::MAX, |least, &term| least.min(self.at(term, state)))
    }

    fn measure_term(
        &mut self,
        place: usize,
        chain: &Candidate,
        moves: &Neighbourhood,
        known: &mut Option<(PathId, Vec<Odds>)>,
    ) {
        let (id, wanted) = self.terms[place];
        let start = self.distances.len();
        self.distances.resize(start + self.size, 0.0);
        let fill = |objective: &mut Self, distance: &dyn Fn(&Self, usize) -> f64| {
            for state in chain.real_states() {
                objective.distances[start + state] = distance(objective, state);
            }
        };
        let unless = |holds: bool| if holds { 0.0 } else { WRONG };
        let everywhere = |objective: &Self, term| -> Vec<f64> {
            let reachable = chain.reachable();
            let states = chain
                .real_states()
                .filter(|&state| reachable.contains(state));
            states.map(|state| objective.at(term, state)).collect()
        };
        match self.problem.term(id) {
            Term::Constant(value) => fill(self, &|_, _| unless(*value)),
            Term::Literal(index, value) => {
                let proposition = self.problem.normal.proposition(*index);
                fill(self, &|_, state| {
                    unless(holds(proposition, *index, chain, moves, state) == *value)
                });
            }
            Term::And(parts) => fill(self, &|objective, state| {
                parts.iter().map(|&part| objective.at(part, state)).sum()
            }),
            Term::Or(options) => fill(self, &|objective, state| objective.nearest(options, state)),
            Term::Everywhere(term) => {
                let sum = everywhere(self, *term).into_iter().sum();
                fill(self, &|_, _| sum);
            }
            Term::Somewhere(term) => {
                let least = everywhere(self, *term).into_iter().fold(WRONG, f64::min);
                fill(self, &|_, _| least);
            }
            Term::Bound(path, threshold) => {
                let odds = match known.take() {
                    Some((last, odds)) if last == *path => odds,
                    _ => self.estimate(*path),
                };
                fill(self, &|objective, state| {
                    objective.shortfall(odds[state], threshold, wanted)
                });
                *known = Some((*path, odds));
            }
        }
    }

    /// The gap to a threshold, against the threshold's own distance from 0 or 1, so that each halving
    /// on the way to a tiny probability counts.
    fn shortfall(&self, odds: Odds, threshold: &Threshold, wanted: Odds) -> f64 {
        let (just_missed, softness) = MISSED;
        let (gap, scale) = match wanted[0] < wanted[1] {
            true => (wanted[0] - odds[0], wanted[0]),
            false => (odds[1] - wanted[1], wanted[1]),
        };
        let slack = TOLERANCE * scale;
        match threshold.strict {
            true if gap < -slack => 0.0,
            false if gap <= slack => 0.0,
            true if scale == 0.0 => self.impossible,
            _ if scale == 0.0 => UNCERTAIN + (WRONG - UNCERTAIN) * gap,
            _ => just_missed + WRONG * (gap.max(0.0) / scale).ln_1p() / softness,
        }
    }

    fn estimate(&mut self, path: PathId) -> Vec<Odds> {
        let mut estimator = std::mem::take(&mut self.estimator);
        let objective = &*self;
        let is = |term, value: bool| move |state| (objective.at(term, state) == 0.0) == value;
        let now = |term| -> Vec<Odds> {
            (0..objective.size)
                .map(|state| if is(term, true)(state) { WON } else { LOST })
                .collect()
        };
        let odds = match self.problem.normal.path(path) {
            Path::Now(term) => now(term),
            Path::Next(term) => {
                let mut odds = now(term);
                estimator.step(&mut odds, |_| None);
                odds
            }
            Path::Until(hold, goal, steps) => {
                estimator.until(is(hold, true), is(goal, true), steps)
            }
            Path::Release(release, hold, steps) => {
                let mut odds = estimator.until(is(release, false), is(hold, false), steps);
                odds.iter_mut().for_each(|odds| odds.reverse());
                odds
            }
        };
        self.estimator = estimator;
        odds
    }
}

pub fn holds(
    proposition: &Proposition,
    index: usize,
    chain: &Candidate,
    moves: &Neighbourhood,
    state: usize,
) -> bool {
    match proposition {
        Proposition::Initial => state == chain.initial,
        Proposition::Deadlock => {
            chain.has(moves, state, index) && chain.states[state].successors == [state; 2]
        }
        _ => chain.has(moves, state, index),
    }
}
