//! The JSON form of a simple chain. Later releases add keys, and never change or drop one.

use std::collections::{BTreeMap, BTreeSet};

use pctl_ast::{Rational, Source, SourceError, Stop, parse_rational};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{FileError, Format};
use crate::import::Author;
use crate::{Imported, SimpleChain, State};

/// The newest `version` of a result that this release reads.
const NEWEST_VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a model: an object with the keys `initial` and `states`")]
struct ChainObject {
    initial: usize,
    states: Vec<StateObject>,
}

/// Unknown keys are refused, since a misspelt `labels` would change the verdict unnoticed.
#[derive(Serialize, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a state: an object with the keys `real`, `left` and `right`"
)]
struct StateObject {
    real: bool,
    #[serde(default)]
    labels: BTreeSet<String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    values: BTreeMap<String, i64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    reals: BTreeMap<String, Fraction>,
    left: usize,
    right: usize,
}

/// An exact number, as a string.
struct Fraction(Rational);

impl Serialize for Fraction {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Fraction {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        parse_rational(&text).map(Self).map_err(D::Error::custom)
    }
}

/// The keys that tell a result from a bare model.
#[derive(Deserialize)]
#[serde(expecting = "a result or a model, which is an object")]
struct Envelope {
    version: Option<u64>,
    status: Option<String>,
    expressions: Option<BTreeSet<String>>,
}

#[derive(Deserialize)]
struct ResultObject {
    model: Option<SimpleChain>,
}

impl Serialize for SimpleChain {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let object = |state: State| StateObject {
            real: state.real,
            labels: state.labels,
            values: state.values,
            reals: (state.reals.into_iter())
                .map(|(name, value)| (name, Fraction(value)))
                .collect(),
            left: state.left,
            right: state.right,
        };
        let states = self.states().iter().cloned().map(object).collect();
        ChainObject {
            initial: self.initial(),
            states,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for SimpleChain {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let ChainObject { initial, states } = ChainObject::deserialize(deserializer)?;
        let state = |object: StateObject| State {
            real: object.real,
            labels: object.labels,
            values: object.values,
            reals: (object.reals.into_iter())
                .map(|(name, value)| (name, value.0))
                .collect(),
            left: object.left,
            right: object.right,
        };
        Self::new(initial, states.into_iter().map(state).collect()).map_err(D::Error::custom)
    }
}

pub(super) fn write(model: &SimpleChain) -> String {
    format!("{:#}\n", serde_json::json!(model))
}

/// Reads the model in the result of a search, or a model by itself.
pub fn parse_json(source: &Source) -> Result<SimpleChain, SourceError> {
    model_within(&parse(source)?, source)
}

fn model_within(envelope: &Envelope, source: &Source) -> Result<SimpleChain, SourceError> {
    let Envelope {
        version, status, ..
    } = envelope;
    if let Some(version) = version.filter(|version| *version > NEWEST_VERSION) {
        return Err(source.file_error(format!(
            "this result has version {version}, but this release reads versions up to {NEWEST_VERSION}"
        )));
    }
    match (parse::<ResultObject>(source)?.model, status) {
        (Some(model), _) => Ok(model),
        (None, Some(status)) => Err(source.file_error(format!(
            "this result holds no model: its status is {status:?}"
        ))),
        (None, None) => parse(source),
    }
}

pub(super) fn import(source: &Source, stop: &Stop) -> Result<Imported, FileError> {
    let envelope = parse(source)?;
    let chain = model_within(&envelope, source)?.real_chain(stop)?;
    let author = match envelope {
        Envelope { status: None, .. } => Author::Complete,
        Envelope { expressions, .. } => Author::Search(expressions),
    };
    Ok(Imported::new(chain, source.name(), Format::Json, author))
}

fn parse<'a, T: Deserialize<'a>>(source: &'a Source) -> Result<T, SourceError> {
    serde_json::from_str(source.text()).map_err(|error| {
        let (line, column) = (error.line(), error.column());
        let kind = if error.is_data() {
            ""
        } else {
            "not valid JSON: "
        };
        let mut full = format!("{kind}{error}").replace(char::is_control, " ");
        for (rust, plain) in [
            ("u64", "a whole number"),
            ("usize", "a whole number"),
            ("i64", "an integer"),
        ] {
            full = full.replace(
                &format!(", expected {rust} at"),
                &format!(", expected {plain} at"),
            );
        }
        let Some(message) = full.strip_suffix(&format!(" at line {line} column {column}")) else {
            return source.file_error(full);
        };
        let earlier_lines = source.text().split_inclusive('\n').take(line - 1);
        let offset = earlier_lines.map(str::len).sum::<usize>() + column.saturating_sub(1);
        source.error(offset..offset + 1, message)
    })
}
