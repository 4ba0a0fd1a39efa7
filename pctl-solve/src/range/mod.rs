//! The range of a query over all models of the requirements.
//!
//! It is narrowed by ordinary searches, for the requirements together with a bound on the query
//! (`inquiry`). At each end one task seeks refutations (`proving`) and one seeks models (`finding`).
//! The task that has had the least work goes next, so cheap answers come first.

mod finding;
mod heights;
mod inquiry;
mod limit;
mod place;
mod proving;
mod report;
mod thresholds;

use finding::Finding;
use heights::End;
use inquiry::Inquiry;
pub(crate) use limit::{Limit, limit};
use pctl_analysis::Work;
use pctl_ast::{Formula, Node, NodeId, Specification};
pub(crate) use place::Place;
use proving::Proving;
pub use report::{QueryRange, RangeReport};
pub(crate) use thresholds::log_odds;

use crate::search::past_horizon;
use crate::{Options, Reason, SolveError};

/// One line of questions, which can be put aside and taken up again.
trait Task<'a> {
    /// It may have work again once another task has learnt something.
    fn has_work(&self, inquiry: &Inquiry) -> bool;
    /// Asks at most one question, and returns the work that it took.
    fn step(&mut self, inquiry: &mut Inquiry<'a>) -> Result<Work, SolveError>;
}

struct Entry<'a> {
    task: Box<dyn Task<'a> + 'a>,
    /// What it has had.
    work: Work,
    /// It had nothing to do, and nothing has been learnt of its query since.
    rests: bool,
}

/// Bounds each of [`Specification::queries`] over all finite models of the requirements.
///
/// It ends when every range [is tight](QueryRange::is_tight), when none has narrowed for about
/// [`Options::patience`], or when [`Options::timeout`] or [`Options::stop`] ends it. The report then
/// holds what is known. [`Options::chain`], `bound`, `any`, `certificate` and `progress`
/// have no effect.
///
/// ```
/// use pctl_solve::ast::{ParseOptions, Source, Specification};
///
/// let mut parsing = ParseOptions::default();
/// parsing.queries = true;
/// let source = Source::new("spec", r#"P>=0.9 [ X "up" ]; P=? [ X !"up" ]"#);
/// let specification = Specification::parse(&source, &parsing)?;
/// let report = pctl_solve::range(&specification, &pctl_solve::Options::default())?;
/// assert_eq!(report.queries[0].at_most.to_string(), "1/10");
/// assert!(report.queries[0].is_tight());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn range(specification: &Specification, options: &Options) -> Result<RangeReport, SolveError> {
    range_observed(specification, options, |_| ())
}

/// As [`range`], and shows `observe` what is known after each step.
pub fn range_observed(
    specification: &Specification,
    options: &Options,
    mut observe: impl FnMut(&RangeReport),
) -> Result<RangeReport, SolveError> {
    if specification.queries().is_empty() {
        let fault = "the specification has no query; `ParseOptions::queries` keeps those of a file";
        return Err(SolveError::Options(fault.into()));
    }
    let stop = options.stop.child(options.timeout);
    let (formula, queries) = (specification.formula().clone(), specification.queries());
    let operators: Vec<_> = queries.iter().map(|query| query.root).collect();
    let roots = [&operators[..], &[formula.root()]].concat();
    let unknown = RangeReport {
        method_limit: past_horizon(&formula, &roots, options),
        ..RangeReport::unknown(queries)
    };
    let mut inquiry = Inquiry::new(formula, (operators, unknown), options, &stop);
    let mut entries = entries(&inquiry);
    let mut reason = None;
    while inquiry.report.consistent != Some(false) {
        let awake = entries.iter_mut().flatten().filter(|entry| !entry.rests);
        let Some(entry) = awake.min_by_key(|entry| entry.work) else {
            break;
        };
        if !entry.task.has_work(&inquiry) {
            entry.rests = true;
            continue;
        }
        if let Err(stopped) = stop.check() {
            reason = Some(stopped.into());
            break;
        }
        entry.work = entry.work.saturating_add(entry.task.step(&mut inquiry)?);
        for query in inquiry.touched.drain(..) {
            (entries[query].iter_mut()).for_each(|entry| entry.rests = false);
        }
        observe(&inquiry.report);
    }
    let mut report = inquiry.report;
    if report.consistent == Some(false) {
        report.queries.clear();
    } else if !report.queries.iter().all(QueryRange::is_tight) {
        let horizon = report.method_limit.clone().map(Reason::Limit);
        report.reason = (reason.or(inquiry.limit).or(horizon)).or(Some(Reason::Stalled));
    }
    Ok(report)
}

/// The tasks of each query. The one that serves them all leads those of the first.
fn entries<'a>(inquiry: &Inquiry<'a>) -> Vec<Vec<Entry<'a>>> {
    let of_query = |query| {
        let mut tasks: Vec<Box<dyn Task>> = Vec::new();
        if query == 0 {
            tasks.push(Box::new(Consistency::new(inquiry)));
        }
        for end in [true, false].map(|is_lower| End { query, is_lower }) {
            tasks.push(Box::new(Proving::new(end, inquiry)));
            tasks.push(Box::new(Finding::new(end, inquiry)));
        }
        let entry = |task| Entry {
            task,
            work: 0,
            rests: false,
        };
        tasks.into_iter().map(entry).collect()
    };
    (0..inquiry.report.queries.len()).map(of_query).collect()
}

/// Asks for any model at all, on growing budgets. Without one every bound may be vacuous, so this
/// does not lose patience.
struct Consistency {
    /// None once there is no larger one.
    budget: Option<Work>,
}

impl Consistency {
    fn new(inquiry: &Inquiry) -> Self {
        let budget = Some(inquiry.options.tuning.ranges.first_budget);
        Self { budget }
    }
}

impl<'a> Task<'a> for Consistency {
    fn has_work(&self, inquiry: &Inquiry) -> bool {
        self.budget.is_some() && inquiry.report.consistent.is_none()
    }

    fn step(&mut self, inquiry: &mut Inquiry<'a>) -> Result<Work, SolveError> {
        let budget = self.budget.unwrap_or_default();
        self.budget = budget.checked_mul(inquiry.options.tuning.growth.into());
        inquiry.ask_consistency(budget)
    }
}

/// Conjoins a tautology on the variables below `operators`, so that every model gives them values.
fn with_variables_of(operators: &[NodeId], mut formula: Formula) -> Formula {
    let required = formula.used_by(&[formula.root()]);
    let mut comparisons = formula.used_by(operators);
    comparisons.retain(|id| match formula.node(*id) {
        Node::Atom(atom) => {
            formula.atom(*atom).comparison().is_some() && required.binary_search(id).is_err()
        }
        _ => false,
    });
    if !comparisons.is_empty() {
        comparisons.push(formula.add(Node::Constant(true)));
        let tautology = formula.add(Node::Or(comparisons.into()));
        formula.require(tautology);
    }
    formula
}
