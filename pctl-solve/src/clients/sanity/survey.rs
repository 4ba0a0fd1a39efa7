//! Goals that the properties may rule out at every size, and which properties do.
//!
//! A premise can never trigger if no model reaches it. A property is redundant if no model of the
//! others violates it. A goal is called ruled out only on a refutation.

use std::fmt;
use std::rc::Rc;

use pctl_ast::{NodeId, Specification};

use super::PropertyRef;
use super::agenda::Agenda;
use super::deadline::Deadline;
use super::mus::Unsatisfiable;
use super::report::abridged;
use crate::{Answer, SolveError, Solver};

/// The patience with all goals, and with the cause of one that is ruled out.
const PATIENCE: f64 = 2.0;
const CAUSE_PATIENCE: f64 = 0.4;

#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub node: NodeId,
    /// The property that it comes from.
    pub owner: usize,
    /// Whether it is the violation of that property, which is then left out.
    pub violates: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Finding {
    Open,
    Met,
    /// With the MUS, once it has been sought.
    RuledOut(Option<Cause>),
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Cause {
    pub members: Vec<usize>,
    /// The undeclared variables that must be integers.
    pub integers: Vec<String>,
}

pub(super) struct Survey<'a> {
    specification: &'a Specification,
    goals: Vec<Goal>,
    /// For each property, those that names connect it with. The others have a model, and play no part.
    neighbours: Vec<Rc<[usize]>>,
    pub findings: Vec<Finding>,
    agenda: Agenda<usize>,
    /// The goals whose cause is yet to be sought.
    unexplained: Vec<(usize, Unsatisfiable<'a>)>,
}

impl<'a> Survey<'a> {
    pub fn new(
        specification: &'a Specification,
        goals: Vec<Goal>,
        solver: &mut Solver,
        deadline: &Deadline,
    ) -> Self {
        let mut neighbours = vec![Rc::from([]); specification.properties().len()];
        for group in solver.groups().into_iter().map(Rc::<[usize]>::from) {
            group.iter().for_each(|&it| neighbours[it] = group.clone());
        }
        let patience = deadline.patience(PATIENCE);
        Self {
            specification,
            findings: vec![Finding::Open; goals.len()],
            agenda: Agenda::new(0..goals.len(), deadline.first_budget(), patience),
            goals,
            neighbours,
            unexplained: Vec::new(),
        }
    }

    /// Whether another [`Survey::run`] can help.
    pub fn has_work(&self) -> bool {
        self.agenda.has_work() || !self.unexplained.is_empty()
    }

    pub fn run(&mut self, solver: &mut Solver, deadline: &Deadline) -> Result<(), SolveError> {
        let (specification, deciding) = (self.specification, deadline.part(0.75));
        while let Some(turn) = self.agenda.next(&deciding) {
            let (
                index,
                Goal {
                    node,
                    owner,
                    violates,
                },
            ) = (turn.task, self.goals[turn.task]);
            let (all, violates) = (
                self.neighbours[owner].iter().copied(),
                violates.then_some(owner),
            );
            let others = Vec::from_iter(all.filter(|&it| Some(it) != violates));
            let question = match violates.map(|it| PropertyRef::new(specification, it)) {
                Some(property) => format!("a model that violates only {property}"),
                None => format!("a model with {}", abridged(&solver.formula().show(node))),
            };
            let mut query = solver.query(&others, &[node]);
            let asked = (&question as &dyn fmt::Display, &mut query);
            match self.agenda.ask(&turn, asked, solver, &deciding)? {
                Answer::Model => self.findings[index] = Finding::Met,
                Answer::Refuted(core) => {
                    self.findings[index] = Finding::RuledOut(None);
                    let mut core = Unsatisfiable::new(specification, Some(node), core, &query);
                    core.work += turn.due;
                    self.unexplained.push((index, core));
                }
                _ => self.agenda.postpone(turn),
            }
        }
        // The easiest first, as what they leave in the solver shortens the others.
        self.unexplained.sort_by_key(|(_, core)| !core.work);
        while !deadline.is_over()
            && let Some((index, mut core)) = self.unexplained.pop()
        {
            let own = deadline.part_among(self.unexplained.len() + 1);
            core.minimise(own.patience(CAUSE_PATIENCE), solver, &own.part(0.8))?;
            let (integers, members) = (core.integers(solver, &own)?, core.members);
            self.findings[index] = Finding::RuledOut(Some(Cause { members, integers }));
        }
        Ok(())
    }
}
