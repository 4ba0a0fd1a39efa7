//! `pctl solve`

use clap::Args;
use pctl_solve::{ChainKind, Outcome, Status, solve};
use serde_json::{Map, Value};

use crate::answer::Answer;
use crate::search::Search;
use crate::{Exit, describe, values};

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
    /// A simple chain tosses fair coins; an ordinary one has any probabilities and no hidden states
    #[arg(long, value_name = "KIND", value_parser = values::chain(), default_value = "simple")]
    chain: ChainKind,
    #[command(flatten)]
    search: Search,
}

impl Solve {
    pub fn run(self) -> anyhow::Result<Exit> {
        self.search.run(self.chain, |specification, options| {
            solve(specification.formula(), options)
        })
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
        let mut text = describe::verdict(self);
        if let Some(model) = &self.model {
            text += &describe::model(model)?;
        }
        text.extend(self.ordinary_model().map(describe::chain));
        Ok(text)
    }

    fn exit(&self) -> Exit {
        match self.status {
            Status::Sat => Exit::Success,
            Status::NoModel | Status::Unsat => Exit::Failure,
            _ => Exit::Unknown,
        }
    }
}
