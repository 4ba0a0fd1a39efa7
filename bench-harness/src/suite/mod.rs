//! Suites: which members of which families to solve, how, and within which limits.

mod file;

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Duration;

use itertools::Itertools;
use pctl_solve::{ChainKind, Encoding, Options, Technique};

use crate::definition::Definition;
use crate::family::{is_index, is_member_file};
use crate::problem::Format;
use crate::{Configuration, Error, Expected, Family, Question};

/// A benchmark, read from TOML. A family alone is a suite with the default settings.
#[derive(Debug, Clone)]
pub struct Suite {
    description: String,
    pub(crate) entries: Vec<Entry>,
    groups: Vec<Group>,
    rules: Rules,
    /// Whether its file sets `timeout`.
    has_timeout: bool,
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
    /// The kind of chain to look for.
    pub chain: Option<ChainKind>,
    /// The largest size to try.
    pub bound: Option<NonZero<usize>>,
    /// The names and values of constants, for every formula.
    pub constants: Vec<(String, String)>,
    /// A PRISM model, whose declarations every formula may use.
    pub declarations: Option<PathBuf>,
    /// Whether the formulas are to become constraints, whatever the encoding that solves them.
    pub(crate) is_export: bool,
    /// Skip what needs more than PCTL in every run, as the paper's encodings always do.
    pub pctl_only: bool,
    /// What is asked.
    pub question: Option<Question>,
    /// The most threads of one job.
    pub threads: Option<NonZero<usize>>,
    /// The techniques to switch off.
    pub without: Vec<Technique>,
    /// The time limit of one job, or `Some(None)` for no limit.
    pub timeout: Option<Option<Duration>>,
    /// The limit on the processor time of one job, or `Some(None)` for no limit.
    pub cpu_limit: Option<Option<Duration>>,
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
    pub cpu_limit: Option<Duration>,
    pub memory_mib: u64,
    pub repeat: usize,
    pub skip_larger: bool,
}

/// One `[[families]]` entry. What it sets replaces the family's own.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub family: Family,
    pub bound: Option<NonZero<usize>>,
    pub expected: Option<Expected>,
    chain: Option<ChainKind>,
}

/// One `[[configurations]]` entry: each of its encodings on each of its backends.
#[derive(Debug, Clone)]
struct Group {
    name: String,
    encodings: Vec<Encoding>,
    /// Empty for the default.
    backends: Vec<String>,
    chain: Option<ChainKind>,
    question: Option<Question>,
    threads: Option<NonZero<usize>>,
    without: Vec<Technique>,
}

impl Suite {
    /// Reads a suite, a family, an index or a property file. If there is no such file, it is the
    /// shipped suite or family of that name.
    pub fn load(name: impl AsRef<Path>) -> Result<Self, Error> {
        let name = name.as_ref();
        match is_index(name) || is_member_file(name) {
            true => Self::of(Family::load(name)?),
            false => Self::from_definition(Definition::find(name, Some(Path::new("")))?),
        }
    }

    /// Loads each, and gathers the property files in one last suite.
    pub fn load_all(names: &[PathBuf]) -> Result<Vec<Self>, Error> {
        let names = names.iter().map(PathBuf::as_path);
        let (files, others): (Vec<_>, Vec<_>) = names.partition(|name| is_member_file(name));
        let files = (!files.is_empty()).then(|| Self::of(Family::from_files(&files)?));
        others.into_iter().map(Self::load).chain(files).collect()
    }

    /// The suite or family of this name that is built in, whatever files there are.
    pub fn shipped(name: &str) -> Result<Self, Error> {
        Self::from_definition(Definition::find(name.as_ref(), None)?)
    }

    /// What the suite is about, if its file says.
    pub fn description(&self) -> &str {
        &self.description
    }

