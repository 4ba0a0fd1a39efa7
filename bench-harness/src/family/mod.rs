//! Formula families: a template and a grid of parameter values.

mod engine;
mod grid;
mod member;
mod parameters;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use pctl_ast::{Source, Stop};
use serde::Deserialize;
use toml::Spanned;

use crate::Error;
use crate::definition::Definition;
pub(crate) use grid::{Declarations, Grid};
use member::Member;
pub use parameters::Parameters;
pub(crate) use parameters::Value;

/// A scalable formula, read from TOML.
#[derive(Debug, Clone)]
pub struct Family {
    source: Arc<Source>,
    file: Arc<FamilyFile>,
    pub(crate) grid: Grid,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct FamilyFile {
    name: Spanned<String>,
    #[serde(default)]
    description: String,
    bound: Spanned<toml::Value>,
    minimum: Option<Spanned<toml::Value>>,
    template: Spanned<String>,
    #[serde(default)]
    parameters: Declarations,
}

/// One member of a family. It displays as its name, such as `broken u=10 r=4`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// The name of the family.
    pub family: String,
    /// The values that pick this member.
    pub parameters: Parameters,
    /// The largest size to try.
    pub bound: usize,
    /// The expected answer, if the family knows it.
    pub minimum: Option<Minimum>,
    /// The property file, which is known to parse.
    pub text: String,
}

/// What a family expects of the smallest model. It displays as the size or as `none`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Minimum {
    /// It has this many states, which may be more than the bound.
    Size(usize),
    /// There is no model within the bound.
    NoModel,
}

/// Whether a formula has a finite model of some size. It displays as `sat` or `unsat`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Expected {
    /// It has one.
    Sat,
    /// It has none.
    Unsat,
}

impl Family {
    /// Reads a family file or, if there is no such file, the shipped family of that name.
    pub fn load(name: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_definition(Definition::find(name.as_ref(), Some(Path::new("")))?)
    }

    /// The family of this name that is built in, whatever files there are.
    pub fn shipped(name: &str) -> Result<Self, Error> {
        Self::from_definition(Definition::find(name.as_ref(), None)?)
    }

    pub(crate) fn from_definition(definition: Definition) -> Result<Self, Error> {
        if definition.is_suite()? {
            let message = "this is a suite, and a family is needed here";
            return Err(definition.source.file_error(message).into());
        }
        check_order(&definition)?;
        let file: FamilyFile = definition.parse()?;
        let (source, name) = (definition.source, file.name.get_ref());
        if name.is_empty() || name.trim() != name || name.contains(char::is_control) {
            let rule = "the name must be one line of text, with no space at either end";
            return Err(source.error(file.name.span(), rule).into());
        }
        Ok(Self {
            grid: Grid::new(&file.parameters, &source)?,
            source: Arc::new(source),
            file: Arc::new(file),
        })
    }

    /// The name that results are recorded under.
    pub fn name(&self) -> &str {
        self.file.name.get_ref()
    }

    /// What the family is about, if its file says.
    pub fn description(&self) -> &str {
        &self.file.description
    }

    /// The names of the parameters, in the order of the file.
    pub fn parameter_names(&self) -> impl Iterator<Item = &str> {
        self.grid.names()
    }

    /// Replaces the values of a parameter by those of text such as `4`, `4,8` or `2..10`.
    pub fn set(&mut self, name: &str, values: &str) -> Result<(), Error> {
        let fault = |cause| {
            self.source
                .file_error(format!("cannot set {name}={values}: {cause}"))
        };
        Ok(self.grid.set(name, values).map_err(fault)?)
    }

    /// Every combination of parameter values. There is at least one.
    pub fn members(&self) -> Result<Vec<Parameters>, Error> {
        let names = self.file.parameters.keys().map(Spanned::span);
        let place = names.min_by_key(|span| span.start).unwrap_or_default();
        Ok(self
            .grid
            .members()
            .map_err(|cause| self.source.error(place, cause))?)
    }

    /// Generates one member, and checks that it parses.
    pub fn instance(&self, parameters: &Parameters, stop: &Stop) -> Result<Instance, Error> {
        let member = Arc::new(Member {
            family: self.clone(),
            parameters: parameters.clone(),
        });
        let generator = Arc::clone(&member);
        let generated = engine::supervise(stop, move || generator.generate())?;
        let instance =
            generated.map_err(|limit| member.error(self.file.template.span(), &limit))??;
        member.check(&instance)?;
        Ok(instance)
    }
}

/// TOML makes a parameter of every key below `[parameters]`, so a `minimum` there would be ignored.
fn check_order(definition: &Definition) -> Result<(), Error> {
    #[derive(Deserialize)]
    struct Outline {
        #[serde(default)]
        parameters: Declarations,
    }
    let keys: toml::Table = definition.parse()?;
    let is_misplaced = |key: &&Spanned<String>| {
        let key = key.get_ref().as_str();
        ["name", "bound", "minimum", "template"].contains(&key) && !keys.contains_key(key)
    };
    let Outline { parameters } = definition.parse()?;
    let Some(key) = parameters.keys().find(is_misplaced) else {
        return Ok(());
    };
    let message = format!("`{key}` is a key of the family; move it above `[parameters]`");
    Err(definition.source.error(key.span(), message).into())
}

impl Instance {
    /// Tells formulas apart, so that an edited family is not taken for the old one. It is FNV-1a
    /// of the words, behind a letter that keeps spreadsheets from reading a number.
    pub(crate) fn fingerprint(&self) -> String {
        let bytes = self
            .text
            .split_whitespace()
            .flat_map(|word| word.bytes().chain([b' ']));
        let hash = bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
        format!("h{hash:016x}")
    }
}

/// The name of a family's member, such as `broken u=10 r=4`.
pub(crate) fn member_name(family: &str, parameters: &Parameters) -> String {
    format!("{family} {parameters}").trim_end().to_owned()
}

impl fmt::Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&member_name(&self.family, &self.parameters))
    }
}

impl fmt::Display for Minimum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Size(size) => size.fmt(f),
            Self::NoModel => f.pad("none"),
        }
    }
}
