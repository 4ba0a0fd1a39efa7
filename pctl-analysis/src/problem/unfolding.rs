//! A table of each path's step, with the related paths and bounds that the engines ask for.

use pctl_ast::Steps;
use pctl_ast::normal::{NormalForm, Path, PathId, Term, TermId, Threshold};
use rustc_hash::FxHashMap;

use crate::Limits;

/// No further step bounds are unrolled once there are this many paths.
pub const MAX_PATHS: usize = 100_000;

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
    /// The same operator from step 0, with the one step more or less that makes it harder to satisfy.
    pub narrower: Option<PathId>,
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
            narrower: None,
            depth: self.depth,
        }
    }
}

/// Unfolds every path, and those that this brings up, in the order of [`NormalForm::path_ids`].
pub fn unfold_all(normal: &mut NormalForm, long: &LongRanges, limits: &Limits) -> Vec<Unfolding> {
    let mut unfoldings = Vec::new();
    while let Some(path) = normal.path_ids().nth(unfoldings.len()) {
        let unfolding = unfold(normal, path, long, limits);
        unfoldings.extend([unfolding, unfolding.complement()]);
    }
    for path in normal.path_ids() {
        if let Then::Shifted(shorter) = unfoldings[path.index()].then
            && matches!(normal.path(path), Path::Until(.., steps) if steps.first() == 0)
            && matches!(normal.path(shorter), Path::Until(..))
        {
            unfoldings[path.index()].narrower = Some(shorter);
            unfoldings[(!shorter).index()].narrower = Some(!path);
        }
    }
    unfoldings
}

/// The untils with a threshold of 0 or 1 over many steps, which a chain within the bound can count.
pub struct LongRanges {
    /// For each pair of operands, the longest delay or window.
    longest: FxHashMap<[TermId; 2], u32>,
}

impl LongRanges {
    pub fn new(normal: &NormalForm, bound: usize, limits: &Limits) -> Self {
        let (mut longest, mut paths) = (FxHashMap::default(), 0);
        for term in normal.term_ids() {
            if let Term::Bound(path, threshold) = normal.term(term)
                && let Path::Until(hold, goal, steps) = normal.path(*path)
                && threshold.is_qualitative()
                && steps.horizon() > limits.unrolled_steps.1
            {
                let parts = [steps.first(), steps.horizon() - steps.first()].into_iter();
                for part in parts.take_while(|&part| part as usize <= bound) {
                    let known: &mut u32 = longest.entry([hold, goal]).or_default();
                    *known = part.max(*known);
                    paths += 2 * part as usize;
                }
            }
        }
        // Half unfolded, they would only take the room of the short ones.
        if paths > MAX_PATHS / 2 {
            longest.clear();
        }
        Self { longest }
    }

    pub fn most_steps(&self) -> usize {
        self.longest.values().max().map_or(0, |&most| most as usize)
    }

    fn covers(&self, operands: [TermId; 2], steps: Steps) -> bool {
        let ahead = match steps.first() {
            0 => steps.horizon(),
            delay => delay,
        };
        (self.longest.get(&operands)).is_some_and(|&most| ahead <= most)
    }
}

fn unfold(normal: &mut NormalForm, path: PathId, long: &LongRanges, limits: &Limits) -> Unfolding {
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
        narrower: None,
        depth: 0,
    };
    match normal.path(path) {
        Path::Now(_) => {}
        Path::Next(_) => {
            unfolding.then = Then::Shifted(normal.add_path(step.rest));
            unfolding.depth = 1;
        }
        Path::Release(..) => return unfold(normal, !path, long, limits).complement(),
        Path::Until(_, _, Steps::UNBOUNDED) => unfolding.then = Then::Same,
        Path::Until(hold, goal, steps) => {
            let (unrolled, shifted) = limits.unrolled_steps;
            let has_room = normal.path_ids().len() < MAX_PATHS;
            let mut over = |steps| normal.add_path(Path::Until(hold, goal, steps));
            unfolding.depth = steps.horizon();
            unfolding.unbounded = Some(over(Steps::UNBOUNDED));
            if has_room && steps.first() == 0 && unfolding.depth > unrolled {
                unfolding.shortened = Steps::new(0, Some(unrolled)).map(over);
            }
            let is_wanted = unfolding.depth <= shifted || long.covers([hold, goal], steps);
            unfolding.then = match has_room && is_wanted {
                true => Then::Shifted(normal.add_path(step.rest)),
                false => Then::Unknown,
            };
        }
    }
    unfolding
}
