//! Suites: which members of which families to solve, how, and within which limits.

use std::num::NonZero;
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use pctl_ast::{Source, SourceError};
use pctl_solve::{Encoding, Options, Technique};
use serde::Deserialize;
use toml::Spanned;

use crate::definition::Definition;
use crate::family::Declarations;
use crate::{Configuration, Error, Family, Question};

const DEFAULT_MEMORY_MIB: u64 = 4096;

/// A benchmark, read from TOML. A family alone is a suite with the default settings.
#[derive(Debug, Clone)]
pub struct Suite {
    description: String,
    pub(crate) families: Vec<Family>,
    groups: Vec<Group>,
    rules: Rules,
}

/// Settings that replace those of a suite. What is left empty stays as the suite has it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Overrides {
    /// Parameter values, as for [`Family::set`], for every family that has the parameter.
    pub values: Vec<(String, String)>,
    /// The encodings.
    pub encodings: Vec<Encoding>,
    /// The names of the backends.
    pub backends: Vec<String>,
    /// What is asked.
    pub question: Option<Question>,
    /// The most threads of one job.
    pub threads: Option<NonZero<usize>>,
    /// The techniques to switch off.
    pub without: Vec<Technique>,
    /// The time limit of one job, or `Some(None)` for no limit.
    pub timeout: Option<Option<Duration>>,
    /// The memory limit of one job, in MiB.
    pub memory: Option<NonZero<u64>>,
    /// How often each job is run.
    pub repeat: Option<NonZero<usize>>,
    /// Whether to skip the larger members of a family after one has reached a limit.
    pub skip_larger: Option<bool>,
}

/// What holds for every job of a suite.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rules {
    pub timeout: Option<Duration>,
    pub memory_mib: u64,
    pub repeat: usize,
    pub skip_larger: bool,
}

