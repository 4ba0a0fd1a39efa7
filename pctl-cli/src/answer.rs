//! Delivers the answer of a search: as text or JSON, and to files.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use clap::Args;
use pctl_ast::Specification;
use pctl_ast::limits::MAX_FILE_BYTES;
use pctl_model::{Format, export, export_chain, write_atomically};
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
            let name = path.display();
            match (is_page(path), Format::from_path(path)) {
                (true, _) if !has_page => bail!(
                    "cannot write {name}: only `pctl sanity` writes a page; use .svg for a picture"
                ),
                (false, Err(why)) if has_page => bail!("{why}, or .html for the whole report"),
                (false, Err(why)) => return Err(why.into()),
                _ => {}
            }
            if (self.certificate.as_ref()).is_some_and(|other| same_destination(other, path)) {
                bail!("cannot write {name}: it is the certificate");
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
        let (outcome, certificate) = (answer.outcome(), self.certificate.as_ref());
        let certified = certificate.map_or(Ok(()), |path| save_certificate(outcome, path));
        // All is exported before anything is written, since a result lists the exports' warnings.
        let (formula, mut exports) = (specification.map(Specification::formula), Vec::new());
        let (pages, models): (Vec<_>, Vec<_>) = self.outputs.iter().partition(|path| is_page(path));
        for path in models {
            let (name, format) = (path.display(), Format::from_path(path)?);
            if format == Format::Json {
                exports.push((path, None));
                continue;
            }
            let file = match (formula, &outcome.model, outcome.ordinary_model()) {
                (Some(formula), Some(model), _) => export(model, formula, format)?,
                (Some(formula), _, Some(chain)) => export_chain(chain, formula, format)?,
                _ => {
                    not_written(path, "there is no model");
                    continue;
                }
            };
            for (atom, label) in &file.renamed {
                output::warn(format_args!("in {name}, `{atom}` is called `{label}`"));
            }
            for warning in &file.warnings {
                output::warn(format_args!("{name}: {warning}"));
            }
            exports.push((path, Some(file)));
        }
        for (path, file) in exports {
            match file {
                Some(file) => file.write(path)?,
                None => write(path, &self.json_text(answer, specification))?,
            }
        }
        for path in pages {
            match answer.page(self.caveat(outcome, specification).as_deref()) {
                Some(page) => write(path, &page?)?,
                None => not_written(path, "the analysis had not begun"),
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
    fn caveat(&self, outcome: &Outcome, specification: Option<&Specification>) -> Option<String> {
        match (outcome.status, self.has_declarations) {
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
        if self.json {
            return output::print(&self.json_text(answer, specification)).map(|()| answer.exit());
        }
        let mut text = answer.text(specification)?;
        text.extend(specification.map(describe::skipped));
        let caveat = self.caveat(answer.outcome(), specification);
        text.extend(caveat.map(|line| format!("\n{line}\n")));
        if self.statistics {
            text += &describe::statistics(&answer.outcome().statistics);
        }
        output::print(&text).map(|()| answer.exit())
    }

    fn json_text(&self, answer: &impl Answer, specification: Option<&Specification>) -> String {
        let (outcome, mut object) = (answer.outcome(), answer.json());
        let skipped = specification.map_or(json!([]), input::skipped_json);
        let proviso = Proviso::of(specification, outcome.consistent());
        object.insert("complete".into(), proviso.is_complete.into());
        object.insert("skipped".into(), skipped);
        if let Some(specification) = specification.filter(|_| outcome.size().is_some()) {
            object.insert("expressions".into(), input::expressions_json(specification));
        }
        if let Some(caveat) = self.caveat(outcome, specification) {
            object.insert("caveat".into(), caveat.into());
        }
        if self.statistics {
            object.insert("statistics".into(), outcome.statistics.to_json());
        }
        crate::json::render(object.into())
    }
}

fn save_certificate(outcome: &Outcome, path: &Path) -> anyhow::Result<()> {
    let cause = match (&outcome.certificate, &outcome.uncertified) {
        (Some(certificate), _) => {
            let text = certificate.to_json();
            if text.len() > MAX_FILE_BYTES {
                format!("the proof passes the limit of {} MiB", MAX_FILE_BYTES >> 20)
            } else if let Err(limit) = Certificate::from_json(&text) {
                format!("the proof could not be read again: {limit}")
            } else {
                return write(path, &text);
            }
        }
        (None, Some(reason)) => format!("there is no model, but the proof is unfinished: {reason}"),
        (None, None) => format!(
            "the answer is `{}`, and only `unsat` has a certificate",
            outcome.status.name()
        ),
    };
    not_written(path, &cause);
    Ok(())
}

fn write(path: &Path, text: &str) -> anyhow::Result<()> {
    let written = write_atomically(path, text.as_bytes());
    written.with_context(|| format!("cannot write {}", path.display()))
}

fn not_written(path: &Path, cause: &str) {
    output::warn(format_args!("{} is not written: {cause}", path.display()));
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
