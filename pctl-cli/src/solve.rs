//! `pctl solve`

use clap::Args;
use pctl_solve::{Outcome, Status, solve};
use serde_json::{Map, Value};

use crate::answer::Answer;
use crate::search::Search;
use crate::{Exit, describe};

const EXAMPLES: &str = r#"Examples:
  pctl solve -e 'P=1/3 [ X "a" ]'
  pctl solve spec.pctl --const N=4 --output model.svg --output model.prism
  pctl solve spec.pctl --chain ordinary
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
    pub fn run(self) -> anyhow::Result<Exit> {
        (self.search).run(|job| solve(job.specification.formula(), job.options))
    }
}

impl Answer for Outcome {
    fn outcome(&self) -> &Outcome {
        self
    }

    fn json(&self) -> Map<String, Value> {
        self.to_json()
    }

    fn text(&self) -> anyhow::Result<String> {
        Ok(describe::verdict(self) + &describe::found_model(self)?)
    }

    fn exit(&self) -> Exit {
        match self.status {
            Status::Sat => Exit::Success,
            Status::NoModel | Status::Unsat => Exit::Failure,
            _ => Exit::Unknown,
        }
    }
}
