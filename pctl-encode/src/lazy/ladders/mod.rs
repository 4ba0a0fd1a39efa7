//! Chooses, for one size, the thresholds at which each path's probability is observed.

mod grid;
mod ladder;
mod means;
mod routing;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fixedbitset::FixedBitSet;
pub(super) use ladder::Ladder;
use ladder::Possible;
pub(super) use means::MeanTable;
use means::Rounding;
use pctl_analysis::fractions::multiples_of;
use pctl_analysis::problem::{Problem, Then};
use pctl_analysis::state::steps_of;
use pctl_analysis::{Case, FxIndexMap, intern};
use pctl_ast::normal::{Path, PathId, Term, TermId, Threshold};
use pctl_ast::{Rational, Stop, Stopped};
pub(super) use routing::Route;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Aim, Shape, Technique};

/// Denominators beyond 2 to this power leave gaps too narrow to fit a ladder to.
const MAX_COUNTED_TOSSES: usize = 7;

/// The ladders of one encoding. Paths with the same thresholds share one.
pub(super) struct Ladders {
    routes: FxHashMap<TermId, Route>,
    index_of: FxHashMap<PathId, usize>,
    /// Paths that remain of another after one step, and so are read in hidden states too.
    remainders: FxHashSet<PathId>,
    certainties: FixedBitSet,
    ladders: Vec<Ladder>,
    tables: FxHashMap<(usize, usize, Rounding), Rc<MeanTable>>,
    aim: Aim,
}

type Bounds = BTreeSet<Threshold>;
type Thresholds = BTreeMap<PathId, Bounds>;

impl Ladders {
    pub fn new(
        problem: &Problem,
        case: &Case,
        shape: Shape,
        most_hidden: usize,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let mut routes = FxHashMap::default();
        let mut bounds = Thresholds::new();
        for id in problem.used_terms(&case.requirements) {
            if let Term::Bound(path, threshold) = problem.term(id) {
                let route = routing::route(problem, case, *path, threshold, shape);
                if let Some(path) = route.path {
                    bounds.entry(path).or_default().insert(threshold.clone());
                }
                routes.insert(id, route);
            }
        }
        let mut thresholds = bounds.clone();
        let mut remainders = FxHashSet::default();
        let mut guessed = FxHashMap::default();
        for (&path, own) in &bounds {
            stop.check()?;
            let one_step = matches!(problem.normal.path(path), Path::Next(_));
            let key = (own, bounds.get(&!path), path < !path, one_step);
            let guess = || handed_down(problem, path, &bounds, shape);
            let mut handed_down = guessed.entry(key).or_insert_with(guess).clone();
            let mut next = problem.unfolding(path).remainder(path);
            // Only a remainder needs more rungs than its own bounds.
            while let Some(path) = next {
                if problem.unfolding(path).then == Then::Same
                    && own.first() == Some(&Threshold::POSITIVE)
                    && is_release(problem, path)
                {
                    handed_down.insert(Threshold::CERTAIN);
                }
                remainders.insert(path);
                let own = thresholds.entry(path).or_default();
                own.extend(handed_down.iter().cloned());
                let remainder = problem.unfolding(path).remainder(path);
                next = remainder.filter(|&next| next != path);
            }
        }
        let (mut ladders, mut index_of) = (FxIndexMap::default(), FxHashMap::default());
        let mut certainties = FixedBitSet::with_capacity(problem.path_count());
        for (&path, thresholds) in &thresholds {
            stop.check()?;
            certainties.set(path.index(), thresholds.iter().eq([&Threshold::CERTAIN]));
            let possible = match possible(problem, path, shape.size, most_hidden) {
                _ if !problem.uses(Technique::Ladders) => Possible::Any,
                two_valued @ Possible::DenominatorsUpTo(1) => two_valued,
                _ if thresholds.iter().all(Threshold::is_qualitative) => Possible::Any,
                possible => possible,
            };
            let new = || Ladder::new(thresholds, possible);
            index_of.insert(path, intern(&mut ladders, (thresholds, possible), new));
        }
        Ok(Self {
            routes,
            index_of,
            remainders,
            certainties,
            ladders: ladders.into_values().collect(),
            tables: FxHashMap::default(),
            aim: shape.aim,
        })
    }

