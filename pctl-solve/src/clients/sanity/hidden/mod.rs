//! Hidden assumptions: two premises that can each hold, but never together, as their demands clash.
//!
//! A model just avoids that situation. A system cannot, if the premises speak of its inputs.
//!
//! A query has only the two requirements and the few that link their demands, so it is small
//! whatever the size of the file. This is a hint: what is not proved within its budget is left out.

mod candidates;
mod facts;
mod inputs;

use std::collections::BTreeSet;

use candidates::{Candidate, Rule};
use facts::Facts;
use pctl_ast::{Node, NodeId, Specification};

use super::deadline::Deadline;
use super::mus::Unsatisfiable;
use super::premises::{Conditional, sometimes};
use super::{Extent, HiddenAssumption, PropertyRef};
use crate::scheduler::MS;
use crate::{Answer, SolveError, Solver, Work};

/// A longer list would not be read, and `--inputs` finds all conflicts.
const MOST_REPORTED: usize = 5;

/// The patience with all pairs. They have the work of a first try at least.
const PATIENCE: f64 = 0.05;

/// The most work of one query, and what it costs to set one up.
const QUERY_BUDGET: Work = 15 * MS;
const QUERY_COST: Work = MS / 2;

/// The premise of each of `possible` holds in some model.
pub(super) fn find(
    specification: &Specification,
    possible: &[&Conditional],
    solver: &mut Solver,
    deadline: &Deadline,
) -> Result<Vec<HiddenAssumption>, SolveError> {
    if possible.len() < 2 || !specification.inputs().is_empty() {
        return Ok(Vec::new());
    }
    // Models of a few properties would crowd the useful ones out of the main solver's pool.
    let mut own = Solver::new(specification, deadline.options)?;
    let rules = candidates::rules(possible, solver.formula_mut());
    own.formula_mut().clone_from(solver.formula());
    let facts = Facts::of(specification, own.formula_mut());
    let inputs = inputs::guess(specification, &rules);
    let mut prover = Prover {
        specification,
        deadline,
        left: deadline.patience(PATIENCE).max(deadline.first_budget()),
    };

    let mut found = Vec::<(BTreeSet<NodeId>, HiddenAssumption)>::new();
    for candidate in candidates::pairs(&rules, &facts, &inputs, own.formula()) {
        if found.len() == MOST_REPORTED || prover.left == 0 || deadline.is_over() {
            break;
        }
        let conditions = candidate.rules.iter().flat_map(|it| &it.conditions);
        let conditions = BTreeSet::from_iter(conditions.copied());
        if found.iter().any(|(told, _)| told.is_subset(&conditions)) {
            continue;
        }
        let Some(core) = prover.keep_apart(&candidate, &facts, &mut own)? else {
            continue;
        };
        if !prover.can_each_trigger(&candidate, solver)? {
            continue;
        }
        let names = candidate.rules.iter().flat_map(|it| &it.names);
        let names = BTreeSet::from_iter(names.filter(|it| inputs.likely.contains(*it)));
        let describe = |it: &Rule| it.conditional.describe(own.formula(), specification);
        let assumption = HiddenAssumption {
            requirements: candidate.rules.map(describe),
            rising: candidate.rules.map(Rule::is_rising),
            because: PropertyRef::all(specification, &core.members),
            integers: core.integers(&own, deadline)?,
            inputs: names.into_iter().cloned().collect(),
        };
        found.push((conditions, assumption));
    }
    let mut found = Vec::from_iter(found.into_iter().map(|it| it.1));
    found.sort_by_key(|it| it.requirements.each_ref().map(|it| it.property.index));
    Ok(found)
}

struct Prover<'a> {
    specification: &'a Specification,
    deadline: &'a Deadline<'a>,
    left: Work,
}

impl<'a> Prover<'a> {
    /// The properties that keep the premises apart, if both requirements are needed for that.
    fn keep_apart(
        &mut self,
        candidate: &Candidate,
        facts: &Facts,
        solver: &mut Solver,
    ) -> Result<Option<Unsatisfiable<'a>>, SolveError> {
        let (formula, rules) = (solver.formula_mut(), candidate.rules);
        let both = formula.add(Node::And(rules.map(|it| it.trigger).into()));
        let goal = match rules.iter().any(|it| it.conditional.initial_only) {
            true => both,
            false => sometimes(both, formula),
        };
        let owners = rules.map(|it| it.conditional.property);
        let members = BTreeSet::from_iter(owners.into_iter().chain(candidate.links.clone()));
        let mut members = Vec::from_iter(members);
        if !matches!(self.ask(&members, goal, solver)?, Answer::Refuted(_)) {
            return Ok(None);
        }
        let plain = facts.plain(rules, solver.formula_mut());
        let plain = Node::And([goal].into_iter().chain(plain).collect());
        let plain = solver.formula_mut().add(plain);
        if self.ask(&[], plain, solver)? != Answer::Model {
            return Ok(None);
        }
        for member in members.clone() {
            let rest = Vec::from_iter(members.iter().copied().filter(|it| *it != member));
            match self.ask(&rest, goal, solver)? {
                Answer::Model => {}
                _ if owners.contains(&member) => return Ok(None),
                Answer::Refuted(_) => members = rest,
                _ => {}
            }
        }
        Ok(Some(Unsatisfiable {
            specification: self.specification,
            goal: Some(goal),
            members,
            sizes: Extent::AnySize,
            work: 0,
        }))
    }

    /// That a premise can hold does not show that it can as its trigger rises.
    fn can_each_trigger(
        &mut self,
        candidate: &Candidate,
        solver: &mut Solver,
    ) -> Result<bool, SolveError> {
        let all = Vec::from_iter(0..self.specification.properties().len());
        let is_guarded = |it: &&Rule| it.conditional.upon != Some(it.conditional.premise);
        for rule in (candidate.rules.into_iter().filter(|it| it.is_rising())).filter(is_guarded) {
            let goal = sometimes(rule.trigger, solver.formula_mut());
            if self.ask(&all, goal, solver)? != Answer::Model {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn ask(
        &mut self,
        properties: &[usize],
        goal: NodeId,
        solver: &mut Solver,
    ) -> Result<Answer, SolveError> {
        let (question, mut query) = ("premises that meet", solver.query(properties, &[goal]));
        let answer = (self.deadline).ask(solver, &question, &mut query, QUERY_BUDGET)?;
        self.left = self.left.saturating_sub(QUERY_COST + query.work());
        Ok(answer)
    }
}
