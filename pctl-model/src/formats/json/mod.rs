//! Models and results in JSON. Later releases add keys, and never change or drop one.

mod kind;

use std::collections::BTreeSet;

use pctl_ast::{Allowance, Source, SourceError, Stop};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

use super::{FileError, Format, Kind, MOST_LISTED, too_large_to_list};
use crate::import::Author;
use crate::{CheckError, Controller, Imported, Parts, SimpleChain};

/// The `version` of a result with an ordinary chain, which is the newest that this release reads.
const ORDINARY_VERSION: u64 = 2;

/// The keys that tell a result from a bare model.
#[derive(Deserialize)]
#[serde(expecting = "a result or a model, which is an object")]
struct Envelope {
    version: Option<u64>,
    status: Option<String>,
    expressions: Option<BTreeSet<String>>,
    model: Option<IgnoredAny>,
    controller: Option<IgnoredAny>,
    witness: Option<IgnoredAny>,
    parts: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct WithWitness {
    witness: Parts,
}

#[derive(Deserialize)]
struct WithController {
    controller: Controller,
}

#[derive(Deserialize)]
struct ResultObject<Model> {
    model: Option<Model>,
}

pub(super) fn write(model: &impl Serialize) -> String {
    format!("{:#}\n", serde_json::json!(model))
}

/// Under its key, which tells it from a chain.
pub(super) fn write_controller(controller: &Controller) -> String {
    write(&serde_json::json!({"controller": controller}))
}

/// Reads the simple chain in the result of a search, or one by itself.
///
/// An ordinary chain is an error here. [`read_model`](crate::read_model) reads both kinds.
pub fn parse_json(source: &Source) -> Result<SimpleChain, SourceError> {
    let envelope: Envelope = parse(source)?;
    if envelope.has_only_a_controller() {
        return Err(source
            .file_error("this is a controller, not a simple chain; read it with `read_model`"));
    } else if envelope.kind(source)? == Kind::Simple {
        return envelope.model(source);
    }
    envelope.model::<IgnoredAny>(source)?;
    let subject = match envelope.version {
        Some(version) => format!("this result has version {version}, so its model"),
        None => "this model".into(),
    };
    Err(source.file_error(format!(
        "{subject} is an ordinary chain, not a simple one; read it with `read_model`"
    )))
}

pub(super) fn import(source: &Source, stop: &Stop) -> Result<Imported, FileError> {
    let envelope: Envelope = parse(source)?;
    let mut parts = None;
    let chain = match envelope.kind(source)? {
        // Only `"init"` can tell that no step returns.
        _ if envelope.has_only_a_controller() => {
            let WithController { controller } = parse(source)?;
            let listed = controller.list_without_returns(MOST_LISTED, stop);
            stop.check().map_err(CheckError::from)?;
            listed.ok_or_else(too_large_to_list)?
        }
        _ if let Some(witness) = envelope.witness(source)? => {
            parts.insert(witness).chains()[0].clone()
        }
        Kind::Simple => envelope.model::<SimpleChain>(source)?.real_chain(stop)?,
        Kind::Ordinary => envelope.model(source)?,
    };
    let author = match envelope {
        Envelope { status: None, .. } => Author::Complete,
        Envelope { expressions, .. } => Author::Search(expressions),
    };
    Ok(Imported {
        parts: parts.filter(|it| it.chains().len() > 1),
        ..Imported::new(chain, source.name(), Format::Json, author)
    })
}

impl Envelope {
    fn has_only_a_controller(&self) -> bool {
        self.model.is_none() && self.controller.is_some()
    }

    /// The witness of a result that has no `model`, or one by itself.
    fn witness(&self, source: &Source) -> Result<Option<Parts>, SourceError> {
        Ok(match (self.model, self.witness, self.parts) {
            (None, Some(_), _) => Some(parse::<WithWitness>(source)?.witness),
            (None, None, Some(_)) => Some(parse(source)?),
            _ => None,
        })
    }

    /// The version decides, and without one the keys of the states do.
    fn kind(&self, source: &Source) -> Result<Kind, SourceError> {
        let promised = match self.version {
            None => None,
            Some(..ORDINARY_VERSION) => Some(Kind::Simple),
            Some(ORDINARY_VERSION) => Some(Kind::Ordinary),
            Some(version) => {
                let known = format!("this release reads versions up to {ORDINARY_VERSION}");
                return Err(
                    source.file_error(format!("this result has version {version}, but {known}"))
                );
            }
        };
        let found = Kind::of_states(source, promised)?;
        if let (Some(version), Some(promised), Some(found)) = (self.version, promised, found)
            && promised != found
        {
            return Err(source.file_error(format!(
                "a result of version {version} holds {promised}, but this model is {found}"
            )));
        }
        Ok(promised.or(found).unwrap_or(Kind::Simple))
    }

    fn model<Model: DeserializeOwned>(&self, source: &Source) -> Result<Model, SourceError> {
        match (parse::<ResultObject<Model>>(source)?.model, &self.status) {
            (Some(model), _) => Ok(model),
            (None, Some(status)) => Err(source.file_error(format!(
                "this result holds no model: its status is {status:?}"
            ))),
            (None, None) => parse(source),
        }
    }
}

fn parse<'a, T: Deserialize<'a>>(source: &'a Source) -> Result<T, SourceError> {
    let _allowance = Allowance::for_text(source.text().len());
    serde_json::from_str(source.text()).map_err(|error| {
        let (line, column) = (error.line(), error.column());
        let mut full = error.to_string().replace(char::is_control, " ");
        if !error.is_data() {
            full.insert_str(0, "not valid JSON: ");
        }
        full = full
            .replace(", expected u64 at", ", expected a whole number at")
            .replace(", expected usize at", ", expected a whole number at")
            .replace(", expected i64 at", ", expected an integer at");
        let Some(message) = full.strip_suffix(&format!(" at line {line} column {column}")) else {
            return source.file_error(full);
        };
        let earlier_lines = source.text().split_inclusive('\n').take(line - 1);
        let offset = earlier_lines.map(str::len).sum::<usize>() + column.saturating_sub(1);
        source.error(offset..offset + 1, message)
    })
}
