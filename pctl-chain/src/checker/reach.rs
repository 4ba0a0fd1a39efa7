//! The one path property that all temporal operators reduce to, and where it has probability 0 or 1.

use pctl_ast::{NodeId, Path, PathView, Steps, Stop, Stopped};

use super::StateSet;
use super::graph::{Graph, Successors, complement};
use super::stepping::repeat;

/// Stay in `stay` for `delay` steps, and then until reaching `goal` within `window` further steps.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Reach {
    pub(super) stay: StateSet,
    pub(super) goal: StateSet,
    pub(super) delay: u32,
    pub(super) window: Option<u32>,
}

impl Reach {
    pub(super) fn endless(stay: StateSet, goal: StateSet) -> Self {
        Self {
            stay,
            goal,
            delay: 0,
            window: None,
        }
    }

    /// The property, and whether `path` is its negation.
    pub(super) fn from_path(
        path: Path,
        graph: &Graph,
        truth: impl Fn(NodeId) -> StateSet,
    ) -> (Self, bool) {
        let not = |node| complement(truth(node));
        let all = || graph.uniform(true);
        let until = |stay, goal, steps: Steps| Self {
            stay,
            goal,
            delay: steps.first(),
            window: steps.last().map(|last| last - steps.first()),
        };
        match PathView::of(path) {
            PathView::Next(a) => {
                let step_one = Steps::new(1, Some(1)).expect("the range is not empty");
                (until(all(), truth(a), step_one), false)
            }
            PathView::Until(a, b, steps) => (until(truth(a), truth(b), steps), false),
            PathView::Eventually(a, steps) => (until(all(), truth(a), steps), false),
            PathView::Globally(a, steps) => (until(all(), not(a), steps), true),
            PathView::WeakUntil(a, b, steps) => {
                (until(&truth(a) & &not(b), &not(a) & &not(b), steps), true)
            }
            PathView::Release(a, b, steps) => (until(not(a), not(b), steps), true),
        }
    }

    /// The states with a positive probability.
    pub(super) fn possible(&self, graph: &Graph, stop: &Stop) -> Result<StateSet, Stopped> {
        self.before_delay(
            self.possible_after_delay(graph),
            Successors::Any,
            graph,
            stop,
        )
    }

    /// The states with probability 1.
    pub(super) fn almost_sure(&self, graph: &Graph, stop: &Stop) -> Result<StateSet, Stopped> {
        self.before_delay(
            self.almost_sure_after_delay(graph),
            Successors::All,
            graph,
            stop,
        )
    }

    pub(super) fn possible_after_delay(&self, graph: &Graph) -> StateSet {
        graph.attract(self.goal.clone(), &self.stay, Successors::Any, self.window)
    }

    pub(super) fn almost_sure_after_delay(&self, graph: &Graph) -> StateSet {
        if self.window.is_some() {
            // A finite path that misses the goal has a positive probability, so there is none.
            return graph.attract(self.goal.clone(), &self.stay, Successors::All, self.window);
        }
        // In a finite chain, the goal is missed only by running into a state that cannot reach it.
        let hopeless = complement(self.possible_after_delay(graph));
        let undecided = complement(self.goal.clone());
        complement(graph.attract(hopeless, &undecided, Successors::Any, None))
    }

    fn before_delay(
        &self,
        states: StateSet,
        which: Successors,
        graph: &Graph,
        stop: &Stop,
    ) -> Result<StateSet, Stopped> {
        repeat(states, self.delay, |later| {
            stop.check()?;
            Ok(graph.step_back(later, &self.stay, which))
        })
    }
}
