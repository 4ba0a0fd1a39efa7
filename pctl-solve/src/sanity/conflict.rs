//! Why there is no model: the conflicts, or the properties that do not fit the bound.

use pctl_analysis::Work;
use pctl_ast::Specification;

use super::schedule::{Schedule, ask};
use super::shrink::{Culprits, Suspects};
use super::{Conflict, Extent, Margin, Observer, PropertyRef, SanityReport, clash, margins};
use crate::{Outcome, SolveError, Status, solve};

/// All properties, of which a search that took `work` has shown that they have no model.
pub(super) fn whole(specification: &Specification, sizes: Extent, work: Work) -> Suspects<'_> {
    Suspects {
        specification,
        formula: specification.formula(),
        goal: None,
        members: (0..specification.properties().len()).collect(),
        sizes,
        work,
    }
}

/// Reports one conflict after another, each among the properties that the earlier ones leave.
pub(super) fn explain(
    mut suspects: Suspects,
    report: &mut SanityReport,
    schedule: &Schedule,
    observe: Observer,
) -> Result<(), SolveError> {
    let specification = suspects.specification;
    let mut rest: Vec<_> = (0..specification.properties().len()).collect();
    loop {
        let (culprits, mut conflict) = narrow(&suspects, &schedule.part(0.8))?;
        let members = &culprits.members;
        conflict.integers = suspects.integers(members, &schedule.part(0.25))?;
        match report.conflict {
            None => report.conflict = Some(conflict),
            Some(_) => report.further_conflicts.push(conflict),
        }
        observe(report);
        if report.further_conflicts.is_empty() && schedule.options.certificate {
            certify(&suspects, members, &mut report.outcome, schedule)?;
        }
        let margins = margins::find(&suspects, &culprits, &schedule.part(0.5))?;
        // Where two numbers in the initial state miss each other, no one state is to blame.
        let is_numeric = |it: &Margin| !it.limit.is_int() && !it.threshold.is_int();
        let is_told = margins.iter().any(|it| it.is_initial && is_numeric(it));
        let clash = match is_told {
            true => None,
            false => clash::find(&suspects, members, &schedule.part(0.5))?,
        };
        if let Some(conflict) = report
            .further_conflicts
            .last_mut()
            .or(report.conflict.as_mut())
        {
            (conflict.margins, conflict.clash) = (margins, clash);
        }
        observe(report);

        rest.retain(|member| members.binary_search(member).is_err());
        if rest.is_empty() {
            report.rest_consistent = Some(true);
            return Ok(());
        }
        let outcome = decide(&"a model of the rest", &suspects, &rest, schedule)?;
        if outcome.status != Status::Unsat {
            report.rest_consistent = outcome.consistent();
            return Ok(());
        }
        (suspects.members, suspects.work) = (rest.clone(), outcome.statistics.work);
    }
}

/// Where no model fits the bound, finds the properties that rule those sizes out. They may be few
/// enough to be refuted where the whole was not.
pub(super) fn explain_bound(
    specification: &Specification,
    report: &mut SanityReport,
    schedule: &Schedule,
    observe: Observer,
) -> Result<(), SolveError> {
    let outcome = &mut report.outcome;
    let sizes = Extent::UpTo(outcome.no_model_up_to);
    let mut suspects = whole(specification, sizes, outcome.statistics.work);
    let (culprits, conflict) = narrow(&suspects, &schedule.part(0.75))?;
    let is_narrowed = culprits.members.len() < suspects.members.len();
    if is_narrowed && outcome.consistent().is_none() {
        let question = "a model of these alone, of any size";
        let alone = decide(&question, &suspects, &culprits.members, schedule)?;
        if alone.status == Status::Unsat {
            outcome.status = Status::Unsat;
            suspects = whole(specification, Extent::AnySize, alone.statistics.work);
            suspects.members = culprits.members;
            observe(report);
            return explain(suspects, report, schedule, observe);
        }
    }
    report.beyond_bound = Some(conflict);
    Ok(())
}

fn narrow(suspects: &Suspects, schedule: &Schedule) -> Result<(Culprits, Conflict), SolveError> {
    let patience = schedule.patience(schedule.tuning.conflict_patience);
    let culprits = suspects.shrink(patience, schedule)?;
    let conflict = Conflict {
        properties: PropertyRef::all(suspects.specification, &culprits.members),
        extent: suspects.sizes,
        cut_short: !culprits.undecided.is_empty(),
        undecided: PropertyRef::all(suspects.specification, &culprits.undecided),
        margins: Vec::new(),
        clash: None,
        integers: Vec::new(),
    };
    Ok((culprits, conflict))
}

/// Whether `members` have a model of any size.
fn decide(
    question: &dyn std::fmt::Display,
    suspects: &Suspects,
    members: &[usize],
    schedule: &Schedule,
) -> Result<Outcome, SolveError> {
    let options = schedule.options_for(Extent::AnySize, schedule.verdict_budget());
    ask(question, &suspects.formula_of(members), &options)
}

/// Prefers a proof that holds both of the conflict and of the whole specification.
fn certify(
    suspects: &Suspects,
    members: &[usize],
    outcome: &mut Outcome,
    schedule: &Schedule,
) -> Result<(), SolveError> {
    let (whole, count) = (suspects.formula, suspects.specification.properties().len());
    let mut formulas = Vec::new();
    formulas.extend((members.len() < count).then(|| suspects.formula_of(members)));
    formulas.extend(outcome.certificate.is_none().then(|| whole.clone()));
    for formula in formulas {
        let budget = schedule.verdict_budget().max(suspects.work);
        let mut options = schedule.options_for(Extent::AnySize, budget.saturating_mul(2));
        options.certificate = true;
        let found = solve(&formula, &options)?;
        let holds =
            |proof: &crate::Certificate| proof.verify(whole, &schedule.stop_with_grace()).is_ok();
        if let Some(certificate) = found.certificate.filter(holds) {
            (outcome.certificate, outcome.uncertified) = (Some(certificate), None);
            break;
        }
        if outcome.certificate.is_none() {
            outcome.uncertified = found
                .uncertified
                .or(found.reason)
                .or(outcome.uncertified.take());
        }
    }
    Ok(())
}
