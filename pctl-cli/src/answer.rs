//! Delivers the answer of a search: as text or JSON, and to files.

use std::iter::zip;
use std::path::{Path, PathBuf};

use anyhow::bail;
use clap::Args;
use pctl_ast::Specification;
use pctl_ast::limits::MAX_FILE_BYTES;
use pctl_model::{
    CheckError, Export, FileError, Format, export, export_chain, export_controller, export_parts,
};
use pctl_solve::{Certificate, Outcome, Reason, Status};
use serde_json::{Map, Value};

use crate::components::Verdict;
use crate::destination::{self, is_page, not_written, same_destination, same_file, write};
use crate::input::{self, Input};
use crate::proviso::Proviso;
use crate::sanity::page::{self, Chapter};
use crate::{Exit, components, describe, environment, output};

/// What a search found, ready to be shown.
pub trait Answer {
    /// Whether it can be written as a page of HTML.
    fn has_page() -> bool
    where
        Self: Sized,
    {
        false
    }

    fn outcome(&self) -> &Outcome;
    fn json(&self) -> Map<String, Value>;
    /// Without what has been printed already.
    fn text(&self, specification: Option<&Specification>) -> anyhow::Result<String>;
    fn exit(&self) -> Exit;

    /// Whether more time may add to it.
    fn is_open(&self) -> bool {
        self.outcome().reason == Some(Reason::Timeout)
    }

    /// Its part of a page, whose anchors start with `prefix`.
    fn chapter(&self, _caveat: Option<&str>, _prefix: &str) -> Option<anyhow::Result<Chapter>> {
        None
    }

    /// Makes a partial answer the last, given the limit and the sizes that are ruled out by now.
    fn end_early(&mut self, _reason: Reason, _ruled_out: usize) {}
}

/// The answer for a property file, or for one component of a FRET export.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub answer: &'a dyn Answer,
    /// Missing if the time ran out while it was read. Then there is no other part.
    pub specification: Option<&'a Specification>,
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
    /// Whether the user wants no model beyond `--bound`.
    #[arg(skip)]
    pub has_bound: bool,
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

    /// Writes the files.
    pub fn save(&self, parts: &[Part]) -> anyhow::Result<()> {
        let certificate = self.certificate.as_ref();
        let certified = certificate.map_or(Ok(()), |path| save_certificate(parts, path));
        // All is exported before anything is written, since a result lists the exports' warnings.
        let (pages, others): (Vec<_>, Vec<_>) = self.outputs.iter().partition(|path| is_page(path));
        let (mut results, mut models) = (Vec::new(), Vec::new());
        for path in others {
            let format = Format::from_path(path)?;
            if format == Format::Json {
                results.push(path);
                continue;
            }
            for (index, part) in parts.iter().enumerate() {
                let path = match part.specification.filter(|_| parts.len() > 1) {
                    Some(own) => destination::of_component(path, index, components::name(own)),
                    None => path.clone(),
                };
                let file = export_model(*part, &path, format, self.has_bound)?;
                models.extend(file.map(|file| (path, file)));
            }
        }
        for (path, file) in models {
            file.write(&path)?;
            if parts.len() > 1 {
                output::note(format_args!(
                    "Wrote {}.",
                    output::one_line(&path.to_string_lossy())
                ));
            }
        }
        for path in results {
            write(path, &self.json_text(parts))?;
        }
        for path in pages {
            let chapters = zip(parts, 1..).map(|(part, number)| {
                let prefix = (parts.len() > 1).then(|| format!("component-{number}-"));
                let caveat = self.caveat(*part);
                (part.answer).chapter(caveat.as_deref(), &prefix.unwrap_or_default())
            });
            let chapters = chapters.map(Option::transpose);
            match page::render(&verdicts(parts), chapters.collect::<Result<_, _>>()?) {
                Some(page) => write(path, &page)?,
                None => not_written(path, "the analysis had not begun"),
            }
        }
        certified
    }

    /// A file that cannot be written does not cost the user the answer.
    pub fn save_and_print(&self, parts: &[Part]) -> anyhow::Result<Exit> {
        let saved = self.save(parts);
        let exit = self.print(parts)?;
        saved.map(|()| exit)
    }

    /// What a model may owe to the lack of declarations, or the lack of a model to them.
    fn caveat(&self, part: Part) -> Option<String> {
        let specification = part.specification?;
        let outcome = part.answer.outcome();
        match (outcome.status, self.has_declarations) {
            (Status::Sat, false) => describe::undeclared(specification),
            (Status::Unknown, false) if outcome.consistent() == Some(true) => {
                describe::undeclared(specification)
            }
            (Status::Unsat | Status::NoModel, declared) => {
                describe::assumed(specification, declared)
            }
            _ => None,
        }
    }

    /// Prints the answer, and gives the exit status that goes with it.
    pub fn print(&self, parts: &[Part]) -> anyhow::Result<Exit> {
        let text = match parts {
            _ if self.json => self.json_text(parts),
            [only] => self.text(*only)?,
            _ => {
                let texts = parts.iter().map(|it| self.text(*it));
                let texts = texts.collect::<Result<Vec<_>, _>>()?;
                components::text(&verdicts(parts), texts)
            }
        };
        output::print(&text).map(|()| components::exit(parts.iter().map(|it| it.answer.exit())))
    }

    fn text(&self, part: Part) -> anyhow::Result<String> {
        let mut text = part.answer.text(part.specification)?;
        text.extend(part.specification.map(describe::skipped));
        text.extend(self.caveat(part).map(|line| format!("\n{line}\n")));
        if self.statistics {
            text += &describe::statistics(&part.answer.outcome().statistics);
        }
        Ok(text)
    }

    fn json_text(&self, parts: &[Part]) -> String {
        let specifications = Vec::from_iter(parts.iter().filter_map(|it| it.specification));
        let objects = parts.iter().map(|it| self.json(*it)).collect();
        crate::json::render(components::json(&specifications, objects).into())
    }

    fn json(&self, part: Part) -> Map<String, Value> {
        let (outcome, mut object) = (part.answer.outcome(), part.answer.json());
        let specification = part.specification;
        let skipped = specification.map_or(Vec::new(), input::skipped_json);
        let proviso = Proviso::of(specification, outcome.consistent());
        object.insert("complete".into(), proviso.is_complete.into());
        object.insert("skipped".into(), skipped.into());
        environment::add_keys(&mut object, specification);
        let has_model = outcome.consistent() == Some(true);
        if let Some(specification) = specification.filter(|_| has_model) {
            object.insert("expressions".into(), input::expressions_json(specification));
        }
        if let Some(caveat) = self.caveat(part) {
            object.insert("caveat".into(), caveat.into());
        }
        if self.statistics {
            object.insert("statistics".into(), outcome.statistics.to_json());
        }
        object
    }
}

