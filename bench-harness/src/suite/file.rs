//! A suite as its TOML file has it.

use std::num::NonZero;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use pctl_ast::{Source, SourceError};
use pctl_solve::{ChainKind, MAX_BOUND, Options};
use serde::Deserialize;
use toml::Spanned;

use super::{Entry, Group, Rules, Suite, or};
use crate::definition::{Definition, read_name};
use crate::escape::one_line;
use crate::family::Declarations;
use crate::{Error, Family, Question};

const DEFAULT_MEMORY_MIB: u64 = 4096;

type Name = Spanned<String>;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct SuiteFile {
    #[serde(rename = "name")]
    _name: Option<String>,
    #[serde(default)]
    description: String,
    timeout: Option<Spanned<toml::Value>>,
    cpu_limit: Option<Spanned<toml::Value>>,
    memory: Option<NonZero<u64>>,
    repeat: Option<NonZero<usize>>,
    #[serde(default)]
    skip_larger: bool,
    chain: Option<Spanned<String>>,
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
    chain: Option<Spanned<String>>,
    bound: Option<Spanned<NonZero<usize>>>,
    expected: Option<Spanned<String>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct GroupEntry {
    name: String,
    encodings: Vec<Spanned<String>>,
    backends: Vec<String>,
    chain: Option<Spanned<String>>,
    question: Option<Question>,
    threads: Option<NonZero<usize>>,
    without: Vec<Spanned<String>>,
}

impl Suite {
    /// One family with the default settings.
    pub(super) fn of(family: Family) -> Result<Self, Error> {
        let file = SuiteFile {
            description: family.description().to_owned(),
            ..SuiteFile::default()
        };
        let entry = Entry {
            family,
            bound: None,
            expected: None,
            chain: None,
        };
        Self::new(file, vec![entry], &Source::new("", ""))
    }

    pub(super) fn from_definition(definition: Definition) -> Result<Self, Error> {
        if !definition.is_suite()? {
            return Self::of(Family::from_definition(definition)?);
        }
        let file: SuiteFile = definition.parse()?;
        let (source, folder) = (Arc::new(definition.source), definition.folder.as_deref());
        if file.families.is_empty() {
            return Err(source.file_error("the suite lists no families").into());
        }
        let chain = read_chain(&file.chain, &source)?;
        let entries = (file.families.iter()).map(|entry| entry.read(chain, &source, folder));
        let entries = entries.collect::<Result<_, _>>()?;
        Self::new(file, entries, &source)
    }

    fn new(mut file: SuiteFile, entries: Vec<Entry>, source: &Source) -> Result<Self, Error> {
        if file.configurations.is_empty() {
            file.configurations.push(GroupEntry::default());
        }
        let groups = file.configurations.iter().map(|entry| entry.read(source));
        let timeout = match &file.timeout {
            Some(value) => read_timeout(value, source)?,
            None => Options::default().timeout,
        };
        let cpu_limit = file.cpu_limit.as_ref().map(|it| read_timeout(it, source));
        Ok(Self {
            has_timeout: file.timeout.is_some(),
            groups: groups.collect::<Result<_, _>>()?,
            description: file.description,
            entries,
            rules: Rules {
                timeout,
                cpu_limit: cpu_limit.transpose()?.flatten(),
                memory_mib: file.memory.map_or(DEFAULT_MEMORY_MIB, NonZero::get),
                repeat: file.repeat.map_or(1, NonZero::get),
                skip_larger: file.skip_larger,
            },
        })
    }
}

impl FamilyEntry {
    fn read(
        &self,
        chain_of_suite: Option<ChainKind>,
        source: &Arc<Source>,
        folder: Option<&Path>,
    ) -> Result<Entry, Error> {
        let at_entry = |message: String| Error::from(source.error(self.family.span(), message));
        let name = Path::new(self.family.get_ref());
        let mut family = Family::find(name, folder, |error| at_entry(error.to_string()))?;
        family.grid.replace(&self.parameters, source)?;
        if !self.parameters.is_empty() {
            family.grid.members().map_err(at_entry)?;
        }
        if let Some(bound) = (self.bound.as_ref()).filter(|it| it.get_ref().get() > MAX_BOUND) {
            let rule = format!("the bound is over the limit of {MAX_BOUND}");
            return Err(source.error(bound.span(), rule).into());
        }
        let answer = |name: &Spanned<String>| {
            let rule = |_| source.error(name.span(), "expected \"sat\" or \"unsat\"");
            name.get_ref().parse().map_err(rule)
        };
        Ok(Entry {
            family,
            bound: self.bound.as_ref().map(|bound| *bound.get_ref()),
            expected: self.expected.as_ref().map(answer).transpose()?,
            chain: read_chain(&self.chain, source)?.or(chain_of_suite),
        })
    }
}

impl GroupEntry {
    fn read(&self, source: &Source) -> Result<Group, SourceError> {
        let defaults = Options::default();
        Ok(Group {
            name: one_line(&self.name),
            encodings: or(&read_names(&self.encodings, source)?, &[defaults.encoding]).to_vec(),
            backends: self.backends.clone(),
            chain: read_chain(&self.chain, source)?,
            question: self.question,
            threads: self.threads,
            without: read_names(&self.without, source)?,
        })
    }
}

fn read_chain(name: &Option<Name>, source: &Source) -> Result<Option<ChainKind>, SourceError> {
    name.as_ref().map(|it| read_name(it, source)).transpose()
}

fn read_names<T: FromStr<Err = String>>(
    names: &[Spanned<String>],
    source: &Source,
) -> Result<Vec<T>, SourceError> {
    names.iter().map(|name| read_name(name, source)).collect()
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
    let rule = "give a number of seconds above 0, or \"none\"";
    match seconds > 0.0 {
        true => Ok(Duration::try_from_secs_f64(seconds).ok()),
        false => Err(source.error(value.span(), rule)),
    }
}
