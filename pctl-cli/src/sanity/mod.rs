//! `pctl sanity`

mod conflicts;
mod fail_on;
mod findings;
mod fold;
mod forcing;
mod listing;
pub mod page;
mod section;
mod text;
mod verdict;

use std::collections::BTreeMap;

use anyhow::ensure;
use clap::{Args, ValueEnum};
use fail_on::Finding;
use page::Chapter;
use pctl_ast::Specification;
use pctl_solve::{Outcome, Reason, SanityReport, Status, sanity_observed};
use section::Names;
use serde_json::{Map, Value, json};
use text::Printed;

use crate::answer::Answer;
use crate::output::{self, counted};
use crate::proviso::Proviso;
use crate::search::{Job, Search};
use crate::{Exit, components, describe, solve, values};

const EXAMPLES: &str = "Examples:
  pctl sanity spec.pctl
  pctl sanity spec.pctl --output report.html
  pctl sanity export.json --component Pump               from FRET
  pctl sanity spec.pctl --inputs request,fault           whatever these do
  pctl sanity spec.pctl --fail-on skipped,impossible     in CI
  pctl sanity spec.pctl --bound 8 --output laziest.svg
  pctl sanity spec.pctl --expect-at-least 5

Without --chain, --bound and --expect-at-least, a model of any size will do, and it is shown as an
ordinary chain. All questions share the timeout.

Exit status: 0 a model; 1 no model, or a finding of --fail-on; 2 bad input or a solver failed;
3 no answer within the limits. With --expect-at-least N:
  0  no model has fewer than N states, even if the smallest is not yet known
  1  a model is smaller, or the specification is contradictory, or it is not decided and no
     model fits a --bound of N or more
  3  a limit came before the smaller sizes were ruled out";

/// No more is printed before the end, so that a full pipe cannot hold up the analysis.
const MOST_EARLY_BYTES: usize = 32 << 10;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Sanity {
    /// Fail if a model has fewer than N states; pass only if that is ruled out
    #[arg(long, value_name = "N", value_parser = values::bound, conflicts_with = "any")]
    expect_at_least: Option<usize>,
    /// Exit with 1 if there is a finding of this kind; separate several by commas
    #[arg(long, value_name = "KIND", value_delimiter = ',')]
    fail_on: Vec<Finding>,
    #[command(flatten)]
    search: Search,
}

impl Sanity {
    pub fn run(mut self) -> anyhow::Result<Exit> {
        let expected = self.expect_at_least;
        if let Some(least) = expected {
            let bound = self.search.bound();
            ensure!(
                bound + 1 >= least,
                "--expect-at-least {least} needs a --bound of {} or more, not {bound}",
                least - 1
            );
            self.search.against_inputs = Some(
                "--expect-at-least asks for the smallest size, which is not known with inputs",
            );
        } else {
            self.search.take_any_model();
        }
        self.search.is_thorough = self.fail_on.iter().any(|it| it.takes_a_search());
        let mut causes = BTreeMap::new();
        let exit = self.search.run(|job: Job<Report>| {
            let with = |found: SanityReport, latest: Option<Report>| Report {
                found,
                is_final: false,
                expected,
                fail_on: self.fail_on.clone(),
                any_size: job.options.any_size,
                names: Names(job.specification),
                printed: latest.map(|it| it.printed).unwrap_or_default(),
            };
            job.watch.show_analysing();
            let found = sanity_observed(job.specification, job.options, |found| {
                job.update(|latest| {
                    let mut report = with(found.clone(), latest);
                    if job.is_text {
                        report.print_news();
                    }
                    report
                });
            })?;
            let mut report = with(found, None);
            report.is_final = true;
            job.update(|latest| {
                report.printed = latest.map(|it| it.printed).unwrap_or_default();
                report.clone()
            });
            causes.insert(
                components::name(job.specification),
                fail_on::causes(&report),
            );
            Ok(report)
        })?;
        causes.values().flatten().for_each(output::note);
        Ok(exit)
    }
}

#[derive(Clone)]
struct Report {
    found: SanityReport,
    is_final: bool,
    /// The value of `--expect-at-least`.
    expected: Option<usize>,
    fail_on: Vec<Finding>,
    /// Whether a model of any size passes.
    any_size: bool,
    names: Names,
    printed: Printed,
}

