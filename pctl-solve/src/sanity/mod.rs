//! Sanity analysis: what a specification lets a model get away with, or why it has none.
//!
//! Every finding comes from ordinary searches on formulas derived from the specification, so it
//! works with each encoding and backend.

mod conflict;
mod json;
mod laziness;
mod premises;
mod redundancy;
mod report;
mod schedule;

use std::time::Instant;

use pctl_ast::Specification;
pub use report::{
    Conflict, Extent, Laziness, PropertyRef, Redundancy, Redundant, SanityReport, Vacuous,
};
use schedule::Schedule;

use crate::{ChainKind, Options, Progress, SolveError, Status, solve};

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
/// assert_eq!(report.laziness.unwrap().never_true, ["request", "grant"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn sanity(
    specification: &Specification,
    options: &Options,
) -> Result<SanityReport, SolveError> {
    if options.chain != ChainKind::Simple {
        let fault = "the sanity analysis takes simple chains only";
        return Err(SolveError::Options(fault.into()));
    }
    let started = Instant::now();
    // A proof of minimality must leave time to explain the model. Without one there is no such need.
    let mut first = options.clone();
    first.timeout_with_model = options.timeout.map(|timeout| timeout / 4 * 3);
    let outcome = solve(specification.formula(), &first)?;
    if let Some(progress) = &options.progress {
        progress(Progress {
            size: outcome.size().unwrap_or(outcome.no_model_up_to),
            no_model_up_to: outcome.no_model_up_to,
            best: outcome.size(),
        });
    }
    let schedule = Schedule::after_first_search(options, started);
    let mut report = SanityReport {
        outcome,
        laziness: None,
        conflict: None,
        redundancy: None,
    };
    if let Some(model) = report.outcome.model.take() {
        let (model, laziness) = laziness::find(specification, model, &schedule.with_two_thirds())?;
        report.redundancy = Some(redundancy::find(specification, model.size(), &schedule)?);
        report.laziness = Some(laziness);
        // If the first model was not a smallest one, the laziest may be.
        if model.size() == report.outcome.no_model_up_to + 1 {
            (report.outcome.minimal, report.outcome.reason) = (true, None);
        }
        report.outcome.model = Some(model);
    } else if report.outcome.status != Status::Unknown {
        report.conflict = Some(conflict::find(
            specification,
            &mut report.outcome,
            &schedule,
        )?);
    }
    Ok(report)
}
