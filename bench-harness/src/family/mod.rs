//! Formula families: a grid of parameter values, and a template or a list that gives each a formula.

mod doubts;
mod engine;
mod file;
mod grid;
mod instance;
mod listing;
mod member;
mod parameters;

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;
use pctl_ast::{Source, Stop};
use pctl_solve::ChainKind;

use crate::definition::Definition;
use crate::problem::Format;
use crate::{Error, Question};
use file::FamilyFile;
pub(crate) use grid::{Declarations, Grid};
pub use instance::{Expected, Instance, Minimum};
pub(crate) use instance::{Reading, member_name};
use listing::Listing;
pub(crate) use listing::{is_index, is_member_file};
use member::Member;
pub use parameters::Parameters;
pub(crate) use parameters::Value;

/// A scalable formula, read from TOML, or a list of property files.
#[derive(Debug, Clone)]
pub struct Family {
    name: String,
    description: String,
    source: Arc<Source>,
    body: Body,
    pub(crate) grid: Grid,
    /// The chain that it asks for, which its sizes count.
    pub(crate) chain: ChainKind,
    /// The constants and declarations that its formulas are read with.
    pub(crate) reading: Arc<Reading>,
}

#[derive(Debug, Clone)]
enum Body {
    Template(Arc<FamilyFile>),
    Listing(Arc<Listing>),
}

impl Family {
    /// Reads a family file or, if there is no such file, the shipped family of that name.
    /// An index, whose name ends in `.tsv`, and a single property file are families too.
    pub fn load(name: impl AsRef<Path>) -> Result<Self, Error> {
        Self::find(name.as_ref(), Some(Path::new("")), |error| error)
    }

    /// The family of this name that is built in, whatever files there are.
    pub fn shipped(name: &str) -> Result<Self, Error> {
        Self::find(name.as_ref(), None, |error| error)
    }

    /// `place` says where a name was written that leads nowhere.
    pub(crate) fn find(
        name: &Path,
        folder: Option<&Path>,
        place: impl Fn(Error) -> Error,
    ) -> Result<Self, Error> {
        match folder.map(|folder| folder.join(name)) {
            Some(path) if is_index(&path) => {
                let source = Source::read(&path).map_err(|error| place(error.into()))?;
                Self::from_index(source, &path)
            }
            Some(path) if is_member_file(&path) => Self::from_files(&[&path]).map_err(place),
            _ => Self::from_definition(Definition::find(name, folder).map_err(place)?),
        }
    }

    /// The name that results are recorded under.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the family is about, if its file says.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The names of the parameters, in the order of the file.
    pub fn parameter_names(&self) -> impl Iterator<Item = &str> {
        self.grid.names()
    }

    /// Replaces the values of a parameter by those of text such as `4`, `4,8` or `2..10`.
    pub fn set(&mut self, name: &str, values: &str) -> Result<(), Error> {
        let fault = |cause| format!("cannot set {name}={values}: {cause}");
        let set = self.grid.set(name, values).map_err(fault);
        Ok(set.map_err(|message| self.source.file_error(message))?)
    }

    /// Every combination of parameter values. There is at least one.
    pub fn members(&self) -> Result<Vec<Parameters>, Error> {
        let place = match &self.body {
            Body::Template(file) => file.first_parameter(),
            Body::Listing(_) => 0..0,
        };
        let fault = |cause| self.source.error(place, cause).into();
        self.grid.members().map_err(fault)
    }

    /// Generates one member, and checks that it parses.
    pub fn instance(&self, parameters: &Parameters, stop: &Stop) -> Result<Instance, Error> {
        let file = match &self.body {
            Body::Template(file) => file,
            Body::Listing(listing) => return listing.instance(self, parameters),
        };
        let generate = |parameters: &Parameters| Member::new(self, file, parameters).run(stop);
        let generated = generate(parameters);
        let Some(quoted) = self.grid.quoted_numbers(parameters) else {
            return generated;
        };
        match generated {
            Ok(mut instance) => {
                instance.warnings.push(quoted.message);
                Ok(instance)
            }
            // The template is not at fault if it works with the number that was meant.
            Err(_) if generate(&quoted.mended).is_ok() => Err(quoted.error(&self.source).into()),
            error => error,
        }
    }

    /// What is asked unless a suite says. An answer with no size needs no smallest model.
    pub(crate) fn question(&self, suite_expects_answer: bool) -> Question {
        let (answer, size) = match &self.body {
            Body::Template(file) => (file.expected.is_some(), file.minimum.is_some()),
            Body::Listing(listing) => listing.expects_answer_and_size(),
        };
        match (answer || suite_expects_answer) && !size {
            true => Question::Any,
            false => Question::Smallest,
        }
    }

    /// The languages of its members, with `None` for property files.
    pub(crate) fn formats(&self) -> IndexSet<Option<Format>> {
        match &self.body {
            Body::Template(_) => [None].into(),
            Body::Listing(listing) => listing.formats(),
        }
    }

    /// The parameters of which a higher value makes a larger member.
    pub(crate) fn sizes(&self) -> Vec<String> {
        let Body::Template(file) = &self.body else {
            return Vec::new();
        };
        let seeds = file.seeds();
        let sizes = self.parameter_names().filter(|name| !seeds.contains(name));
        sizes.map(Into::into).collect()
    }

    /// Whether its members are files of their own, so that each one's warnings are news.
    pub(crate) fn is_listed(&self) -> bool {
        matches!(self.body, Body::Listing(_))
    }
}
