//! `pctl verify`

use std::path::PathBuf;

use clap::Args;
use itertools::Itertools;
use pctl_ast::{Source, Specification, Stop, Stopped};
use pctl_solve::{Certificate, JSON_VERSION, Rejected};
use serde_json::json;

use crate::checking::{Checking, give_up};
use crate::environment::{Environment, Inputs};
use crate::input::{self, Input};
use crate::{Exit, describe, output};

const EXAMPLES: &str = r#"Examples:
  pctl verify proof.json spec.pctl
  pctl verify proof.json -e 'P>0.5 [ X "a" ] & P>0.5 [ X !"a" ]'
  pctl verify proof.json spec.pctl --declarations model.prism --const N=4 --json
  pctl verify proof.json spec.pctl --inputs request,fault
  pctl verify proof.json export.json       valid if it refutes any component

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
    #[command(flatten)]
    environment: Environment,
}

impl Verify {
    pub fn run(self) -> anyhow::Result<Exit> {
        let (watch, json) = (self.checking.watch()?, self.checking.json);
        let source = Source::read(&self.certificate)?;
        let certificate = Certificate::from_json(source.text())
            .map_err(|cause| source.file_error(format!("this is no certificate: {cause}")))?;
        let text = self.input.text()?.with_inputs(&self.environment);
        let all = text.read()?;
        let checked = watch.work(|stop| {
            let mut own = first_refuted(&certificate, all.iter().copied(), stop)?;
            // What refutes the properties in PCTL refutes them with all others too, and what refutes
            // them with opaque atoms does whatever those mean.
            let readings = [
                (!self.input.pctl_only, false),
                (certificate.version() == 1, true),
            ];
            for (is_other, opaque_sums) in readings {
                if own.is_err() && is_other {
                    let weaker = text.read_as_pctl(opaque_sums);
                    own = first_refuted(&certificate, weaker.iter(), stop)?.or(own);
                }
            }
            Ok::<_, Stopped>(own)
        });
        let checked = match checked {
            Ok(checked) => checked,
            Err(stopped) => return give_up(stopped.into(), json),
        };
        let exit = checked.as_ref().map_or(Exit::Failure, |_| Exit::Success);
        let refuted = checked.as_ref().ok().map(|index| all[*index]);
        let text = match (json, refuted, checked.err()) {
            (true, _, cause) => {
                let shown = refuted.as_ref().map_or(&all[..], std::slice::from_ref);
                let skipped = shown.iter().flat_map(|it| input::skipped_json(it));
                let mut object = json!({
                    "version": JSON_VERSION,
                    "status": if cause.is_none() { "valid" } else { "invalid" },
                    "cause": cause,
                    "skipped": Vec::from_iter(skipped.unique()),
                });
                if let Some(component) = refuted.and_then(Specification::component) {
                    object["component"] = component.name.as_str().into();
                }
                crate::json::render(object)
            }
            (false, Some(refuted), _) => {
                let subject = match refuted.component() {
                    Some(it) => format!("component {}", describe::abridged(&it.name)),
                    None => "specification".into(),
                };
                let claim = match Inputs::of([refuted]) {
                    Some(inputs) => {
                        format!("with {}, no system can meet the {subject}", inputs.counts())
                    }
                    None => format!("the {subject} has no finite model"),
                };
                format!("Valid: {claim}.\n") + &describe::skipped(refuted)
            }
            (false, None, cause) => {
                format!(
                    "Not a proof of this specification: {}.\n",
                    cause.unwrap_or_default()
                )
            }
        };
        output::print(&text).map(|()| exit)
    }
}

/// The index of a component that the certificate refutes, or why it refutes none.
fn first_refuted<'a>(
    certificate: &Certificate,
    components: impl ExactSizeIterator<Item = &'a Specification>,
    stop: &Stop,
) -> Result<Result<usize, String>, Stopped> {
    let (count, mut cause) = (components.len(), String::new());
    for (index, specification) in components.enumerate() {
        match certificate.verify(specification.formula(), stop) {
            Ok(()) => return Ok(Ok(index)),
            Err(Rejected::Stopped(stopped)) => return Err(stopped),
            Err(rejected) => cause = rejected.to_string(),
        }
    }
    Ok(Err(match count {
        1 => cause,
        _ => format!("it refutes none of the {count} components; --component tells why"),
    }))
}
