//! What a search tells its user, at the level `INFO`.

use pctl_analysis::Analysis;
use pctl_ast::normal::NormalForm;
use tracing::{Level, dispatcher};

use super::engine::{Context, LowerBound, OpenSizes, Refutation, Report};
use crate::{Options, Statistics};

/// Gives `job` the log and the span of this thread, wherever it runs.
pub fn inherited(job: impl FnOnce()) -> impl FnOnce() {
    let (log, span) = (
        dispatcher::get_default(Clone::clone),
        tracing::Span::current(),
    );
    move || dispatcher::with_default(&log, || span.in_scope(job))
}

/// `open` is what was open before the report.
pub fn report(engine: &str, report: &Report, open: &OpenSizes, context: &Context) {
    let normal = || &context.prepared().1.problem.normal;
    tell(&context.options, || {
        let text = match report {
            Report::Model(model) | Report::Guess(model) if model.size() <= open.most => {
                format!("found a model of {}", states(model.size()))
            }
            Report::Nothing | Report::Finished | Report::Model(_) | Report::Guess(_) => {
                return Vec::new();
            }
            Report::LowerBound(LowerBound::Counted(analysis)) => return counts(analysis, normal()),
            Report::LowerBound(LowerBound::Exhausted(proof)) => {
                let (shape, has_cases) = (proof.shape(), open.least.len() > 1);
                let case = has_cases.then(|| format!(" in case {}", shape.case + 1));
                let (size, case) = (states(shape.size), case.unwrap_or_default());
                format!("ruled out {size}{case}, by exhaustive search")
            }
            Report::LowerBound(LowerBound::Unsolvable(proof)) => {
                format!("ruled out up to {}", states(proof.up_to()))
            }
            Report::Refutation(Refutation::Propagated(contradiction)) => {
                format!("no finite model: {}", contradiction.explain(normal()))
            }
            Report::Refutation(Refutation::Eliminated(proof)) => format!(
                "no finite model: the initial state must satisfy {}, which no type of state does",
                proof.impossible
            ),
        };
        vec![format!("{engine}: {text}")]
    });
}

pub fn costs(statistics: &Statistics, options: &Options) {
    let line = |engine: &crate::EngineCost| {
        let (name, work, seconds) = (engine.name, engine.work, engine.time.as_secs_f64());
        let share = 100.0 * work as f64 / statistics.work.max(1) as f64;
        format!("work: {name} did {share:.0}%, in {seconds:.3} s")
    };
    tell(options, || statistics.engines.iter().map(line).collect());
}

fn counts(analysis: &Analysis, normal: &NormalForm) -> Vec<String> {
    let mut lines = Vec::new();
    for (case, number) in analysis.cases().iter().zip(1..) {
        let size = states(case.size.states);
        lines.push(match analysis.cases().len() {
            1 => format!("analysis: a model needs at least {size}"),
            _ => format!(
                "analysis: case {number} ({}) needs at least {size}",
                case.describe(normal)
            ),
        });
        let reasons = case.size.explain(normal).into_iter();
        lines.extend(reasons.map(|reason| format!("  {reason}")));
    }
    let contradiction = analysis.contradiction().map(|found| found.explain(normal));
    lines.extend(contradiction.map(|text| format!("analysis: {text}")));
    lines
}

/// What a side question finds is not about the user's formula, so it is only for debugging.
fn tell(options: &Options, lines: impl FnOnce() -> Vec<String>) {
    if options.is_side_question && tracing::enabled!(Level::DEBUG) {
        lines().iter().for_each(|line| tracing::debug!("{line}"));
    } else if !options.is_side_question && tracing::enabled!(Level::INFO) {
        lines().iter().for_each(|line| tracing::info!("{line}"));
    }
}

fn states(count: usize) -> String {
    format!("{count} state{}", if count == 1 { "" } else { "s" })
}
