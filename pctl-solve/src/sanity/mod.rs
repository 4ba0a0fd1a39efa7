//! Sanity analysis: whether a specification is consistent, and what is wrong with it either way.
//!
//! Every finding comes from searches on formulas derived from the specification. Those that do not
//! depend on size come first, since the count of tosses can take far longer.
//!
//! All questions share the timeout, in this order:
//!
//! 1. The verdict, which gets up to a third of it. Any ordinary chain will do as a model.
//! 2. The conflicts with their margins and clashes, or else the premises and the redundant properties.
//! 3. The smallest model, and then the laziest.

mod agenda;
mod clash;
mod conflict;
mod diagnostics;
mod integers;
mod json;
mod laziness;
mod margins;
mod needless;
mod premises;
mod report;
mod schedule;
mod shrink;
mod smallest;
mod survey;
mod thresholds;

pub use integers::assumed_integers;
use needless::Needless;
use pctl_ast::Specification;
pub use report::{
    Clash, Conflict, Extent, Impossible, Laziness, Margin, PropertyRef, Redundancy, Redundant,
    Repair, SanityReport, Step, Vacuous,
};
use schedule::{Schedule, ask};
use smallest::smallest;

use crate::search::validate;
use crate::{Options, Outcome, Progress, Reason, SolveError, Status};

type Observer<'a> = &'a mut dyn FnMut(&SanityReport);

/// Solves a specification and explains the result, all within [`Options::timeout`].
///
/// [`Options::progress`] follows the search for a model, and its last call gives the result of that.
///
/// ```
/// use pctl_solve::ast::{ParseOptions, Source, Specification};
///
/// let source = Source::new("spec", r#"P>=1 [ G "request" => P>=1 [ F "grant" ] ]"#);
/// let specification = Specification::parse(&source, &ParseOptions::default())?;
/// let report = pctl_solve::sanity(&specification, &pctl_solve::Options::default())?;
/// assert_eq!(report.outcome.consistent(), Some(true));
/// assert_eq!(report.laziness.unwrap().never_true, ["request", "grant"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn sanity(
    specification: &Specification,
    options: &Options,
) -> Result<SanityReport, SolveError> {
    sanity_observed(specification, options, |_| ())
}

/// As [`sanity`], and shows `observe` what is known whenever a part of the analysis has ended.
pub fn sanity_observed(
    specification: &Specification,
    options: &Options,
    mut observe: impl FnMut(&SanityReport),
) -> Result<SanityReport, SolveError> {
    validate(options)?;
    let schedule = Schedule::start(options);
    let mut report = SanityReport::unknown(specification, options);
    observe(&report);

    let mut needless = None;
    let verdict = verdict(specification, &schedule.part(1.0 / 3.0))?;
    if verdict.status == Status::Unsat {
        report.outcome = Outcome {
            chain: options.chain,
            no_model_up_to: options.bound,
            ..verdict
        };
    } else {
        report.outcome.ordinary.clone_from(&verdict.ordinary);
        if report.outcome.ordinary.is_some() {
            observe(&report);
            let found = needless.insert(Needless::new(specification, &report.outcome, &schedule));
            found.seek(&mut report, &schedule.part(0.5), &mut observe)?;
        }
        let is_awaited = needless.as_mut().is_some_and(|it| it.resume(&schedule));
        let share = if is_awaited { 0.5 } else { 1.0 };
        report.outcome = smallest(specification, verdict, &schedule.part(share))?;
    }
    announce(&report.outcome, options);
    observe(&report);

    if report.outcome.status == Status::Unsat {
        let work = report.outcome.statistics.work;
        let suspects = conflict::whole(specification, Extent::AnySize, work);
        conflict::explain(suspects, &mut report, &schedule, &mut observe)?;
        return Ok(report);
    }
    if report.outcome.consistent() == Some(true) {
        let new = || Needless::new(specification, &report.outcome, &schedule);
        let found = needless.get_or_insert_with(new);
        if found.resume(&schedule) {
            found.seek(&mut report, &schedule.part(0.6), &mut observe)?;
        }
    }
    match report.outcome.status {
        Status::Sat => laziness::find(specification, &mut report, &schedule)?,
        Status::NoModel => {
            conflict::explain_bound(specification, &mut report, &schedule, &mut observe)?
        }
        _ => {}
    }
    // Nobody has asked about a bound, so it is a limit and no answer.
    if options.any_size && report.outcome.status == Status::NoModel {
        let most = report.outcome.no_model_up_to;
        let limit = format!("the search looks for models of at most {most} states; see --bound");
        (report.outcome.status, report.outcome.reason) =
            (Status::Unknown, Some(Reason::Limit(limit)));
    }
    Ok(report)
}

/// Whether there is a model of any kind and size.
fn verdict(specification: &Specification, schedule: &Schedule) -> Result<Outcome, SolveError> {
    let mut options = schedule.options_for(Extent::AnySize, schedule.verdict_budget());
    // If this search fails, the one for the smallest model should not repeat it.
    options.seed = options.seed.wrapping_sub(1);
    (options.certificate, options.tells_refutation) = (schedule.options.certificate, true);
    ask(
        &"a model of any kind and size",
        specification.formula(),
        &options,
    )
}

fn announce(outcome: &Outcome, options: &Options) {
    if let Some(progress) = &options.progress {
        progress(Progress {
            size: outcome.size().unwrap_or(outcome.no_model_up_to),
            no_model_up_to: outcome.no_model_up_to,
            best: outcome.size(),
        });
    }
}
