//! Which path's ladder stands for a bound, given that long step ranges are not unrolled.

use pctl_analysis::Case;
use pctl_analysis::problem::{Problem, Then};
use pctl_ast::normal::{Path, PathId, Threshold};

use crate::lazy::{Aim, Shape};

/// How a bound is expressed.
#[derive(Debug, Clone, Copy)]
pub struct Route {
    /// The path on whose ladder the same threshold is claimed.
    pub path: Option<PathId>,
    /// Whether that claim means the same. If not, the bound is checked on each candidate.
    pub is_exact: bool,
}

pub fn route(
    problem: &Problem,
    case: &Case,
    path: PathId,
    threshold: &Threshold,
    shape: Shape,
) -> Route {
    let can_unroll = |&path: &PathId| {
        let mut last = problem.unfolding(path);
        let is_short = threshold.is_qualitative() || last.depth <= problem.limits.unrolled_steps.0;
        while is_short && let Then::Shifted(next) = last.then {
            last = problem.unfolding(next);
        }
        is_short && last.then != Then::Unknown
    };
    let is_lasso = shape.layout.is_lasso(case);
    let path = within_size(problem, path, threshold, shape.size, is_lasso);
    let is_exact = can_unroll(&path);
    // More steps help an until and harm a release. A proof may use what the bound implies, and a
    // search for models does better with what implies the bound.
    let unfolding = problem.unfolding(path);
    let is_until = matches!(problem.normal.path(path), Path::Until(..));
    let related = match (is_until, shape.aim == Aim::AllOnGrid) {
        _ if is_exact => Some(path),
        (true, false) | (false, true) => unfolding.unbounded,
        (true, true) => unfolding.shortened.or(unfolding.unbounded),
        (false, false) => unfolding.shortened,
    };
    let path = related.filter(|path| is_exact || can_unroll(path));
    Route { path, is_exact }
}

/// A path of `size` steps repeats a state. So a goal that can be reached at all can be reached in
/// fewer steps, and one that can be avoided for that long can be avoided for ever. A lasso has one
/// run from each state, so there the thresholds 0 and 1 say the same.
fn within_size(
    problem: &Problem,
    mut path: PathId,
    threshold: &Threshold,
    size: usize,
    is_lasso: bool,
) -> PathId {
    let (steps, about_reaching) = match problem.normal.path(path) {
        Path::Until(_, _, steps) => (steps, *threshold == Threshold::POSITIVE),
        Path::Release(_, _, steps) => (steps, *threshold == Threshold::CERTAIN),
        _ => return path,
    };
    let is_long = steps.first() == 0 && steps.last().is_some_and(|last| last as usize >= size - 1);
    if !is_long || !threshold.is_qualitative() {
        return path;
    }
    let unfolding = problem.unfolding(path);
    if about_reaching || is_lasso {
        return unfolding.unbounded.unwrap_or(path);
    }
    if size <= problem.limits.unrolled_steps.0 as usize {
        path = unfolding.shortened.unwrap_or(path);
    }
    while let Then::Shifted(shorter) = problem.unfolding(path).then
        && problem.unfolding(path).depth as usize > size
    {
        path = shorter;
    }
    path
}
