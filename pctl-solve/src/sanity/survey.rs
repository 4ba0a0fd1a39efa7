//! Goals that the properties may rule out at every size, and which properties do.
//!
//! A premise can never trigger if no model reaches it. A property is redundant if no model of the
//! others violates it. A goal is called ruled out only on a refutation.

use std::fmt;

use pctl_analysis::Work;
use pctl_ast::{Formula, NodeId, Specification};
use pctl_model::{Chain, check_initial};

use super::agenda::Agenda;
use super::report::abridged;
use super::schedule::Schedule;
use super::shrink::Suspects;
use super::{Extent, PropertyRef};
use crate::SolveError;

#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub node: NodeId,
    /// The property that it violates, and that is left out.
    pub violates: Option<usize>,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Fate {
    Open,
    Met,
    /// The work of the proof, and what it needs, once that is narrowed down.
    RuledOut(Work, Option<Cause>),
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Cause {
    pub members: Vec<usize>,
    /// The undeclared variables that must be integers.
    pub integers: Vec<String>,
}

pub(super) struct Survey<'a> {
    specification: &'a Specification,
    pub formula: Formula,
    goals: Vec<Goal>,
    pub fates: Vec<Fate>,
    agenda: Agenda<usize>,
    /// The goals whose cause is yet to be sought.
    unexplained: Vec<usize>,
}

impl<'a> Survey<'a> {
    pub fn new(
        specification: &'a Specification,
        formula: Formula,
        goals: Vec<Goal>,
        schedule: &Schedule,
    ) -> Self {
        let patience = schedule.patience(schedule.tuning.survey_patience);
        Self {
            specification,
            formula,
            fates: vec![Fate::Open; goals.len()],
            agenda: Agenda::new(0..goals.len(), schedule.tuning.first_budget, patience),
            goals,
            unexplained: Vec::new(),
        }
    }

    /// Settles the goals that a model of the whole specification meets.
    pub fn learn_from(&mut self, model: &Chain, schedule: &Schedule) {
        let all = self.goals.iter().zip(&mut self.fates);
        let open: Vec<_> = all
            .filter(|(goal, fate)| goal.violates.is_none() && **fate == Fate::Open)
            .collect();
        let nodes: Vec<_> = open.iter().map(|(goal, _)| goal.node).collect();
        // If this fails, each goal still has its own search.
        if let Ok(checked) = check_initial(model, &self.formula, &nodes, &schedule.stop()) {
            for (goal, fate) in open {
                if checked.holds(goal.node, model.initial()) {
                    *fate = Fate::Met;
                }
            }
        }
    }

    /// Makes ready for another [`Survey::run`], and says whether that can help.
    pub fn resume(&mut self, schedule: &Schedule) -> bool {
        self.agenda.resume(schedule) && self.fates.contains(&Fate::Open)
            || !self.unexplained.is_empty()
    }

    pub fn run(&mut self, schedule: &Schedule) -> Result<(), SolveError> {
        let deciding = schedule.part(0.75);
        while let Some(index) = self.agenda.next(&deciding) {
            if self.fates[index] == Fate::Open {
                self.decide(index, &deciding)?;
            }
        }
        self.unexplained.sort_unstable_by(|a, b| b.cmp(a));
        while !schedule.is_over()
            && let Some(index) = self.unexplained.pop()
        {
            self.explain(index, &schedule.part_among(self.unexplained.len() + 1))?;
        }
        Ok(())
    }

    fn decide(&mut self, index: usize, schedule: &Schedule) -> Result<(), SolveError> {
        let (goal, suspects) = (self.goals[index], self.suspects(index, 0));
        let formula = suspects.formula_of(&suspects.members);
        let question = fmt::from_fn(|f| match goal.violates {
            Some(property) => {
                let property = PropertyRef::new(self.specification, property);
                write!(f, "a model that violates only {property}")
            }
            None => write!(f, "a model with {}", abridged(&formula.show(goal.node))),
        });
        let outcome = (self.agenda).search(&question, &formula, Extent::AnySize, schedule)?;
        match outcome.consistent() {
            None => self.agenda.postpone(index),
            Some(true) => self.fates[index] = Fate::Met,
            Some(false) => {
                self.fates[index] = Fate::RuledOut(outcome.statistics.work, None);
                self.unexplained.push(index);
            }
        }
        if let (Some(model), None) = (&outcome.ordinary, goal.violates) {
            self.learn_from(model, schedule);
        }
        Ok(())
    }

    fn explain(&mut self, index: usize, schedule: &Schedule) -> Result<(), SolveError> {
        if let Fate::RuledOut(work, _) = self.fates[index] {
            let patience = schedule.patience(schedule.tuning.cause_patience);
            let suspects = self.suspects(index, work);
            let members = suspects.shrink(patience, &schedule.part(0.8))?.members;
            let integers = suspects.integers(&members, schedule)?;
            self.fates[index] = Fate::RuledOut(work, Some(Cause { members, integers }));
        }
        Ok(())
    }

    fn suspects(&self, index: usize, work: Work) -> Suspects<'_> {
        let (goal, all) = (self.goals[index], 0..self.specification.properties().len());
        Suspects {
            specification: self.specification,
            formula: &self.formula,
            goal: Some(goal.node),
            members: all.filter(|&it| Some(it) != goal.violates).collect(),
            sizes: Extent::AnySize,
            work,
        }
    }
}
