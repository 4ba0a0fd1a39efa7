//! The findings of a sanity analysis.

use std::fmt;

use pctl_ast::Property;

use crate::{Outcome, Status};

/// The characters of a formula that a finding quotes.
const MAX_QUOTED: usize = 500;

/// The result of [`sanity`](crate::sanity).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SanityReport {
    /// The result of the search. Its model is the laziest one.
    pub outcome: Outcome,
    /// What the model leaves undone. Present with a model.
    pub laziness: Option<Laziness>,
    /// Why there is no model. Present if there is none within the bound.
    pub conflict: Option<Conflict>,
    /// Which properties add nothing. Present with a model.
    pub redundancy: Option<Redundancy>,
}

/// What never happens in a model in which a minimal set of atoms, and then of premises, ever holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Laziness {
    /// The atoms that hold in no reachable state, in order of appearance.
    pub never_true: Vec<String>,
    /// The requirements that are met only because their premise never holds.
    pub never_triggered: Vec<Vacuous>,
    /// The model's size. No model up to this size is lazier.
    pub size: usize,
    /// A limit left open whether one is lazier. The findings are still true of this model.
    pub cut_short: bool,
}

/// A requirement whose premise never holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Vacuous {
    /// The property that it is part of.
    pub property: PropertyRef,
    /// The line of the requirement itself.
    pub line: usize,
    /// Its text, abridged if long.
    pub requirement: String,
    /// The text of its premise, abridged if long.
    pub premise: String,
}

/// Properties that have no model together, but have one if any of them is dropped.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// In the order of the file.
    pub properties: Vec<PropertyRef>,
    /// The sizes at which they have no model.
    pub extent: Extent,
    /// A limit left open whether fewer of them conflict already.
    pub cut_short: bool,
}

/// The properties that are not known to be needed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Redundancy {
    /// Each follows from all the others. Dropping two at once may still lose something.
    pub redundant: Vec<Redundant>,
    /// A limit ended the search before it established anything about these.
    pub undecided: Vec<PropertyRef>,
}

/// A property that holds in every model of the others.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Redundant {
    /// The property.
    pub property: PropertyRef,
    /// The sizes of the models for which this was established.
    pub extent: Extent,
    /// A limit ended the search below the bound.
    pub cut_short: bool,
}

/// The model sizes for which a finding was established.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// All finite sizes.
    AnySize,
    /// This many states or fewer.
    UpTo(usize),
}

/// A property of the specification. It displays as its quoted name, or else its line.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PropertyRef {
    /// Its name, if it has one.
    pub name: Option<String>,
    /// The line on which it starts.
    pub line: usize,
    /// Its text, abridged if long.
    pub text: String,
}

pub(super) fn abridged(text: &str) -> String {
    match text.char_indices().nth(MAX_QUOTED) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.into(),
    }
}

impl SanityReport {
    /// Whether a limit left any question open.
    pub fn cut_short(&self) -> bool {
        let is_open = |redundancy: &Redundancy| {
            !redundancy.undecided.is_empty()
                || redundancy.redundant.iter().any(|finding| finding.cut_short)
        };
        self.outcome.reason.is_some()
            || self.laziness.as_ref().is_some_and(|found| found.cut_short)
            || self.conflict.as_ref().is_some_and(|found| found.cut_short)
            || self.redundancy.as_ref().is_some_and(is_open)
    }
}

impl Extent {
    /// The sizes that `outcome` rules out.
    pub(super) fn of(outcome: &Outcome) -> Self {
        match outcome.status {
            Status::Unsat => Self::AnySize,
            _ => Self::UpTo(outcome.no_model_up_to),
        }
    }
}

impl PropertyRef {
    pub(super) fn new(property: &Property) -> Self {
        Self {
            name: property.name.clone(),
            line: property.line,
            text: abridged(&property.text),
        }
    }
}

impl fmt::Display for PropertyRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => write!(f, "\"{name}\""),
            None => write!(f, "line {}", self.line),
        }
    }
}
