//! What can be asked of a state and of one run from it.

use pctl_analysis::sorted_set;
use pctl_ast::normal::{PathId, TermId};

/// Runs are always *typical*: they lie outside a fixed set of probability 0, as do their suffixes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Goal {
    /// The state satisfies the term.
    State(TermId),
    /// The run satisfies the path.
    Run(PathId),
}

/// A conjunction of goals. It is *impossible* if no reachable state of a finite model meets it with
/// positive probability.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Goals(Vec<Goal>);

impl Goal {
    pub fn is_run(self) -> bool {
        self.term().is_none()
    }

    pub fn path(self) -> Option<PathId> {
        match self {
            Goal::State(_) => None,
            Goal::Run(path) => Some(path),
        }
    }

    pub fn term(self) -> Option<TermId> {
        match self {
            Goal::State(id) => Some(id),
            Goal::Run(_) => None,
        }
    }
}

impl Goals {
    /// Those about the state.
    pub fn states(&self) -> Goals {
        Goals(self.iter().filter(|goal| !goal.is_run()).collect())
    }

    /// Those about the run.
    pub fn runs(&self) -> Goals {
        Goals(self.iter().filter(|goal| goal.is_run()).collect())
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Goal> + '_ {
        self.0.iter().copied()
    }

    pub fn terms(&self) -> impl Iterator<Item = TermId> {
        self.iter().filter_map(Goal::term)
    }

    pub fn has_run(&self) -> bool {
        self.iter().next_back().is_some_and(Goal::is_run)
    }

    pub fn contains(&self, goal: Goal) -> bool {
        self.0.binary_search(&goal).is_ok()
    }

    pub fn includes(&self, other: &Goals) -> bool {
        other.iter().all(|goal| self.contains(goal))
    }

    pub fn with(&self, more: impl IntoIterator<Item = Goal>) -> Goals {
        self.iter().chain(more).collect()
    }

    pub fn without(&self, dropped: Goal) -> Goals {
        Goals(self.iter().filter(|goal| *goal != dropped).collect())
    }
}

impl FromIterator<Goal> for Goals {
    fn from_iter<I: IntoIterator<Item = Goal>>(goals: I) -> Self {
        Self(sorted_set(goals))
    }
}
