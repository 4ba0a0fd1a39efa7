//! A family as its TOML file has it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use pctl_solve::ChainKind;
use serde::Deserialize;
use toml::Spanned;

use super::instance::NO_MINIMUM;
use super::{Body, Declarations, Family, Grid};
use crate::Error;
use crate::definition::{Definition, read_name};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FamilyFile {
    name: Spanned<String>,
    #[serde(default)]
    description: String,
    chain: Option<Spanned<String>>,
    pub bound: Option<Spanned<toml::Value>>,
    /// An expression, or a table with one for each kind of chain.
    pub minimum: Option<Spanned<toml::Value>>,
    /// That table, with the places of its expressions.
    #[serde(skip)]
    pub minima: Vec<(ChainKind, Spanned<toml::Value>)>,
    pub expected: Option<Spanned<toml::Value>>,
    pub template: Spanned<String>,
    /// Templates of lists with commas.
    pub inputs: Option<Spanned<String>>,
    pub assume: Option<Spanned<String>>,
    #[serde(default)]
    pub parameters: Declarations,
}

/// What can be read of a family whose other keys are missing.
#[derive(Deserialize)]
struct Outline {
    #[serde(default)]
    parameters: Declarations,
}

impl Family {
    pub(crate) fn from_definition(definition: Definition) -> Result<Self, Error> {
        if definition.is_suite()? {
            let message = "this is a suite, and a family is needed here";
            return Err(definition.source.file_error(message).into());
        }
        let Outline { parameters } = definition.parse()?;
        check_order(&parameters, &definition)?;
        let mut file: FamilyFile = definition.parse()?;
        if (file.minimum.as_ref()).is_some_and(|minimum| minimum.get_ref().is_table()) {
            file.minima = read_minima(&definition)?;
        }
        let (source, name) = (definition.source, file.name.get_ref());
        if name.is_empty() || name.trim() != name || name.contains(char::is_control) {
            let rule = "the name must be one line of text, with no space at either end";
            return Err(source.error(file.name.span(), rule).into());
        }
        if file.bound.is_none() && file.expected.is_none() {
            return Err(source.error(0..0, "missing key `bound`").into());
        }
        if let Some((minimum, _)) = file.minimum.as_ref().zip(file.inputs.as_ref()) {
            return Err(source.error(minimum.span(), NO_MINIMUM).into());
        }
        let chain = file.chain.as_ref().map(|name| read_name(name, &source));
        let source = Arc::new(source);
        Ok(Self {
            name: name.clone(),
            description: file.description.clone(),
            grid: Grid::new(&file.parameters, &source)?,
            chain: chain.transpose()?.unwrap_or_default(),
            source,
            body: Body::Template(Arc::new(file)),
            reading: Arc::default(),
        })
    }
}

impl FamilyFile {
    pub fn first_parameter(&self) -> Range<usize> {
        let names = self.parameters.keys().map(Spanned::span);
        names.min_by_key(|span| span.start).unwrap_or_default()
    }

    /// The parameters that are called seeds or, if none is, those that `random` is given.
    pub fn seeds(&self) -> Vec<&str> {
        let names = self.parameters.keys().map(|name| name.get_ref().as_str());
        let is_named = |name: &&str| name.to_lowercase().contains("seed");
        if names.clone().any(|name| is_named(&name)) {
            return names.filter(is_named).collect();
        }
        let calls = self.template.get_ref().split("random(").skip(1);
        let arguments = calls.filter_map(|rest| rest.split(')').next());
        let words = Vec::from_iter(arguments.flat_map(words));
        names.filter(|name| words.contains(name)).collect()
    }
}

/// The names and numbers in a piece of a template.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
}

fn read_minima(definition: &Definition) -> Result<Vec<(ChainKind, Spanned<toml::Value>)>, Error> {
    #[derive(Deserialize)]
    struct Outline {
        minimum: BTreeMap<Spanned<String>, Spanned<toml::Value>>,
    }
    let Outline { minimum } = definition.parse()?;
    let read = |(kind, size)| Ok((read_name(&kind, &definition.source)?, size));
    minimum.into_iter().map(read).collect()
}

/// TOML makes a parameter of every key below `[parameters]`, so a `minimum` there would be ignored.
fn check_order(parameters: &Declarations, definition: &Definition) -> Result<(), Error> {
    let keys: toml::Table = definition.parse()?;
    let is_misplaced = |key: &&Spanned<String>| {
        let key = key.get_ref().as_str();
        ["name", "bound", "minimum", "template"].contains(&key) && !keys.contains_key(key)
    };
    let Some(key) = parameters.keys().find(is_misplaced) else {
        return Ok(());
    };
    let message = format!("`{key}` is a key of the family; move it above `[parameters]`");
    Err(definition.source.error(key.span(), message).into())
}
