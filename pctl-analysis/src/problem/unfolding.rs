//! A table of each path's step, with the related paths and bounds that the engines ask for.

use pctl_ast::Steps;
use pctl_ast::normal::{NormalForm, Path, PathId, TermId, Threshold};

use crate::Tuning;

/// In a real state a path's probability is 0 without `stay` and 1 with `win`, which implies
/// `stay`. Otherwise it is that of `then`, averaged over the next real state.
#[derive(Debug, Clone, Copy)]
pub struct Unfolding {
    pub win: TermId,
    pub stay: TermId,
    pub then: Then,
    /// `P>0` of this path.
    pub positive: TermId,
    /// `P>=1` of this path.
    pub certain: TermId,
    /// The same operator with no step bound.
    pub unbounded: Option<PathId>,
    /// The same operator over the steps that are unrolled, if its own range is longer and starts at 0.
    pub shortened: Option<PathId>,
    /// The steps until the path is decided or loses its step bound.
    pub depth: u32,
}

/// What remains of a path after one step.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Then {
    /// Nothing: `win` and `stay` are the same.
    End,
    /// The path itself.
    Same,
    /// The path with its steps shifted by one.
    Shifted(PathId),
    /// A shifted path that is too long to be worth having.
    Unknown,
}

impl Unfolding {
    /// The path that remains after one step along `path`, whose unfolding this is.
    pub fn remainder(&self, path: PathId) -> Option<PathId> {
        match self.then {
            Then::Same => Some(path),
            Then::Shifted(next) => Some(next),
            Then::End | Then::Unknown => None,
        }
    }

    fn complement(self) -> Self {
        Self {
            win: !self.stay,
            stay: !self.win,
            then: match self.then {
                Then::Shifted(path) => Then::Shifted(!path),
                other => other,
            },
            positive: !self.certain,
            certain: !self.positive,
            unbounded: self.unbounded.map(|path| !path),
            shortened: self.shortened.map(|path| !path),
            depth: self.depth,
        }
    }
}

/// Unfolds every path, and those that this brings up, in the order of [`NormalForm::path_ids`].
pub fn unfold_all(normal: &mut NormalForm, tuning: &Tuning) -> Vec<Unfolding> {
    let mut unfoldings = Vec::new();
    while let Some(path) = normal.path_ids().nth(unfoldings.len()) {
        let unfolding = unfold(normal, path, tuning);
        unfoldings.extend([unfolding, unfolding.complement()]);
    }
    unfoldings
}

fn unfold(normal: &mut NormalForm, path: PathId, tuning: &Tuning) -> Unfolding {
    let step = normal.step(path);
    let positive = normal.bound(path, Threshold::POSITIVE);
    let certain = normal.bound(path, Threshold::CERTAIN);
    let goes_on = normal.or([step.settled, step.meanwhile]);
    let mut unfolding = Unfolding {
        win: normal.and([step.required, step.settled]),
        stay: normal.and([step.required, goes_on]),
        then: Then::End,
        positive,
        certain,
        unbounded: None,
        shortened: None,
        depth: 0,
    };
    match normal.path(path) {
        Path::Now(_) => {}
        Path::Next(_) => {
            unfolding.then = Then::Shifted(normal.add_path(step.rest));
            unfolding.depth = 1;
        }
        Path::Release(..) => return unfold(normal, !path, tuning).complement(),
        Path::Until(_, _, Steps::UNBOUNDED) => unfolding.then = Then::Same,
        Path::Until(hold, goal, steps) => {
            let (unrolled, shifted) = tuning.unrolled_steps;
            let has_room = normal.path_ids().len() < tuning.max_paths;
            let mut over = |steps| normal.add_path(Path::Until(hold, goal, steps));
            unfolding.depth = steps.horizon();
            unfolding.unbounded = Some(over(Steps::UNBOUNDED));
            if has_room && steps.first() == 0 && unfolding.depth > unrolled {
                unfolding.shortened = Steps::new(0, Some(unrolled)).map(over);
            }
            unfolding.then = match has_room && unfolding.depth <= shifted {
                true => Then::Shifted(normal.add_path(step.rest)),
                false => Then::Unknown,
            };
        }
    }
    unfolding
}
