//! One member of a family, and what is expected of it.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use itertools::chain;
use pctl_ast::{ParseOptions, Source, SourceError, Specification};
use pctl_solve::{ChainKind, Options};

use super::{Family, Parameters};
use crate::Overrides;
use crate::problem::Format;

pub(super) const NO_MINIMUM: &str =
    "with inputs no size is proved smallest; give `expected` instead of `minimum`";

/// One member of a family. It displays as its name, such as `broken u=10 r=4`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// The name of the family.
    pub family: String,
    /// The values that pick this member.
    pub parameters: Parameters,
    /// The kind of chain whose states `minimum` counts.
    pub chain: ChainKind,
    /// The largest size to try.
    pub bound: usize,
    /// The expected answer, if the family knows it.
    pub minimum: Option<Minimum>,
    /// Whether there is a model of some size, if the family says.
    pub expected: Option<Expected>,
    /// The property file, or the file of an exported set. It is known to parse.
    pub text: String,
    /// What `pctl solve` would warn of, and what looks like a slip in the family.
    pub warnings: Vec<String>,
    /// The names that its environment controls. No size is asked of it if there are any.
    pub inputs: Vec<String>,
    pub(crate) reading: Arc<Reading>,
    /// The bound and the minimum for the other kind of chain, if the family states them.
    pub(crate) other_chain: Option<(usize, Option<Minimum>)>,
    /// The language of `text`, if that is no property file.
    pub(crate) format: Option<Format>,
    /// Whether it is read as PCTL, and has lost requirements by that.
    pub(super) is_weakened: bool,
}

/// The constants and declarations that a text is read with.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Reading {
    pub constants: Vec<(String, String)>,
    /// The name and the text of a PRISM model.
    pub declarations: Option<(String, String)>,
    /// That of a FRET export.
    pub component: Option<String>,
    pub pctl_only: bool,
    pub inputs: Vec<String>,
    pub assume: Vec<String>,
    /// Whether the Input variables of a FRET export are left to the system.
    pub ignore_inputs: bool,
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
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Expected {
    /// It has one.
    Sat,
    /// It has none.
    Unsat,
}

impl Expected {
    pub(crate) fn of(is_satisfiable: bool) -> Self {
        if is_satisfiable {
            Self::Sat
        } else {
            Self::Unsat
        }
    }
}

impl Instance {
    /// A member of which nothing is expected yet.
    pub(super) fn new(family: &Family, parameters: &Parameters, text: String) -> Self {
        Self {
            family: family.name.clone(),
            parameters: parameters.clone(),
            chain: family.chain,
            bound: Options::default().bound,
            minimum: None,
            expected: None,
            text,
            warnings: Vec::new(),
            inputs: Vec::new(),
            reading: family.reading.clone(),
            other_chain: None,
            format: None,
            is_weakened: false,
        }
    }

    /// The properties that are named as binding its environment, each by its name or its line.
    pub fn assumed(&self) -> &[String] {
        &self.reading.assume
    }

    /// Takes lists with commas or line breaks. The one input `none` stands for no inputs at all.
    pub(super) fn name_environment(&mut self, inputs: &str, assume: &str) {
        let list = |text: &str| {
            let names = text.split([',', '\n']).map(str::trim);
            Vec::from_iter(names.filter(|it| !it.is_empty()).map(String::from))
        };
        let (inputs, assume) = (list(inputs), list(assume));
        if !inputs.is_empty() || !assume.is_empty() {
            let reading = Arc::make_mut(&mut self.reading);
            reading.ignore_inputs = inputs == ["none"];
            reading.inputs = if reading.ignore_inputs {
                Vec::new()
            } else {
                inputs
            };
            reading.assume = assume;
        }
    }

    /// This instance with the inputs of its FRET export left to the system, which may change the answer.
    pub(crate) fn without_inputs(&self) -> Self {
        let mut closed = self.clone();
        closed.name_environment("none", "");
        (closed.inputs, closed.expected) = (Vec::new(), None);
        closed
    }

