//! `pctl check`

mod probability;
mod verdicts;

use std::path::PathBuf;

use clap::Args;
use pctl_ast::{NodeId, Specification, Stop};
use pctl_model::{CheckError, Evaluation, FileError, Interpretation, Leniency, import};
use pctl_solve::Reason;

use self::verdicts::Verdicts;
use crate::checking::{Checking, give_up};
use crate::input::{Input, Text};
use crate::{Exit, output};

const EXAMPLES: &str = r#"Examples:
  pctl check model.json spec.pctl
  pctl check model.drn -e 'P=? [ F<=10 "done" ]'
  pctl check model.tra spec.pctl --declarations model.prism --const N=4 --json

Exit status: 0 all properties hold; 1 one fails; 2 bad input; 3 no answer within the limits"#;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// A .json file from `pctl solve`, a .drn or .pexp file, or a .tra file with its .lab and .sta
    /// beside it; also as .gz or .xz
    model: PathBuf,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    checking: Checking,
}

impl Check {
    pub fn run(self) -> anyhow::Result<Exit> {
        let (watch, json) = (self.checking.watch()?, self.checking.json);
        let text = self.input.text()?;
        // A slip in the properties should not wait for a large chain.
        let specification = text.parse_for_chain(None)?;
        let checked = watch.work(|stop| self.check(&text, specification, stop));
        let error = match checked {
            Ok((text, exit)) => return output::print(&text).map(|()| exit),
            Err(error) => error,
        };
        match error.downcast_ref() {
            Some(FileError::Check(CheckError::Stopped(stopped))) => {
                give_up((*stopped).into(), json)
            }
            Some(FileError::Check(CheckError::Limit(limit))) => {
                give_up(Reason::Limit(limit.clone()), json)
            }
            _ => Err(error),
        }
    }

    fn check(
        &self,
        text: &Text,
        mut specification: Specification,
        stop: &Stop,
    ) -> anyhow::Result<(String, Exit)> {
        let leniency = match self.input.strict {
            true => Leniency::Exact,
            false => Leniency::Rounded,
        };
        let mut imported = import(&self.model, leniency, stop)?;
        if imported.initial_states().len() > 1 || !imported.own_fret_names().is_empty() {
            specification = text.parse_for_chain(Some(&imported))?;
        }
        imported.mark_first_step(&specification);
        let initial = imported.initial_states();
        let specification = text.adopt(specification);
        imported.warnings().iter().for_each(output::warn);
        let interpretation =
            Interpretation::new(&imported, specification, stop).map_err(FileError::from)?;
        interpretation.warnings().iter().for_each(output::warn);
        let evaluation = interpretation.check(stop).map_err(FileError::from)?;
        let checked = Checked {
            interpretation: &interpretation,
            evaluation: &evaluation,
            initial,
        };
        let verdicts = Verdicts::collect(specification, checked);
        verdicts.doubts().for_each(output::warn);
        let text = match self.checking.json {
            true => crate::json::render(verdicts.to_json()),
            false => verdicts.to_text(),
        };
        Ok((text, verdicts.exit()))
    }
}

/// A specification that has been decided on a chain.
#[derive(Clone, Copy)]
struct Checked<'a> {
    interpretation: &'a Interpretation<'a>,
    evaluation: &'a Evaluation<'a>,
    initial: &'a [usize],
}

impl Checked<'_> {
    /// The initial states in which `node` has this truth.
    fn initial_where(self, node: NodeId, truth: bool) -> impl Iterator<Item = usize> {
        let node = self.interpretation.node(node);
        (self.initial.iter().copied())
            .filter(move |state| self.evaluation.holds(node, *state) == truth)
    }
}
