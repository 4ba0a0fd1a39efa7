//! Delivers the answer of a search: as text or JSON, and to files.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use clap::Args;
use pctl_ast::Specification;
use pctl_ast::limits::MAX_FILE_BYTES;
use pctl_model::{Export, FileError, Format, export, export_chain, write_atomically};
use pctl_solve::{Certificate, Outcome, Reason, Status};
use serde_json::{Map, Value, json};

use crate::input::{self, Input};
use crate::proviso::Proviso;
use crate::{Exit, describe, output};

/// What a search found, ready to be shown.
pub trait Answer {
    /// Whether it can be written as a page of HTML.
    const HAS_PAGE: bool = false;

    fn outcome(&self) -> &Outcome;
    fn json(&self) -> Map<String, Value>;
    /// Without what has been printed already.
    fn text(&self, specification: Option<&Specification>) -> anyhow::Result<String>;
    fn exit(&self) -> Exit;

    fn page(&self, _caveat: Option<&str>) -> Option<anyhow::Result<String>> {
        None
    }

    /// Makes a partial answer the last, given the limit and the sizes that are ruled out by now.
    fn end_early(&mut self, _reason: Reason, _ruled_out: usize) {}
}

#[derive(Args, Clone)]
pub struct Delivery {
    /// Also write the model to a .json, .dot, .svg, .prism, .drn or .tra file, or the report of `sanity` to an .html file; may be repeated
    #[arg(short, long = "output", value_name = "FILE")]
    outputs: Vec<PathBuf>,
    /// Write the proof of an `unsat` to this file, for `pctl verify`
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Add what the search cost: times, constraints and refinements
    #[arg(long)]
    statistics: bool,
    #[arg(skip)]
    has_declarations: bool,
}

impl Delivery {
    /// Refuses, before the search, the files that could not be written after it.
    pub fn check(&mut self, input: &Input, has_page: bool) -> anyhow::Result<()> {
        self.has_declarations = input.declarations().is_some();
        let inputs = [
            (input.file(), "is the specification"),
            (input.declarations(), "has the declarations"),
        ];
        for path in &self.outputs {
            match (is_page(path), Format::from_path(path)) {
                (true, _) if !has_page => {
                    bail!(
                        "cannot write {}: only `pctl sanity` writes a page; use .svg for a picture",
                        path.display()
                    )
                }
                (false, Err(unknown)) if has_page => {
                    bail!("{unknown}, or .html for the whole report")
                }
                (false, Err(unknown)) => return Err(unknown.into()),
                _ => {}
            }
            if (self.certificate.as_ref()).is_some_and(|other| same_destination(other, path)) {
                bail!("cannot write {}: it is the certificate", path.display());
            }
        }
        for path in self.outputs.iter().chain(&self.certificate) {
            output::check_destination(path)?;
            for (input, role) in inputs {
                if input.is_some_and(|input| same_file(input, path)) {
                    bail!("cannot write {}: it {role}", path.display());
                }
            }
        }
        Ok(())
    }

    /// Whether the result is printed or written as JSON.
    pub fn has_json(&self) -> bool {
        let is_json = |path: &PathBuf| matches!(Format::from_path(path), Ok(Format::Json));
        self.json || self.outputs.iter().any(is_json)
    }

    /// Writes the files. `specification` is missing if the time ran out while it was read.
    pub fn save(
        &self,
        answer: &impl Answer,
        specification: Option<&Specification>,
    ) -> anyhow::Result<()> {
        let certified = (self.certificate.as_ref())
            .map_or(Ok(()), |path| save_certificate(answer.outcome(), path));
        // All is exported before anything is written, since a result lists the exports' warnings.
        let mut exports = Vec::new();
        let (pages, models): (Vec<_>, Vec<_>) = self.outputs.iter().partition(|path| is_page(path));
        for path in models {
            let name = path.display();
            let format = Format::from_path(path)?;
            let wanted = specification.filter(|_| format != Format::Json);
            let file = wanted.and_then(|wanted| exported(answer.outcome(), wanted, format));
            match (format, file.transpose()?) {
                (Format::Json, _) => exports.push((path, None)),
                (_, Some(file)) => {
                    for (atom, label) in &file.renamed {
                        output::warn(format_args!("in {name}, `{atom}` is called `{label}`"));
                    }
                    for warning in &file.warnings {
                        output::warn(format_args!("{name}: {warning}"));
                    }
                    exports.push((path, Some(file)));
                }
                (_, None) => output::warn(format_args!("{name} is not written: there is no model")),
            }
        }
        for (path, file) in exports {
            match file {
                Some(file) => file.write(path)?,
                None => write_atomically(path, self.json_text(answer, specification).as_bytes())
                    .with_context(|| format!("cannot write {}", path.display()))?,
            }
        }
        for path in pages {
            let name = path.display();
            match answer.page(self.caveat(answer, specification).as_deref()) {
                Some(page) => write_atomically(path, page?.as_bytes())
                    .with_context(|| format!("cannot write {name}"))?,
                None => output::warn(format_args!(
                    "{name} is not written: the analysis had not begun"
                )),
            }
        }
        certified
    }

