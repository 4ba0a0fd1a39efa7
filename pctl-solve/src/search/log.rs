//! What a search tells its user, at the level `INFO`.

use pctl_analysis::rules::AtLeast;
use pctl_analysis::{Analysis, Case};
use tracing::{Level, dispatcher};

use super::engine::{Context, Refutation, Report};
use super::findings::Findings;
use super::kind::Kind;
use crate::Statistics;

/// Gives `job` the log and the span of this thread, wherever it runs.
pub fn inherited(job: impl FnOnce()) -> impl FnOnce() {
    let (log, span) = (
        dispatcher::get_default(Clone::clone),
        tracing::Span::current(),
    );
    move || dispatcher::with_default(&log, || span.in_scope(job))
}

/// `findings` are those before the report. They keep the words for a refutation.
pub fn report<K: Kind>(
    engine: &str,
    report: &Report<K>,
    findings: &mut Findings<K>,
    context: &Context,
) {
    let open = &findings.open;
    let lines = || {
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
            Report::Refutation(Refutation::Translated(..)) => {
                "no finite model: what the formula implies in PCTL has none".into()
            }
            _ => return Vec::new(),
        };
        vec![format!("{engine}: {text}")]
    };
    // What another question finds is not about the user's formula, so it is only for debugging.
    let is_told = context.question.is_smallest() && !context.options.tuning.has_helpers;
    if is_told && tracing::enabled!(Level::INFO) {
        lines().iter().for_each(|line| tracing::info!("{line}"));
    } else if tracing::enabled!(Level::DEBUG) {
        lines().iter().for_each(|line| tracing::debug!("{line}"));
    }
    if matches!(report, Report::Refutation(_)) && tracing::enabled!(Level::INFO) {
        findings.explanation = lines().pop();
    }
}

pub fn costs(statistics: &Statistics) {
    for engine in &statistics.engines {
        let (name, work, seconds) = (engine.name, engine.work, engine.time.as_secs_f64());
        let share = 100.0 * work as f64 / statistics.work.max(1) as f64;
        tracing::info!("work: {name} did {share:.0}%, in {seconds:.3} s");
    }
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

pub fn states(count: usize) -> String {
    format!("{count} state{}", if count == 1 { "" } else { "s" })
}
