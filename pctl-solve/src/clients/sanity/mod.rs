//! Sanity analysis: whether a specification is consistent, and what is wrong with it either way.
//!
//! Every finding comes from queries to one [`Solver`]. Those that do not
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
mod deadline;
mod diagnostics;
mod forcing;
mod hidden;
mod integers;
mod json;
mod laziness;
mod margins;
mod mus;
mod needless;
mod premises;
mod report;
mod smallest;
mod step_bounds;
mod survey;
mod thresholds;

use std::cell::Cell;

use deadline::Deadline;
pub use forcing::{ForcedStep, Forcing};
pub use integers::assumed_integers;
use mus::Unsatisfiable;
use needless::Needless;
use pctl_ast::Specification;
pub use report::{
    Clash, Conflict, Extent, HiddenAssumption, Impossible, Laziness, Margin, PropertyRef,
    Redundancy, Redundant, Repair, SanityReport, Step, StepRepair, Vacuous,
};
use smallest::smallest;

use crate::search::LONGEST_HORIZON;
use crate::{Answer, Options, Outcome, Progress, Reason, SolveError, Solver, Status, Work};

/// The patience with all that follows the verdict, for [`Options::brief`].
const BRIEF: f64 = 1.5;

/// The questions about so many properties end soon enough without that.
const FEW_PROPERTIES: usize = 32;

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
///
/// `observe` runs on the calling thread, and may end the analysis through [`Options::stop`].
pub fn sanity_observed(
    specification: &Specification,
    options: &Options,
    mut observe: impl FnMut(&SanityReport),
) -> Result<SanityReport, SolveError> {
    let (solver, deadline) = (
        &mut Solver::new(specification, options)?,
        Deadline::start(options),
    );
    let mut report = SanityReport::unknown(specification, options);
    observe(&report);

    if specification.formula().has_inputs() {
        with_inputs(specification, &mut report, solver, &deadline, &mut observe)?;
        return Ok(report);
    }
    let mut needless = None;
    let first = deadline.part(1.0 / 3.0);
    let (status, mut core) = verdict(specification, &mut report.outcome, solver, &first)?;
    let (is_brief, spent) = (may_be_endless(specification, &report.outcome), Cell::new(0));
    let work = deadline.patience(BRIEF).max(8 * deadline.first_budget());
    let deadline = match options.brief && is_brief {
        true => deadline.within(work, &spent),
        false => deadline,
    };
    if core.is_none() {
        if report.outcome.consistent() == Some(true) {
            observe(&report);
            let found = needless.insert(Needless::new(specification, solver, &deadline));
            found.seek(&mut report, solver, &deadline.part(0.5), &mut observe)?;
        }
        let is_awaited = needless.as_ref().is_some_and(Needless::has_work);
        let share = if is_awaited { 0.5 } else { 1.0 };
        let known = (status, &report.outcome);
        report.outcome = smallest(specification, known, solver, &deadline.part(share))?;
        core = (report.outcome.status == Status::Unsat)
            .then(|| Unsatisfiable::whole(specification, Extent::AnySize, &report.outcome));
    }
    announce(&report.outcome, options);
    observe(&report);

    if let Some(core) = core {
        conflict::explain(core, &mut report, solver, &deadline, &mut observe)?;
        return Ok(report);
    }
    if report.outcome.consistent() == Some(true) {
        (report.outcome.witness().into_iter()).for_each(|it| solver.suggest(it));
        let found = needless.get_or_insert_with(|| Needless::new(specification, solver, &deadline));
        if found.has_work() {
            found.seek(&mut report, solver, &deadline.part(0.6), &mut observe)?;
        }
    }
    match report.outcome.status {
        Status::Sat => laziness::find(specification, &mut report, solver, &deadline)?,
        Status::NoModel if options.any_size && report.outcome.parts.is_some() => {}
        Status::NoModel => {
            conflict::explain_bound(specification, &mut report, solver, &deadline, &mut observe)?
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

/// Whether the questions after the verdict are so many, or so hard, that a budget for each is not
/// enough. Without thresholds each is sure to be decided, and mostly soon.
fn may_be_endless(specification: &Specification, verdict: &Outcome) -> bool {
    let formula = specification.formula();
    let (used, count) = (
        formula.fragment(&[formula.root()]),
        specification.properties().len(),
    );
    let is_large = count > FEW_PROPERTIES || used.horizon > LONGEST_HORIZON;
    used.quantitative && is_large || verdict.parts.is_some()
}

/// There is no smallest and no laziest model then, so the verdict may take all the time.
fn with_inputs(
    specification: &Specification,
    report: &mut SanityReport,
    solver: &mut Solver,
    deadline: &Deadline,
    observe: Observer,
) -> Result<(), SolveError> {
    let mut query = solver.query(&Vec::from_iter(0..specification.properties().len()), &[]);
    let answer = deadline.ask(solver, &"a controller", &mut query, Work::MAX)?;
    report.outcome = solver.outcome_with_inputs(&query, &deadline.stop_with_grace())?;
    announce(&report.outcome, deadline.options);
    observe(report);
    match answer {
        Answer::Refuted(core) => {
            let core = Unsatisfiable::new(specification, None, core, &query);
            conflict::explain(core, report, solver, deadline, observe)
        }
        Answer::Model => {
            Needless::new(specification, solver, deadline).seek(report, solver, deadline, observe)
        }
        Answer::Pending | Answer::Unknown(_) => Ok(()),
    }
}

/// Gives `outcome` a model of any kind and size. Returns how its last search ended, and a core if
/// there is no model.
fn verdict<'a>(
    specification: &'a Specification,
    outcome: &mut Outcome,
    solver: &mut Solver,
    deadline: &Deadline,
) -> Result<(Status, Option<Unsatisfiable<'a>>), SolveError> {
    let mut query = solver.query(&Vec::from_iter(0..specification.properties().len()), &[]);
    let (question, budget) = ("a model of any kind and size", deadline.verdict_budget());
    let Answer::Refuted(core) = deadline.ask(solver, &question, &mut query, budget)? else {
        outcome.ordinary = solver.model(&query, None, &deadline.stop_with_grace())?;
        match &outcome.ordinary {
            // The pool has the models of the components, and not their product.
            Some(product) => solver.suggest(product.clone()),
            None => outcome.parts = solver.parts(&query, &deadline.stop_with_grace())?,
        }
        let status = query.outcome().map_or(Status::Unknown, |it| it.status);
        return Ok((status, None));
    };
    core.explanation
        .iter()
        .for_each(|it| tracing::info!("{it}"));
    (outcome.status, outcome.reason) = (Status::Unsat, None);
    outcome.no_model_up_to = deadline.options.bound;
    outcome.statistics = (query.outcome().map(|it| it.statistics.clone())).unwrap_or_default();
    let core = Unsatisfiable::new(specification, None, core, &query);
    Ok((Status::Unsat, Some(core)))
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
