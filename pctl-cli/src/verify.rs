//! `pctl verify`

use std::path::PathBuf;

use clap::Args;
use pctl_ast::Source;
use pctl_solve::{Certificate, JSON_VERSION, Rejected};
use serde_json::json;

use crate::checking::{Checking, give_up};
use crate::input::{self, Input};
use crate::{Exit, describe, output};

const EXAMPLES: &str = r#"Examples:
  pctl verify proof.json spec.pctl
  pctl verify proof.json -e 'P>0.5 [ X "a" ] & P>0.5 [ X !"a" ]'
  pctl verify proof.json spec.pctl --declarations model.prism --const N=4 --json

Exit status: 0 it is a proof; 1 it is no proof of this; 2 bad input; 3 no answer within the limits"#;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Verify {
    /// The file that `--certificate` wrote
    certificate: PathBuf,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    checking: Checking,
}

impl Verify {
    pub fn run(self) -> anyhow::Result<Exit> {
        let (watch, json) = (self.checking.watch()?, self.checking.json);
        let source = Source::read(&self.certificate)?;
        let certificate = Certificate::from_json(source.text())
            .map_err(|cause| source.file_error(format!("this is no certificate: {cause}")))?;
        let specification = self.input.read()?;
        let cause = match watch.work(|stop| certificate.verify(specification.formula(), stop)) {
            Ok(()) => None,
            Err(Rejected::Stopped(stopped)) => return give_up(stopped.into(), json),
            Err(cause) => Some(cause.to_string()),
        };
        let exit = cause.as_ref().map_or(Exit::Success, |_| Exit::Failure);
        let text = match (json, cause) {
            (true, cause) => crate::json::render(json!({
                "version": JSON_VERSION,
                "status": if cause.is_none() { "valid" } else { "invalid" },
                "cause": cause,
                "skipped": input::skipped_json(specification),
            })),
            (false, None) => {
                "Valid: the specification has no finite model.\n".to_owned()
                    + &describe::skipped(specification)
            }
            (false, Some(cause)) => format!("Not a proof of this specification: {cause}.\n"),
        };
        output::print(&text).map(|()| exit)
    }
}
