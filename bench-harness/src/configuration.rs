//! One way to solve an instance.

use std::fmt;
use std::str::FromStr;

use pctl_solve::ChainKind;
use serde::{Deserialize, Serialize};

use crate::problem::Format;

/// What a job must find out.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize, strum::Display,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Question {
    /// The smallest model within the bound, with the proof that none is smaller.
    #[default]
    Smallest,
    /// Any model within the bound.
    Any,
    /// Whether there is a model of any kind and size, as `pctl solve` decides it with no flag.
    Verdict,
}

/// The settings that set one column of results apart. It displays as `paper/z3 any`.
///
/// Names are kept as text, so that a table outlives the solvers and techniques that it records.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Configuration {
    /// The name of the encoding, or `smtlib` or `dimacs` for the files of an exported set.
    pub encoding: String,
    /// The name of the backend.
    pub backend: String,
    /// The name of the kind of chain, which decides what a size counts.
    #[serde(default = "simple")]
    pub chain: String,
    /// What is asked.
    pub question: Question,
    /// The most threads to use, unless that is left to the engine.
    pub threads: Option<usize>,
    /// The names of the techniques that are switched off, sorted.
    pub without: Vec<String>,
}

/// The chain of a table or a configuration that names none.
pub(crate) fn simple() -> String {
    ChainKind::Simple.to_string()
}

impl Configuration {
    /// The language of its instances, if they go to the backend as they are.
    pub(crate) fn format(&self) -> Option<Format> {
        self.encoding.parse().ok()
    }

    /// The backend alone, on problems in this language.
    pub(crate) fn for_problems(format: Format, backend: &str) -> Self {
        Self {
            encoding: format.to_string(),
            backend: backend.into(),
            chain: simple(),
            question: Question::Any,
            threads: None,
            without: Vec::new(),
        }
    }

    /// A kind that this release does not know counts as ordinary: sizes of simple chains are not its.
    pub(crate) fn chain_kind(&self) -> ChainKind {
        self.chain.parse().unwrap_or(ChainKind::Ordinary)
    }
}

impl FromStr for Question {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "smallest" => Ok(Self::Smallest),
            "any" => Ok(Self::Any),
            "verdict" => Ok(Self::Verdict),
            _ => Err(format!(
                "unknown question `{text}`; use smallest, any or verdict"
            )),
        }
    }
}

impl fmt::Display for Configuration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.encoding, self.backend)?;
        if self.chain != ChainKind::Simple.name() {
            write!(f, " {}", self.chain)?;
        }
        if self.question != Question::default() && self.format().is_none() {
            write!(f, " {}", self.question)?;
        }
        if let Some(threads) = self.threads {
            write!(f, " threads={threads}")?;
        }
        if !self.without.is_empty() {
            write!(f, " without={}", self.without.join(","))?;
        }
        Ok(())
    }
}