    /// A file that cannot be written does not cost the user the answer.
    pub fn save_and_print(
        &self,
        answer: &impl Answer,
        specification: Option<&Specification>,
    ) -> anyhow::Result<Exit> {
        let saved = self.save(answer, specification);
        let exit = self.print(answer, specification)?;
        saved.map(|()| exit)
    }

    /// What a model may owe to the lack of declarations, or the lack of a model to them.
    fn caveat(
        &self,
        answer: &impl Answer,
        specification: Option<&Specification>,
    ) -> Option<String> {
        match (answer.outcome().status, self.has_declarations) {
            (Status::Sat, false) => describe::undeclared(specification?),
            (Status::Unsat | Status::NoModel, true) => {
                (specification?.assumptions()).map(|_| describe::ASSUMED.into())
            }
            _ => None,
        }
    }

    /// Prints the answer, and gives the exit status that goes with it.
    pub fn print(
        &self,
        answer: &impl Answer,
        specification: Option<&Specification>,
    ) -> anyhow::Result<Exit> {
        let text = if self.json {
            self.json_text(answer, specification)
        } else {
            let mut text = answer.text(specification)?;
            text.extend(specification.map(describe::skipped));
            text.extend(
                self.caveat(answer, specification)
                    .map(|line| format!("\n{line}\n")),
            );
            if self.statistics {
                text += &describe::statistics(&answer.outcome().statistics);
            }
            text
        };
        output::print(&text)?;
        Ok(answer.exit())
    }

    fn json_text(&self, answer: &impl Answer, specification: Option<&Specification>) -> String {
        let mut object = answer.json();
        let skipped = specification.map_or(json!([]), input::skipped_json);
        let proviso = Proviso::of(specification, answer.outcome().consistent());
        object.insert("complete".into(), proviso.is_complete().into());
        object.insert("skipped".into(), skipped);
        if let Some(specification) = specification.filter(|_| answer.outcome().size().is_some()) {
            object.insert("expressions".into(), input::expressions_json(specification));
        }
        if let Some(caveat) = self.caveat(answer, specification) {
            object.insert("caveat".into(), caveat.into());
        }
        if self.statistics {
            object.insert("statistics".into(), answer.outcome().statistics.to_json());
        }
        crate::json::render(object.into())
    }
}

fn save_certificate(outcome: &Outcome, path: &Path) -> anyhow::Result<()> {
    let name = path.display();
    let cause = match (&outcome.certificate, &outcome.uncertified) {
        (Some(certificate), _) => {
            let text = certificate.to_json();
            if text.len() > MAX_FILE_BYTES {
                format!("the proof passes the limit of {} MiB", MAX_FILE_BYTES >> 20)
            } else if let Err(limit) = Certificate::from_json(&text) {
                format!("the proof could not be read again: {limit}")
            } else {
                return write_atomically(path, text.as_bytes())
                    .with_context(|| format!("cannot write {name}"));
            }
        }
        (None, Some(reason)) => format!("there is no model, but the proof is unfinished: {reason}"),
        (None, None) => format!(
            "the answer is `{}`, and only `unsat` has a certificate",
            outcome.status.name()
        ),
    };
    output::warn(format_args!("{name} is not written: {cause}"));
    Ok(())
}

/// The model of either kind, if there is one.
fn exported(
    outcome: &Outcome,
    specification: &Specification,
    format: Format,
) -> Option<Result<Export, FileError>> {
    let formula = specification.formula();
    Some(match &outcome.model {
        Some(model) => export(model, formula, format),
        None => export_chain(outcome.ordinary_model()?, formula, format),
    })
}

fn is_page(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("html") || extension.eq_ignore_ascii_case("htm")
}

fn same_file(one: &Path, other: &Path) -> bool {
    matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}

/// Neither file need exist yet.
fn same_destination(one: &Path, other: &Path) -> bool {
    let [here, there] = [one, other].map(|path| path.with_file_name("."));
    same_file(one, other) || one.file_name() == other.file_name() && same_file(&here, &there)
}