    pub(crate) fn rules(&self, overrides: &Overrides) -> Rules {
        let cpu_limit = overrides.cpu_limit.unwrap_or(self.rules.cpu_limit);
        // The default timeout must not come before a limit that the user has chosen.
        let room = cpu_limit.filter(|_| !self.has_timeout).unwrap_or_default();
        let timeout = self.rules.timeout.map(|it| it.max(room.saturating_mul(2)));
        Rules {
            timeout: overrides.timeout.unwrap_or(timeout),
            cpu_limit,
            memory_mib: overrides.memory.map_or(self.rules.memory_mib, NonZero::get),
            repeat: overrides.repeat.map_or(self.rules.repeat, NonZero::get),
            skip_larger: overrides.skip_larger.unwrap_or(self.rules.skip_larger),
        }
    }

    /// Every pairing that is asked for an entry's members in one format, possible or not, with
    /// its name.
    pub(crate) fn configurations(
        &self,
        entry: &Entry,
        format: Option<Format>,
        overrides: &Overrides,
    ) -> Vec<(Configuration, String)> {
        // A name says what the suite runs, so an option that runs something else must not get it.
        let as_written = Overrides {
            threads: overrides.threads,
            ..Overrides::default()
        };
        let mut named = Vec::new();
        for (index, group) in self.groups.iter().enumerate() {
            let own = self.pairings(index, entry, format, &as_written);
            for pairing in self.pairings(index, entry, format, overrides) {
                let name = own.contains(&pairing).then(|| group.name_of(&pairing));
                named.push((pairing, name.unwrap_or_default()));
            }
        }
        named
    }

    fn pairings(
        &self,
        index: usize,
        entry: &Entry,
        format: Option<Format>,
        overrides: &Overrides,
    ) -> Vec<Configuration> {
        let (group, usual) = (&self.groups[index], Options::default().backend);
        let usual = [usual.name()];
        let chosen = or(&overrides.backends, &group.backends).iter();
        let chosen = Vec::from_iter(chosen.map(String::as_str));
        let backends = or(&chosen, format.map_or(&usual, |it| it.default_backends())).iter();
        if let Some(format) = format {
            return Vec::from_iter(backends.map(|it| Configuration::for_problems(format, it)));
        }
        let chain = entry.chain.unwrap_or(entry.family.chain);
        let question = entry.family.question(entry.expected.is_some());
        let without = or(&overrides.without, &group.without).iter();
        let without = without.map(Technique::to_string).sorted().dedup();
        let pair = |encoding: &Encoding, backend: &str| Configuration {
            encoding: encoding.to_string(),
            backend: backend.into(),
            chain: overrides.chain.or(group.chain).unwrap_or(chain).to_string(),
            question: overrides.question.or(group.question).unwrap_or(question),
            threads: overrides.threads.or(group.threads).map(NonZero::get),
            without: without.clone().collect(),
        };
        let encodings = or(&overrides.encodings, &group.encodings).iter();
        encodings
            .filter(|it| group.encodings.contains(it) || self.stand_in(it) == Some(index))
            .flat_map(|encoding| backends.clone().map(|backend| pair(encoding, backend)))
            .collect()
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
    /// Its name, followed by what tells its pairings apart.
    fn name_of(&self, pairing: &Configuration) -> String {
        match (self.encodings.len(), self.backends.len()) {
            _ if self.name.is_empty() => String::new(),
            (1, 0 | 1) => self.name.clone(),
            (1, _) => format!("{} {}", self.name, pairing.backend),
            (_, 0 | 1) => format!("{} {}", self.name, pairing.encoding),
            _ => format!("{} {}/{}", self.name, pairing.encoding, pairing.backend),
        }
    }
}

impl Overrides {
    /// Whether it sets anything that only has a meaning for a formula.
    pub(crate) fn concerns_formulas(&self) -> bool {
        let has_lists = !(self.encodings.is_empty() && self.without.is_empty());
        has_lists || self.chain.is_some() || self.bound.is_some() || self.question.is_some()
    }
}

fn or<'a, T>(chosen: &'a [T], fallback: &'a [T]) -> &'a [T] {
    if chosen.is_empty() { fallback } else { chosen }
}
