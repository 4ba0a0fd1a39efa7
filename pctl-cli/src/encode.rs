//! `pctl encode`

use clap::Args;
use itertools::Itertools;
use pctl_solve::{ChainKind, Encoding, WriteError, write_ordinary_smtlib, write_smtlib};

use crate::input::Input;
use crate::values::{self, Timeout};
use crate::watch::{self, Watch};
use crate::{Exit, components, describe, output};

const EXAMPLES: &str = r#"Examples:
  pctl encode -e 'P=1/3 [ X "a" ]' --bound 4 | z3 -in
  pctl encode spec.pctl --bound 6 --encoding paper-unsimplified > spec.smt2
  pctl encode spec.pctl --bound 3 --chain ordinary | yices-smt2

The script is satisfiable exactly if a model has N states or fewer. It is in QF_UFLRA
for simple chains, and in QF_NRA for ordinary ones, whose probabilities may then be irrational.
Properties are read as with --pctl-only, and comments at the end list those that are left out."#;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Encode {
    #[command(flatten)]
    input: Input,
    /// The most states that a model may have, hidden ones included
    #[arg(short, long, value_name = "N", value_parser = values::bound)]
    bound: usize,
    /// Fair coin tosses with hidden states, or any real probabilities and no hidden states
    #[arg(long, value_name = "KIND", value_parser = values::chain(), default_value = "simple")]
    chain: ChainKind,
    /// How the formula becomes constraints, for simple chains [default: paper]
    #[arg(long, value_parser = values::scripted_encoding())]
    encoding: Option<Encoding>,
    /// The limit on the whole command, or `none`
    #[arg(short, long, value_name = "SECONDS", default_value = "none")]
    timeout: Timeout,
}

impl Encode {
    pub fn run(mut self) -> anyhow::Result<Exit> {
        let is_ordinary = self.chain == ChainKind::Ordinary;
        anyhow::ensure!(
            !is_ordinary || self.encoding.is_none(),
            "`--encoding` is for simple chains; leave it out with `--chain ordinary`, \
             which has one encoding"
        );
        let encoding = self.encoding.unwrap_or(Encoding::Paper);
        let watch = Watch::start(self.timeout.0, watch::no_result)?;
        self.input.pctl_only = true;
        let all = self.input.text()?.read()?;
        let [specification] = all[..] else {
            let names = describe::abridged(&all.iter().map(|it| components::name(it)).join(", "));
            anyhow::bail!(
                "a script is about one component; name one of these with --component: {names}"
            );
        };
        let formula = specification.formula();
        let mut result = Ok(());
        watch.work(|stop| {
            output::stream(|out| {
                let written = match is_ordinary {
                    true => write_ordinary_smtlib(formula, self.bound, stop, out),
                    false => write_smtlib(formula, self.bound, encoding, stop, out),
                };
                match written {
                    // A saved script must not seem to speak of all properties.
                    Ok(()) => describe::skipped(specification)
                        .lines()
                        .skip(1)
                        .try_for_each(|line| writeln!(out, "; {line}"))?,
                    Err(WriteError::Io(error)) => return Err(error),
                    other => result = other,
                }
                Ok(())
            })
        })?;
        match result {
            Ok(()) => Ok(Exit::Success),
            Err(WriteError::Limit(reason)) => watch::no_result(reason, 0),
            Err(error) => Err(error.into()),
        }
    }
}
