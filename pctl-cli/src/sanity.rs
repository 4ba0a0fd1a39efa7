//! `pctl sanity`

use anyhow::ensure;
use clap::Args;
use pctl_solve::{ChainKind, Outcome, SanityReport, Status, sanity};
use serde_json::{Map, Value, json};

use crate::answer::Answer;
use crate::output::counted;
use crate::search::Search;
use crate::{Exit, describe, findings, values};

const EXAMPLES: &str = "Examples:
  pctl sanity spec.pctl
  pctl sanity spec.pctl --bound 8 --output laziest.svg
  pctl sanity spec.pctl --expect-at-least 5          in CI

Exit status: 0 a model; 1 no model, or one smaller than expected; 2 bad input or a solver failed;
3 no answer within the limits";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Sanity {
    /// Fail if a model has fewer than N states; pass only if that is ruled out
    #[arg(long, value_name = "N", value_parser = values::bound, conflicts_with = "any")]
    expect_at_least: Option<usize>,
    #[command(flatten)]
    search: Search,
}

impl Sanity {
    pub fn run(self) -> anyhow::Result<Exit> {
        let expected = self.expect_at_least;
        let bound = self.search.bound;
        if let Some(least) = expected {
            ensure!(
                bound + 1 >= least,
                "--expect-at-least {least} needs a --bound of {} or more, not {bound}",
                least - 1
            );
        }
        self.search
            .run(ChainKind::Simple, |specification, options| {
                let report = sanity(specification, options)?;
                Ok(Report { report, expected })
            })
    }
}

struct Report {
    report: SanityReport,
    /// The value of `--expect-at-least`.
    expected: Option<usize>,
}

/// Whether every model has at least `least` states, or `None` if that is still open.
fn has_at_least(outcome: &Outcome, least: usize) -> Option<bool> {
    match outcome.status {
        Status::Sat if outcome.size() < Some(least) => Some(false),
        Status::Unsat => Some(true),
        _ => (outcome.no_model_up_to + 1 >= least).then_some(true),
    }
}

impl Answer for Report {
    fn outcome(&self) -> &Outcome {
        &self.report.outcome
    }

    fn json(&self) -> Map<String, Value> {
        let mut object = self.report.to_json();
        if let Some(least) = self.expected {
            let met = has_at_least(self.outcome(), least);
            object.insert("expectation".into(), json!({"at_least": least, "met": met}));
        }
        object
    }

    fn text(&self) -> anyhow::Result<String> {
        let outcome = self.outcome();
        let mut text = describe::verdict(outcome);
        if let Some(least) = self.expected {
            let verdict = match has_at_least(outcome, least) {
                Some(true) => "no model is smaller",
                Some(false) => "FAILED, a smaller model exists",
                None => "NOT ESTABLISHED, a smaller model is not ruled out",
            };
            text += &format!(
                "Expected at least {}: {verdict}.\n",
                counted(least, "state")
            );
        }
        text += &findings::describe(&self.report);
        if let Some(model) = &outcome.model {
            text += &describe::model(model)?;
        }
        Ok(text)
    }

    fn exit(&self) -> Exit {
        let outcome = self.outcome();
        let Some(least) = self.expected else {
            return outcome.exit();
        };
        match has_at_least(outcome, least) {
            Some(false) => Exit::Failure,
            None => Exit::Unknown,
            // With a bound of N - 1 the user asks about the smaller sizes alone.
            Some(true) if outcome.status == Status::NoModel && outcome.no_model_up_to < least => {
                Exit::Success
            }
            Some(true) => outcome.exit(),
        }
    }
}
