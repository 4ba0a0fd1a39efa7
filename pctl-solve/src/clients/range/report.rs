//! What the requirements guarantee of each query.

use pctl_ast::{Property, Rational};
use serde_json::{Map, Value, json};

use super::thresholds::agree;
use crate::{JSON_VERSION, Reason, Status};

/// The result of [`range`](crate::range).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct RangeReport {
    /// Whether the requirements have a finite model, if that is known.
    pub consistent: Option<bool>,
    /// One for each query, in their order. There are none if the requirements have no model.
    pub queries: Vec<QueryRange>,
    /// Why a range is not tight, or consistency is not known.
    pub reason: Option<Reason>,
}

/// The values that one query has in the finite models of the requirements.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct QueryRange {
    /// The name before its colon, without quotes.
    pub name: Option<String>,
    /// The line on which it starts, unless it was given apart from the file.
    pub line: Option<usize>,
    /// As written, on one line.
    pub text: String,
    /// It is proved that no model has a lower value.
    pub at_least: Rational,
    /// It is proved that no model has a higher value.
    pub at_most: Rational,
    /// The lowest value in a model that the checker has confirmed. A fraction of thousands of digits
    /// is rounded up to twelve, so some model has at most this value.
    pub lowest_found: Option<Rational>,
    /// The highest such value, rounded down.
    pub highest_found: Option<Rational>,
}

impl RangeReport {
    /// The report on `queries` when nothing is known of them.
    pub fn unknown(queries: &[Property]) -> Self {
        let open = |query: &Property| QueryRange {
            name: query.name.clone(),
            line: Some(query.line).filter(|line| *line > 0),
            ..QueryRange::unknown(&query.text)
        };
        Self {
            consistent: None,
            queries: queries.iter().map(open).collect(),
            reason: None,
        }
    }

    /// The same for one query that is no part of the file.
    pub(super) fn of_one_query() -> Self {
        Self {
            queries: vec![QueryRange::unknown("a probability")],
            ..Self::unknown(&[])
        }
    }

    /// The object that `pctl range --json` prints.
    pub fn to_json(&self) -> Map<String, Value> {
        let status = match self.consistent {
            Some(true) => Status::Sat,
            Some(false) => Status::Unsat,
            None => Status::Unknown,
        };
        let mut object = Map::new();
        object.insert("version".into(), JSON_VERSION.into());
        object.insert("status".into(), status.name().into());
        object.insert("consistent".into(), self.consistent.into());
        if let Some(reason) = &self.reason {
            object.insert("reason".into(), reason.name().into());
            object.insert("detail".into(), reason.to_string().into());
        }
        let queries = self.queries.iter().map(QueryRange::to_json);
        object.insert("queries".into(), queries.collect());
        object
    }
}

impl QueryRange {
    fn unknown(text: &str) -> Self {
        Self {
            name: None,
            line: None,
            text: text.into(),
            at_least: Rational::ZERO,
            at_most: Rational::ONE,
            lowest_found: None,
            highest_found: None,
        }
    }

    /// Whether, at both ends, the proved bound and the value found agree to three significant digits
    /// of their distance from 0 or 1.
    pub fn is_tight(&self) -> bool {
        let meets = |found: &Option<_>, proved| found.as_ref().is_some_and(|it| agree(it, proved));
        meets(&self.lowest_found, &self.at_least) && meets(&self.highest_found, &self.at_most)
    }

    fn to_json(&self) -> Value {
        json!({
            "name": self.name,
            "line": self.line,
            "text": self.text,
            "at_least": self.at_least.to_string(),
            "at_most": self.at_most.to_string(),
            "lowest_found": self.lowest_found.as_ref().map(Rational::to_string),
            "highest_found": self.highest_found.as_ref().map(Rational::to_string),
            "tight": self.is_tight(),
        })
    }
}
