//! From a core to a minimal unsatisfiable subset (MUS), by deletion.
//!
//! Properties are dropped for as long as the rest is proved to have no model, and each such proof
//! may name a smaller core. One that cannot be dropped now cannot be dropped later either, since
//! fewer properties only have more models. The order of the tries is a matter of speed alone.

use std::fmt;

use pctl_ast::{NodeId, Specification};

use super::agenda::Agenda;
use super::deadline::Deadline;
use super::{Extent, PropertyRef, integers};
use crate::scheduler::MS;
use crate::{Answer, Core, Outcome, Query, Question, SolveError, Solver, Work};

/// More properties than this are dropped in halves.
const SMALL_GROUP: usize = 6;

/// In a core of at most so many, each first gets this much work to show that it is needed.
const ROTATION: (usize, Work) = (64, 6 * MS);

/// Properties that are proved to have no model.
#[derive(Clone)]
pub(super) struct Unsatisfiable<'a> {
    pub specification: &'a Specification,
    /// What is asked for besides, and never dropped.
    pub goal: Option<NodeId>,
    /// Positions among the properties, ascending.
    pub members: Vec<usize>,
    pub sizes: Extent,
    /// What the proof took.
    pub work: Work,
}

impl<'a> Unsatisfiable<'a> {
    pub fn new(of: &'a Specification, goal: Option<NodeId>, core: Core, query: &Query) -> Self {
        Self {
            specification: of,
            goal,
            members: core.properties,
            sizes: core.extent,
            work: query.work(),
        }
    }

    /// All properties, which a search on the whole has refuted.
    pub fn whole(specification: &'a Specification, sizes: Extent, outcome: &Outcome) -> Self {
        Self {
            specification,
            goal: None,
            members: (0..specification.properties().len()).collect(),
            sizes,
            work: outcome.statistics.work,
        }
    }

    /// Drops what it can, and returns the members that are not known to be needed.
    pub fn minimise(
        &mut self,
        patience: Work,
        solver: &mut Solver,
        deadline: &Deadline,
    ) -> Result<Vec<usize>, SolveError> {
        // A model of all but one is near the last such model, and is found far sooner than a proof.
        // What is left is then tried all at once, which takes one proof if there is just one MUS.
        let mut doubtful = self.members.clone();
        for member in Vec::from_iter(doubtful.iter().copied()) {
            let is_due = self.members.len() <= ROTATION.0 && self.members.contains(&member);
            if is_due && !deadline.is_over() {
                let (question, mut query) = self.without(&[member], solver);
                match deadline.ask(solver, &question, &mut query, ROTATION.1)? {
                    Answer::Refuted(core) => self.members = core.properties,
                    Answer::Model => doubtful.retain(|it| *it != member),
                    _ => {}
                }
            }
        }
        let first_budget = deadline.first_budget().max(self.work + self.work / 2);
        // The cause of a finding matters less than that a conflict is minimal.
        let is_optional = self.goal.is_some();
        let first_budget = if is_optional {
            first_budget.min(patience.max(1))
        } else {
            first_budget
        };
        // Of many components a conflict needs one kind of requirement, and the other kinds go at once.
        let has_inputs = self.specification.formula().has_inputs();
        let groups = match self.members.len() > ROTATION.0 && !has_inputs {
            true => solver.by_shape(&doubtful),
            false => vec![doubtful],
        };
        let mut agenda = Agenda::new(groups, first_budget, patience);
        while !(is_optional && agenda.wasted > 2 * patience)
            && let Some(mut turn) = agenda.next(deadline)
        {
            turn.task
                .retain(|it| self.members.binary_search(it).is_ok());
            if turn.task.is_empty() {
                continue;
            }
            let (group, (question, mut query)) = (&turn.task, self.without(&turn.task, solver));
            match agenda.ask(&turn, (&question, &mut query), solver, deadline)? {
                Answer::Refuted(core) => self.members = core.properties,
                _ if group.len() > 1 => {
                    let half = group.len().div_ceil(2);
                    let parts = group.chunks(if group.len() > SMALL_GROUP { half } else { 1 });
                    parts.for_each(|part| agenda.add(part.to_vec()));
                }
                Answer::Model => {}
                _ => agenda.postpone(turn),
            }
        }
        let mut undecided = Vec::from_iter(agenda.unanswered().flatten().copied());
        let may_be_idle = self.members.len() > 1 || self.goal.is_some();
        undecided.retain(|it| may_be_idle && self.members.binary_search(it).is_ok());
        undecided.sort_unstable();
        Ok(undecided)
    }

    /// The undeclared variables that must be integers for the members to have no model.
    pub fn integers(
        &self,
        solver: &Solver,
        deadline: &Deadline,
    ) -> Result<Vec<String>, SolveError> {
        if self.specification.undeclared()[1].is_empty() {
            return Ok(Vec::new());
        }
        let formula = solver.conjunction(&self.members, self.goal.as_slice());
        integers::needed(self.specification, &formula, self.work, deadline)
    }

    /// `dropped` is ascending, and not empty.
    fn without(&self, dropped: &[usize], solver: &Solver) -> (impl fmt::Display + use<>, Query) {
        let mut rest = self.members.clone();
        rest.retain(|it| dropped.binary_search(it).is_err());
        let query = solver.query(&rest, self.goal.as_slice());
        let query = match self.sizes {
            Extent::AnySize => query,
            Extent::UpTo(size) => query.asking(Question::Within(size)),
        };
        let what = self.goal.map_or("a model", |_| "the same");
        let first = PropertyRef::new(self.specification, dropped[0]);
        let question = match dropped.len() - 1 {
            0 => format!("{what} without {first}"),
            more => format!("{what} without {first} and {more} more"),
        };
        (question, query)
    }
}
