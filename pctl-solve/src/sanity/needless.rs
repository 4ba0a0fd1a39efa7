//! What a consistent specification could do without: premises that no model triggers, and properties
//! that the others imply.

use pctl_ast::{Comparison, Node, Path, Rational, Specification, Steps};
use rustc_hash::FxHashMap;

use super::premises::{Conditional, conditionals};
use super::schedule::Schedule;
use super::survey::{Cause, Fate, Goal, Survey};
use super::{Extent, Impossible, Observer, PropertyRef, Redundancy, Redundant, SanityReport};
use crate::{Outcome, SolveError};

pub(super) struct Needless<'a> {
    specification: &'a Specification,
    /// Each with its goal among `triggers`.
    conditionals: Vec<(Conditional, usize)>,
    triggers: Survey<'a>,
    /// With a goal for each property.
    violations: Survey<'a>,
}

impl<'a> Needless<'a> {
    pub fn new(specification: &'a Specification, outcome: &Outcome, schedule: &Schedule) -> Self {
        let (mut formula, properties) =
            (specification.formula().clone(), specification.properties());
        let (mut goals, mut positions) = (Vec::new(), FxHashMap::default());
        let all = conditionals(&mut formula, specification).into_iter();
        let with_goal = |conditional: Conditional| {
            let ever = Path::Eventually(conditional.premise, Steps::UNBOUNDED);
            let node = match conditional.initial_only {
                true => conditional.premise,
                false => formula.add(Node::Probability(Comparison::Greater, Rational::ZERO, ever)),
            };
            let position = *positions.entry(node).or_insert_with(|| {
                let violates = None;
                goals.push(Goal { node, violates });
                goals.len() - 1
            });
            (conditional, position)
        };
        let conditionals = all.map(with_goal).collect();
        let mut triggers = Survey::new(specification, formula, goals, schedule);
        if let Some(model) = &outcome.ordinary {
            triggers.learn_from(model, schedule);
        }

        let mut formula = specification.formula().clone();
        let violation = |index: usize| Goal {
            node: formula.add(Node::Not(properties[index].root)),
            violates: Some(index),
        };
        let goals = (0..properties.len()).map(violation).collect();
        Self {
            specification,
            conditionals,
            triggers,
            violations: Survey::new(specification, formula, goals, schedule),
        }
    }

    /// Makes ready for another [`Needless::seek`], and says whether that can help.
    pub fn resume(&mut self, schedule: &Schedule) -> bool {
        self.triggers.resume(schedule) | self.violations.resume(schedule)
    }

    pub fn seek(
        &mut self,
        report: &mut SanityReport,
        schedule: &Schedule,
        observe: Observer,
    ) -> Result<(), SolveError> {
        self.triggers.run(&schedule.part(0.5))?;
        self.report_triggers(report, schedule);
        observe(report);
        self.violations.run(schedule)?;
        self.report_violations(report);
        observe(report);
        Ok(())
    }

    fn report_triggers(&self, report: &mut SanityReport, schedule: &Schedule) {
        let (mut proved, mut undecided) = (Vec::new(), Vec::new());
        let stop = schedule.stop_with_grace();
        for (conditional, goal) in &self.conditionals {
            let describe = || conditional.describe(&self.triggers.formula, self.specification);
            match &self.triggers.fates[*goal] {
                Fate::Met => {}
                // One is enough to show that the report is cut short.
                _ if stop.check().is_err() && !undecided.is_empty() => break,
                Fate::RuledOut(_, cause) if stop.check().is_ok() => proved.push(Impossible {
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
        for (index, fate) in self.violations.fates.iter().enumerate() {
            let property = PropertyRef::new(self.specification, index);
            match fate {
                Fate::Met => {}
                Fate::Open => undecided.push(property),
                Fate::RuledOut(_, cause) => redundant.push(Redundant {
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