    /// Tells formulas apart, so that an edited family is not taken for the old one. It is FNV-1a
    /// of the words, behind a letter that keeps spreadsheets from reading a number.
    pub(crate) fn fingerprint(&self) -> String {
        let constants = self.reading.constants.iter();
        let declarations = self.reading.declarations.iter().map(|(_, text)| text);
        let constants = constants.flat_map(|(name, value)| [name, value]);
        let texts = chain!(
            [&self.text],
            declarations,
            constants,
            &self.reading.component
        );
        let lists = [
            ("--inputs", &self.inputs),
            ("--assume", &self.reading.assume),
        ];
        let lists = (lists.into_iter())
            .flat_map(|(flag, names)| names.iter().flat_map(move |it| [flag, it]));
        let bytes = (texts
            .map(String::as_str)
            .chain(lists)
            .chain(self.is_weakened.then_some("pctl-only")))
        .flat_map(|text| text.split_whitespace())
        .flat_map(|word| word.bytes().chain([b' ']));
        let hash = bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
        format!("h{hash:016x}")
    }

    /// The largest size to try for this kind of chain.
    pub(crate) fn bound_for(&self, chain: ChainKind) -> usize {
        let other = self.other_chain.filter(|_| chain != self.chain);
        other.map_or(self.bound, |(bound, _)| bound)
    }

    /// What is expected of a search for this kind of chain. A minimum that counts the states of
    /// the other kind only says that there is a model.
    pub(crate) fn expectation(&self, chain: ChainKind) -> (Option<Minimum>, Option<Expected>) {
        let mut minima = [self.minimum, self.other_chain.and_then(|other| other.1)];
        if chain != self.chain {
            minima.reverse();
        }
        match minima {
            [None, Some(Minimum::Size(_))] => (None, self.expected.or(Some(Expected::Sat))),
            [minimum, _] => (minimum, self.expected),
        }
    }

    /// That there is no model within one bound says nothing of a larger one.
    pub(crate) fn set_bound(&mut self, new: usize) {
        let other = self.other_chain.as_mut().map(|it| (&mut it.0, &mut it.1));
        for (bound, minimum) in chain(other, [(&mut self.bound, &mut self.minimum)]) {
            minimum.take_if(|it| new > *bound && *it == Minimum::NoModel);
            *bound = new;
        }
    }

    /// Parses `source`, which is this instance's text, and keeps the warnings.
    pub(super) fn check(&mut self, source: &Source, strict: bool) -> Result<(), SourceError> {
        let mut options = self.reading.options();
        options.strict = strict;
        let specification = Specification::parse(source, &options)?;
        self.warnings.extend(specification.all_warnings());
        self.inputs = specification.inputs().to_vec();
        Ok(())
    }

    /// A sentence for the header of an exported file.
    pub(crate) fn description(&self) -> String {
        let part = self
            .is_weakened
            .then_some(", without what needs more than PCTL");
        format!("The formula is {self}{}.", part.unwrap_or_default())
    }

    /// This instance with only what PCTL can say, and warnings of what else that leaves out. What
    /// was expected of the whole is not expected of a part.
    pub(crate) fn in_pctl(&self) -> Result<Self, SourceError> {
        let mut part = self.clone();
        Arc::make_mut(&mut part.reading).pctl_only = true;
        let specification = part.reading.parse(&part.text)?;
        let known: HashSet<_> = self.warnings.iter().collect();
        part.warnings = Vec::from_iter(
            specification
                .all_warnings()
                .filter(|it| !known.contains(it)),
        );
        if !part.warnings.is_empty() {
            (part.minimum, part.expected, part.is_weakened) = (None, None, true);
            part.other_chain = part.other_chain.map(|(bound, _)| (bound, None));
        }
        Ok(part)
    }
}

impl Reading {
    pub fn new(overrides: &Overrides) -> Result<Self, SourceError> {
        let model = overrides.declarations.as_ref().map(Source::read);
        let model = model.transpose()?;
        Ok(Self {
            constants: overrides.constants.clone(),
            declarations: model.map(|model| (model.name().into(), model.text().into())),
            ..Self::default()
        })
    }

    pub fn parse(&self, text: impl Into<String>) -> Result<Specification, SourceError> {
        Specification::parse(&Source::new("generated text", text), &self.options())
    }

    fn options(&self) -> ParseOptions {
        let mut options = ParseOptions::default();
        options.constants.clone_from(&self.constants);
        (options.component, options.pctl_only) = (self.component.clone(), self.pctl_only);
        (options.inputs, options.assume) = (self.inputs.clone(), self.assume.clone());
        options.ignore_inputs = self.ignore_inputs;
        let declarations = self.declarations.as_ref();
        options.declarations = declarations.map(|(name, text)| Source::new(name, text));
        options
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
