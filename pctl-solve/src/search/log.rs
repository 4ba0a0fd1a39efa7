//! What a search tells its user, at the level `INFO`.

use pctl_analysis::rules::AtLeast;
use pctl_analysis::{Analysis, Case};
use tracing::{Level, dispatcher};

use super::engine::{Context, OpenSizes, Refutation, Report};
use super::kind::Kind;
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
pub fn report<K: Kind>(engine: &str, report: &Report<K>, open: &OpenSizes, context: &Context) {
    let options = &context.options;
    let is_told = options.tells_refutation && matches!(report, Report::Refutation(_));
    tell(options.is_side_question && !is_told, || {
        let text = match report {
            Report::Model(model) | Report::Guess(model) if K::size(model) <= open.most => {
                format!("found a model of {}", states(K::size(model)))
            }
            Report::Witness(chain) if !open.is_consistent => {
                format!(
                    "consistent, by an ordinary chain of {}",
                    states(chain.size())
                )
            }
            Report::GaveUp(limit) => format!("gave up: {limit}"),
            Report::Stalled => "stopped improving".into(),
            Report::LowerBound(bound) => return K::explain(bound, engine, open),
            Report::Refutation(Refutation::Propagated(contradiction)) => {
                let normal = &context.analysis().problem.normal;
                format!("no finite model: {}", contradiction.explain(normal))
            }
            Report::Refutation(Refutation::Eliminated(proof)) => format!(
                "no finite model: the initial state must satisfy {}, which no type of state does",
                proof.impossible
            ),
            Report::Refutation(Refutation::Numeric(_)) => {
                "no finite model: the probabilities cannot all be met, by a checked certificate"
                    .into()
            }
            _ => return Vec::new(),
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
    let lines = || statistics.engines.iter().map(line).collect();
    tell(options.is_side_question, lines);
}

pub fn counts(analysis: &Analysis, count: fn(&Case) -> &AtLeast) -> Vec<String> {
    let (normal, mut lines) = (&analysis.problem.normal, Vec::new());
    for (case, number) in analysis.cases().iter().zip(1..) {
        let size = states(count(case).states);
        lines.push(match analysis.cases().len() {
            1 => format!("analysis: a model needs at least {size}"),
            _ => format!(
                "analysis: case {number} ({}) needs at least {size}",
                case.describe(normal)
            ),
        });
        let reasons = count(case).explain(normal).into_iter();
        lines.extend(reasons.map(|reason| format!("  {reason}")));
    }
    let contradiction = analysis.contradiction().map(|found| found.explain(normal));
    lines.extend(contradiction.map(|text| format!("analysis: {text}")));
    lines
}

/// What a side question finds is not about the user's formula, so it is only for debugging.
fn tell(is_aside: bool, lines: impl FnOnce() -> Vec<String>) {
    if is_aside && tracing::enabled!(Level::DEBUG) {
        lines().iter().for_each(|line| tracing::debug!("{line}"));
    } else if !is_aside && tracing::enabled!(Level::INFO) {
        lines().iter().for_each(|line| tracing::info!("{line}"));
    }
}

pub fn states(count: usize) -> String {
    format!("{count} state{}", if count == 1 { "" } else { "s" })
}