fn verdicts<'a>(parts: &[Part<'a>]) -> Vec<Verdict<'a>> {
    let verdict = |it: &Part<'a>| Some((it.specification?, it.answer.outcome().consistent()));
    parts.iter().filter_map(verdict).collect()
}

fn export_model(
    part: Part,
    path: &Path,
    format: Format,
    has_bound: bool,
) -> anyhow::Result<Option<Export>> {
    let (name, outcome) = (path.display(), part.answer.outcome());
    let formula = part.specification.map(Specification::formula);
    let file = match (formula, &outcome.model, outcome.ordinary_model()) {
        (Some(formula), Some(model), _) => export(model, formula, format),
        (Some(formula), _, Some(chain)) => export_chain(chain, formula, format),
        (Some(formula), ..) if let Some(controller) = &outcome.controller => {
            export_controller(controller, formula, format)
        }
        (Some(formula), ..) if !has_bound && let Some(parts) = &outcome.parts => {
            export_parts(parts, formula, format)
        }
        (Some(formula), ..) if !has_bound && let Some(witness) = &outcome.ordinary => {
            export_chain(witness, formula, format)
        }
        _ => {
            not_written(path, "there is no model");
            return Ok(None);
        }
    };
    let file = match file {
        Err(FileError::Check(CheckError::Limit(limit))) if outcome.model.is_none() => {
            not_written(path, &limit);
            return Ok(None);
        }
        file => file?,
    };
    for (atom, label) in &file.renamed {
        output::warn(format_args!("in {name}, `{atom}` is called `{label}`"));
    }
    for warning in &file.warnings {
        output::warn(format_args!("{name}: {warning}"));
    }
    Ok(Some(file))
}

/// One component without a model refutes the whole, so the first proof is written.
fn save_certificate(parts: &[Part], path: &Path) -> anyhow::Result<()> {
    let outcomes = parts.iter().map(|it| it.answer.outcome());
    let outcome = outcomes.min_by_key(|it| (it.certificate.is_none(), it.status != Status::Unsat));
    let outcome = outcome.expect("there is a part");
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
