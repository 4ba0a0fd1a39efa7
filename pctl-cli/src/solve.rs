//! `pctl solve`

use clap::Args;
use pctl_ast::Specification;
use pctl_solve::{Outcome, Status, assumed_integers, solve};
use serde_json::{Map, Value};

use crate::answer::Answer;
use crate::environment::{self, Inputs};
use crate::proviso::Proviso;
use crate::search::Search;
use crate::{Exit, describe};

const EXAMPLES: &str = r#"Examples:
  pctl solve -e 'P=1/3 [ X "a" ]'
  pctl solve spec.pctl --const N=4 --output model.svg --output model.prism
  pctl solve spec.pctl --chain ordinary
  pctl solve spec.pctl --inputs request,fault --assume rare --output controller.prism
  pctl solve spec.pctl -v
  pctl solve spec.pctl --certificate proof.json
  pctl solve spec.pctl --any --bound 10 --timeout 5 --json
  pctl solve spec.pctl --encoding paper --backend yices

Exit status: 0 a model; 1 no model; 2 bad input or a solver failed; 3 no answer within the limits"#;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Solve {
    #[command(flatten)]
    search: Search,
}

impl Solve {
    pub fn run(mut self) -> anyhow::Result<Exit> {
        self.search.insist_on_no_size();
        self.search.run(|job| {
            let mut solved = Solved::from(solve(job.specification.formula(), job.options)?);
            let reason = solved.outcome.reason.take();
            solved.outcome.reason = reason.map(|it| it.in_terms_of(job.specification));
            if solved.outcome.status == Status::Unsat {
                job.update(|_| solved.clone());
                solved.integers =
                    assumed_integers(job.specification, &solved.outcome, job.options)?;
            }
            Ok(solved)
        })
    }
}

#[derive(Clone)]
pub struct Solved {
    outcome: Outcome,
    /// The undeclared variables that an `unsat` needs to be integers.
    integers: Vec<String>,
}

impl From<Outcome> for Solved {
    fn from(outcome: Outcome) -> Self {
        let integers = Vec::new();
        Self { outcome, integers }
    }
}

impl Answer for Solved {
    fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    fn json(&self) -> Map<String, Value> {
        let mut object = self.outcome.to_json();
        if !self.integers.is_empty() {
            object.insert("integers".into(), self.integers.clone().into());
        }
        object
    }

    fn text(&self, specification: Option<&Specification>) -> anyhow::Result<String> {
        let mut lines = match specification.zip(Inputs::of(specification)) {
            Some((specification, inputs)) => {
                let what = environment::properties(specification);
                describe::verdict_with_inputs(&self.outcome, inputs, &what)
            }
            None => describe::verdict(&self.outcome),
        };
        if let Some(proviso) = Proviso::of(specification, self.outcome.consistent()).words() {
            lines[0] += &format!(" But {proviso}.");
        }
        lines.extend(describe::integers(&self.integers));
        Ok(lines.join("\n") + "\n" + &describe::found_model(&self.outcome)?)
    }

    fn exit(&self) -> Exit {
        exit(&self.outcome)
    }
}

pub fn exit(outcome: &Outcome) -> Exit {
    match outcome.status {
        Status::Sat => Exit::Success,
        Status::NoModel | Status::Unsat => Exit::Failure,
        _ => Exit::Unknown,
    }
}
