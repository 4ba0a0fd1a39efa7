//! What a consistent specification could do without: premises that no model triggers, and properties
//! that the others imply.

use pctl_ast::{Node, Specification};
use rustc_hash::FxHashMap;

use super::deadline::Deadline;
use super::premises::{Conditional, conditionals, sometimes};
use super::survey::{Cause, Finding, Goal, Survey};
use super::{
    Extent, Impossible, Observer, PropertyRef, Redundancy, Redundant, SanityReport, hidden,
};
use crate::{SolveError, Solver};

pub(super) struct Needless<'a> {
    specification: &'a Specification,
    /// Each with its goal among `triggers`.
    conditionals: Vec<(Conditional, usize)>,
    triggers: Survey<'a>,
    /// With a goal for each property.
    violations: Survey<'a>,
    has_sought_pairs: bool,
}

impl<'a> Needless<'a> {
    pub fn new(specification: &'a Specification, solver: &mut Solver, deadline: &Deadline) -> Self {
        let (formula, properties) = (solver.formula_mut(), specification.properties());
        let (mut goals, mut positions) = (Vec::new(), FxHashMap::default());
        let all = conditionals(formula, specification).into_iter();
        let with_goal = |conditional: Conditional| {
            let node = match conditional.initial_only {
                true => conditional.premise,
                false => sometimes(conditional.premise, formula),
            };
            let position = *positions.entry(node).or_insert_with(|| {
                let (owner, violates) = (conditional.property, false);
                goals.push(Goal {
                    node,
                    owner,
                    violates,
                });
                goals.len() - 1
            });
            (conditional, position)
        };
        let conditionals = all.map(with_goal).collect();
        let triggers = Survey::new(specification, goals, solver, deadline);
        let formula = solver.formula_mut();
        let violation = |index: usize| Goal {
            node: formula.add(Node::Not(properties[index].root)),
            owner: index,
            violates: true,
        };
        let goals = (0..properties.len()).map(violation).collect();
        Self {
            specification,
            conditionals,
            triggers,
            violations: Survey::new(specification, goals, solver, deadline),
            has_sought_pairs: false,
        }
    }

    /// Whether another [`Needless::seek`] can help.
    pub fn has_work(&self) -> bool {
        self.triggers.has_work() || self.violations.has_work()
    }

    pub fn seek(
        &mut self,
        report: &mut SanityReport,
        solver: &mut Solver,
        deadline: &Deadline,
        observe: Observer,
    ) -> Result<(), SolveError> {
        self.triggers.run(solver, &deadline.part(0.5))?;
        self.report_triggers(report, solver, deadline);
        observe(report);
        if !std::mem::replace(&mut self.has_sought_pairs, true) {
            let is_met = |it: &&(_, usize)| self.triggers.findings[it.1] == Finding::Met;
            let possible = Vec::from_iter(self.conditionals.iter().filter(is_met).map(|it| &it.0));
            report.hidden_assumptions =
                hidden::find(self.specification, &possible, solver, &deadline.part(0.1))?;
        }
        self.violations.run(solver, deadline)?;
        self.report_violations(report);
        observe(report);
        Ok(())
    }

    fn report_triggers(&self, report: &mut SanityReport, solver: &Solver, deadline: &Deadline) {
        let (mut proved, mut undecided) = (Vec::new(), Vec::new());
        let stop = deadline.stop_with_grace();
        for (conditional, goal) in &self.conditionals {
            let describe = || conditional.describe(solver.formula(), self.specification);
            match &self.triggers.findings[*goal] {
                Finding::Met => {}
                // One is enough to show that the report is cut short.
                _ if stop.check().is_err() && !undecided.is_empty() => break,
                Finding::RuledOut(cause) if stop.check().is_ok() => proved.push(Impossible {
                    requirement: describe(),
                    because: self.named(cause),
                    integers: integers(cause),
                }),
                _ => undecided.push(describe()),
            }
        }
        (report.impossible, report.impossible_undecided) = (proved, undecided);
    }

    fn report_violations(&self, report: &mut SanityReport) {
        let (mut redundant, mut undecided) = (Vec::new(), Vec::new());
        for (index, finding) in self.violations.findings.iter().enumerate() {
            let property = PropertyRef::new(self.specification, index);
            match finding {
                Finding::Met => {}
                Finding::Open => undecided.push(property),
                Finding::RuledOut(cause) => redundant.push(Redundant {
                    property,
                    extent: Extent::AnySize,
                    cut_short: false,
                    implied_by: self.named(cause),
                    integers: integers(cause),
                }),
            }
        }
        report.redundancy = Some(Redundancy {
            redundant,
            undecided,
        });
    }

    fn named(&self, cause: &Option<Cause>) -> Option<Vec<PropertyRef>> {
        (cause.as_ref()).map(|cause| PropertyRef::all(self.specification, &cause.members))
    }
}

fn integers(cause: &Option<Cause>) -> Vec<String> {
    cause.iter().flat_map(|it| it.integers.clone()).collect()
}