    pub fn route(&self, bound: TermId) -> Route {
        self.routes[&bound]
    }

    pub fn of(&self, path: PathId) -> &Ladder {
        &self.ladders[self.index_of[&path]]
    }

    /// Whether the path has a ladder, and its only rung is certainty.
    pub fn is_certainty(&self, path: PathId) -> bool {
        self.certainties.contains(path.index())
    }

    pub fn is_remainder(&self, path: PathId) -> bool {
        self.remainders.contains(&path)
    }

    /// The clauses that make the probability of `mean` the mean of two of `parts`.
    pub fn table(&mut self, problem: &Problem, mean: PathId, parts: PathId) -> Rc<MeanTable> {
        let rounding = match (self.aim, problem.normal.path(parts)) {
            (Aim::AllOnGrid, _) | (Aim::StepsOnGrid, Path::Now(_)) => Rounding::Up,
            _ => Rounding::Down,
        };
        let [mean, parts] = [mean, parts].map(|path| self.index_of[&path]);
        let table = self.tables.entry((mean, parts, rounding));
        let write = || means::table(&self.ladders[mean], &self.ladders[parts], rounding).into();
        table.or_insert_with(write).clone()
    }
}

pub(super) fn is_release(problem: &Problem, path: PathId) -> bool {
    matches!(problem.normal.path(path), Path::Release(..))
}

/// The thresholds that the remainders of a path need for the bounds on it.
fn handed_down(problem: &Problem, path: PathId, all: &Thresholds, shape: Shape) -> Bounds {
    let mut thresholds = all[&path].clone();
    if thresholds.iter().all(Threshold::is_qualitative) {
        return thresholds;
    }
    let one_step = matches!(problem.normal.path(path), Path::Next(_));
    let mut values: Vec<Rational> = if problem.uses(Technique::Ladders) {
        // Both paths of a pair take one guess, so that their grids mirror each other.
        let (first, none) = (path.min(!path), BTreeSet::new());
        let pair = [first, !first].map(|path| all.get(&path).unwrap_or(&none));
        let guess = grid::guess(pair, one_step, shape).into_iter();
        match path == first {
            true => guess.collect(),
            false => guess.map(|value| Rational::ONE - value).collect(),
        }
    } else {
        let own = thresholds.iter().map(|bound| bound.value.clone());
        multiples_of(4).chain(own).collect()
    };
    values.retain(|value| !value.is_int());
    if shape.aim == Aim::Exact || (shape.aim == Aim::StepsOnGrid && !one_step) {
        thresholds.extend(values.iter().cloned().map(Threshold::above));
    }
    thresholds.extend(values.into_iter().map(Threshold::at_least));
    thresholds.extend([Threshold::POSITIVE, Threshold::CERTAIN]);
    thresholds
}

/// The values of a path in a chain of `size` states, with at most `hidden` behind a real one.
///
/// The states where a value is neither 0 nor 1 bound its denominator, as `tosses_for` argues. If
/// there are any, there is also a state of value 0 and one of value 1. Without hidden states, each
/// step halves the unit.
fn possible(problem: &Problem, path: PathId, size: usize, hidden: usize) -> Possible {
    let unfolding = problem.unfolding(path);
    let is_finite = steps_of(problem.normal.path(path)).is_none_or(|it| it.last().is_some());
    let undecided = match unfolding.then {
        Then::End => hidden.min(size.saturating_sub(2)),
        Then::Same => size.saturating_sub(2),
        _ if hidden == 0 && is_finite && unfolding.depth < 30 => {
            return Possible::MultiplesOfOneOver(1 << unfolding.depth);
        }
        _ => return Possible::Any,
    };
    match undecided <= MAX_COUNTED_TOSSES {
        true => Possible::DenominatorsUpTo(1 << undecided),
        false => Possible::Any,
    }
}
