//! One question to the solver, and its answer.

use std::sync::Arc;

use pctl_ast::NodeId;
use pctl_model::Chain;

use super::attempts::{Attempt, Part};
use super::inputs::Ending;
use crate::scheduler::Scheduler;
use crate::search::Search;
use crate::{Extent, Outcome, Reason, Status, Work};

/// What a [`Query`] asks.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Question {
    /// Whether there is a finite model of any size.
    #[default]
    Consistency,
    /// The same, where none is expected: only the engines that refute work on the goals.
    Refutation,
    /// Whether there is a model of the kind [`Options::chain`](crate::Options::chain) with at most
    /// so many states. With inputs, no size is asked about.
    Within(usize),
    /// The same, and which is smallest: the question of [`solve`](crate::solve).
    /// [`Query::outcome`] has the answer.
    Smallest(usize),
}

impl Question {
    pub(crate) fn is_smallest(self) -> bool {
        matches!(self, Self::Smallest(_))
    }

    pub(crate) fn is_sized(self) -> bool {
        matches!(self, Self::Smallest(_) | Self::Within(_))
    }
}

/// Where a [`Query`] stands.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// The work is used up, or the signal of this step has fired. Another step goes on.
    Pending,
    /// There is a model, which [`Solver::model`](super::Solver::model) gives.
    Model,
    /// There is none.
    Refuted(Core),
    /// A limit has left it open, and more steps will not help.
    Unknown(Reason),
}

/// Properties of a query that have no model together with its goals and the assumptions.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    /// In the order of the query. Fewer may do.
    pub properties: Vec<usize>,
    /// The sizes at which they have none.
    pub extent: Extent,
    pub(crate) explanation: Option<String>,
}

/// A question under way. It belongs to the [`Solver`](super::Solver) that made it.
pub struct Query {
    pub(super) properties: Vec<usize>,
    pub(super) goals: Vec<NodeId>,
    pub(super) question: Question,
    /// That for a smallest model, which no other query shares.
    pub(super) search: Option<Search>,
    /// What that search is yet to be told.
    pub(super) offered: Option<Option<Chain>>,
    pub(super) parts: Vec<Part>,
    /// Those of them that have no model yet.
    pub(super) open: usize,
    /// There are none before the first step.
    pub(super) attempts: Option<Scheduler<Attempt>>,
    pub(super) answer: Answer,
    /// Why the search on some part has given up.
    pub(super) limit: Option<Reason>,
    pub(super) work: Work,
    pub(super) outcome: Option<Arc<Outcome>>,
    /// With inputs, it stands in for the parts.
    pub(super) ending: Option<Ending>,
}

impl Answer {
    /// The status that it amounts to.
    pub fn status(&self) -> Status {
        match self {
            Self::Model => Status::Sat,
            Self::Refuted(core) if core.extent == Extent::AnySize => Status::Unsat,
            Self::Refuted(_) => Status::NoModel,
            Self::Pending | Self::Unknown(_) => Status::Unknown,
        }
    }
}

impl Query {
    pub(super) fn new(properties: &[usize], goals: &[NodeId]) -> Self {
        Self {
            properties: properties.into(),
            goals: goals.into(),
            question: Question::default(),
            search: None,
            offered: None,
            parts: Vec::new(),
            open: 0,
            attempts: None,
            answer: Answer::Pending,
            limit: None,
            work: 0,
            outcome: None,
            ending: None,
        }
    }

    /// A new query on the same properties and goals.
    pub fn asking(self, question: Question) -> Self {
        let new = Self::new(&self.properties, &self.goals);
        Self { question, ..new }
    }

    /// For [`Question::Smallest`]: there is a model, which the exact checker has confirmed. It is this
    /// chain, or else it is in parts.
    pub(crate) fn offer(&mut self, witness: Option<Chain>) {
        self.offered = Some(witness);
    }

    /// The work of its steps so far.
    pub fn work(&self) -> Work {
        self.work
    }

    /// Where the last search that it ran stands. For [`Question::Smallest`] that is the search on
    /// the whole query, and so it is for a model of [`Question::Within`] that is a simple chain.
    pub fn outcome(&self) -> Option<&Outcome> {
        self.outcome.as_deref()
    }
}