/// One `[[configurations]]` entry: each of its encodings on each of its backends.
#[derive(Debug, Clone)]
struct Group {
    encodings: Vec<Encoding>,
    backends: Vec<String>,
    question: Question,
    threads: Option<NonZero<usize>>,
    without: Vec<Technique>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct SuiteFile {
    #[serde(rename = "name")]
    _name: Option<String>,
    #[serde(default)]
    description: String,
    timeout: Option<Spanned<toml::Value>>,
    memory: Option<NonZero<u64>>,
    repeat: Option<NonZero<usize>>,
    #[serde(default)]
    skip_larger: bool,
    families: Vec<FamilyEntry>,
    #[serde(default)]
    configurations: Vec<GroupEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FamilyEntry {
    family: Spanned<String>,
    #[serde(default)]
    parameters: Declarations,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct GroupEntry {
    encodings: Vec<Spanned<String>>,
    backends: Vec<String>,
    question: Question,
    threads: Option<NonZero<usize>>,
    without: Vec<Spanned<String>>,
}

impl Suite {
    /// Reads a suite or family file or, if there is no such file, the shipped one of that name.
    pub fn load(name: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_definition(Definition::find(name.as_ref(), Some(Path::new("")))?)
    }

    /// The suite or family of this name that is built in, whatever files there are.
    pub fn shipped(name: &str) -> Result<Self, Error> {
        Self::from_definition(Definition::find(name.as_ref(), None)?)
    }

    fn from_definition(definition: Definition) -> Result<Self, Error> {
        let source = definition.source.clone();
        if !definition.is_suite()? {
            let family = Family::from_definition(definition)?;
            let description = family.description().to_owned();
            return Self::new(
                SuiteFile {
                    description,
                    ..SuiteFile::default()
                },
                vec![family],
                &source,
            );
        }
        let file: SuiteFile = definition.parse()?;
        let mut families = Vec::new();
        for entry in &file.families {
            let at_entry = |message: String| source.error(entry.family.span(), message);
            let name = Path::new(entry.family.get_ref());
            let found = Definition::find(name, definition.folder.as_deref());
            let found = found.map_err(|error| at_entry(error.to_string()))?;
            let mut family = Family::from_definition(found)?;
            family.grid.replace(&entry.parameters, &source)?;
            if !entry.parameters.is_empty() {
                family.grid.members().map_err(at_entry)?;
            }
            families.push(family);
        }
        if families.is_empty() {
            return Err(source.file_error("the suite lists no families").into());
        }
        Self::new(file, families, &source)
    }

    fn new(mut file: SuiteFile, families: Vec<Family>, source: &Source) -> Result<Self, Error> {
        if file.configurations.is_empty() {
            file.configurations.push(GroupEntry::default());
        }
        let groups = file
            .configurations
            .into_iter()
            .map(|entry| Group::new(entry, source));
        let timeout = match &file.timeout {
            Some(value) => read_timeout(value, source)?,
            None => Options::default().timeout,
        };
        Ok(Self {
            description: file.description,
            families,
            groups: groups.collect::<Result<_, _>>()?,
            rules: Rules {
                timeout,
                memory_mib: file.memory.map_or(DEFAULT_MEMORY_MIB, NonZero::get),
                repeat: file.repeat.map_or(1, NonZero::get),
                skip_larger: file.skip_larger,
            },
        })
    }

    /// What the suite is about, if its file says.
    pub fn description(&self) -> &str {
        &self.description
    }

    pub(crate) fn rules(&self, overrides: &Overrides) -> Rules {
        Rules {
            timeout: overrides.timeout.unwrap_or(self.rules.timeout),
            memory_mib: overrides.memory.map_or(self.rules.memory_mib, NonZero::get),
            repeat: overrides.repeat.map_or(self.rules.repeat, NonZero::get),
            skip_larger: overrides.skip_larger.unwrap_or(self.rules.skip_larger),
        }
    }

    /// Every pairing that is asked for, possible or not.
    pub(crate) fn configurations(&self, overrides: &Overrides) -> Vec<Configuration> {
        let mut configurations = Vec::new();
        for (index, group) in self.groups.iter().enumerate() {
            let encodings = or(&overrides.encodings, &group.encodings).iter();
            let applies = |e| group.encodings.contains(e) || self.stand_in(e) == Some(index);
            let without = or(&overrides.without, &group.without).iter();
            let mut without: Vec<_> = without.map(Technique::to_string).collect();
            without.sort();
            without.dedup();
            for encoding in encodings.filter(|&encoding| applies(encoding)) {
                let backends = or(&overrides.backends, &group.backends).iter();
                configurations.extend(backends.map(|backend| Configuration {
                    encoding: encoding.to_string(),
                    backend: backend.clone(),
                    chain: crate::configuration::simple(),
                    question: overrides.question.unwrap_or(group.question),
                    threads: overrides.threads.or(group.threads).map(NonZero::get),
                    without: without.clone(),
                }));
            }
        }
        configurations
    }

    /// The entry whose settings an encoding takes if the suite does not list it: the first with an
    /// encoding of the same logic, so that the two can be compared, or else the first of all.
    fn stand_in(&self, encoding: &Encoding) -> Option<usize> {
        let first_with = |wanted: &dyn Fn(&Encoding) -> bool| {
            let mut groups = self.groups.iter();
            groups.position(|group| group.encodings.iter().any(wanted))
        };
        let is_listed = first_with(&|other| other == encoding).is_some();
        (!is_listed).then(|| first_with(&|other| other.logic() == encoding.logic()).unwrap_or(0))
    }
}

impl Group {
    fn new(entry: GroupEntry, source: &Source) -> Result<Self, SourceError> {
        let defaults = Options::default();
        Ok(Self {
            encodings: or(&read_names(&entry.encodings, source)?, &[defaults.encoding]).to_vec(),
            backends: or(&entry.backends, &[defaults.backend.name().to_owned()]).to_vec(),
            question: entry.question,
            threads: entry.threads,
            without: read_names(&entry.without, source)?,
        })
    }
}

fn or<'a, T>(chosen: &'a [T], fallback: &'a [T]) -> &'a [T] {
    if chosen.is_empty() { fallback } else { chosen }
}

fn read_names<T: FromStr<Err = String>>(
    names: &[Spanned<String>],
    source: &Source,
) -> Result<Vec<T>, SourceError> {
    let read = |name: &Spanned<String>| {
        T::from_str(name.get_ref()).map_err(|cause| source.error(name.span(), cause))
    };
    names.iter().map(read).collect()
}

fn read_timeout(
    value: &Spanned<toml::Value>,
    source: &Source,
) -> Result<Option<Duration>, SourceError> {
    let seconds = match value.get_ref() {
        toml::Value::String(text) if text == "none" => return Ok(None),
        toml::Value::Integer(seconds) => *seconds as f64,
        other => other.as_float().unwrap_or(0.0),
    };
    match seconds > 0.0 {
        true => Ok(Duration::try_from_secs_f64(seconds).ok()),
        false => Err(source.error(
            value.span(),
            "give a number of seconds above 0, or \"none\"",
        )),
    }
}