/// Whether every model has at least `least` states, or `None` if that is still open.
fn has_at_least(outcome: &Outcome, least: usize) -> Option<bool> {
    match outcome.status {
        Status::Sat if outcome.size() < Some(least) => Some(false),
        Status::Unsat => Some(true),
        _ => (outcome.no_model_up_to + 1 >= least).then_some(true),
    }
}

impl Report {
    /// What is not printed now is printed at the end, which also reports a failure to write.
    fn print_news(&mut self) {
        if self.printed.bytes < MOST_EARLY_BYTES {
            let mut printed = self.printed.clone();
            let news = printed.news(self);
            if printed.bytes < MOST_EARLY_BYTES && output::print(&news).is_ok() {
                self.printed = printed;
            } else {
                self.printed.bytes = MOST_EARLY_BYTES;
            }
        }
    }

    fn proviso(&self) -> Proviso {
        Proviso::of(Some(self.names.0), self.found.outcome.consistent())
    }

    /// The kinds of `--fail-on` that were found.
    fn failures(&self) -> Vec<String> {
        let asked = Finding::value_variants().iter();
        let found = asked.filter(|kind| self.fail_on.contains(kind) && kind.is_in(self));
        found.map(ToString::to_string).collect()
    }

    fn expectation(&self) -> Option<String> {
        let least = self.expected?;
        let verdict = match has_at_least(self.outcome(), least) {
            _ if self.outcome().status == Status::Unsat => "FAILED, there is no model at all",
            Some(true) => "no model is smaller",
            Some(false) => "FAILED, a smaller model exists",
            None => "NOT ESTABLISHED, a smaller model is not ruled out",
        };
        let least = counted(least, "state");
        Some(format!("Expected at least {least}: {verdict}."))
    }
}

impl Answer for Report {
    fn has_page() -> bool {
        true
    }

    fn outcome(&self) -> &Outcome {
        &self.found.outcome
    }

    fn json(&self) -> Map<String, Value> {
        let mut object = self.found.to_json();
        if let Some(least) = self.expected {
            let met = has_at_least(self.outcome(), least);
            object.insert("expectation".into(), json!({"at_least": least, "met": met}));
        }
        if !self.fail_on.is_empty() {
            object.insert("failed_on".into(), self.failures().into());
        }
        object
    }

    fn text(&self, _: Option<&Specification>) -> anyhow::Result<String> {
        let model = match self.outcome().size() > Some(describe::MOST_SHOWN_STATES) {
            true if self.any_size => "\nThe model is too large to show; see --output.\n".into(),
            _ => describe::found_model(self.outcome())?,
        };
        Ok(self.printed.clone().news(self) + &model)
    }

    fn is_open(&self) -> bool {
        self.found.cut_short()
    }

    fn chapter(&self, caveat: Option<&str>, prefix: &str) -> Option<anyhow::Result<Chapter>> {
        Some(page::chapter(self, caveat, prefix))
    }

    fn end_early(&mut self, reason: Reason, ruled_out: usize) {
        self.is_final = true;
        let outcome = &mut self.found.outcome;
        if outcome.status == Status::Unknown {
            outcome.reason = Some(reason);
            outcome.no_model_up_to = outcome.no_model_up_to.max(ruled_out);
        }
    }

    fn exit(&self) -> Exit {
        let outcome = self.outcome();
        let least = match self.expected {
            _ if !self.failures().is_empty() => return Exit::Failure,
            None if self.any_size && outcome.consistent() == Some(true) => return Exit::Success,
            None => return solve::exit(outcome),
            Some(least) => least,
        };
        match (has_at_least(outcome, least), outcome.status) {
            (Some(false), _) | (_, Status::Unsat) => Exit::Failure,
            (None, _) => Exit::Unknown,
            // With a bound of N - 1 the user asks about the smaller sizes alone. With a larger one, a
            // lack of models that may be a contradiction is no way to pass.
            (_, Status::NoModel)
                if outcome.no_model_up_to >= least && outcome.consistent().is_none() =>
            {
                Exit::Failure
            }
            (Some(true), _) => Exit::Success,
        }
    }
}
