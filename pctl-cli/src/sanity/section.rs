//! The parts of a sanity report, before they become text or a page.

use itertools::Itertools;
use pctl_ast::Specification;
use pctl_solve::PropertyRef;

use crate::describe;

/// A longer list of names ends in a count.
const MOST_NAMES: usize = 24;

/// A heading, a table and remarks below it. Any of them may be empty.
#[derive(Clone)]
pub struct Section {
    pub kind: Kind,
    pub heading: String,
    pub columns: &'static [&'static str],
    pub rows: Vec<Row>,
    pub remarks: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Impossible,
    /// With its number, from 1.
    Conflict(usize),
    Clash,
    Trace,
    Repair,
    /// With its position.
    HiddenAssumption(usize),
    Misspelt,
    Redundant,
    Size,
    BeyondBound,
    NeverTrue,
    NeverTriggered,
    Undecided,
    Remark,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Row {
    /// The first column.
    pub place: String,
    pub line: usize,
    /// The position of the property that it is about.
    pub property: Option<usize>,
    pub cells: Vec<Cell>,
    /// The requirement of FRET that it is about, to be quoted below it.
    pub english: Option<String>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Cell {
    Formula(String),
    Words(String),
}

impl Section {
    pub fn table(kind: Kind, heading: &str, rows: impl IntoIterator<Item = Row>) -> Self {
        Self {
            rows: rows.into_iter().collect(),
            ..Self::list(kind, heading, [])
        }
    }

    pub fn list(kind: Kind, heading: &str, remarks: impl IntoIterator<Item = String>) -> Self {
        Self {
            kind,
            heading: heading.into(),
            columns: &[],
            rows: Vec::new(),
            remarks: remarks.into_iter().collect(),
        }
    }

    /// Sentences alone.
    pub fn remark(remarks: impl IntoIterator<Item = String>) -> Self {
        Self::list(Kind::Remark, "", remarks)
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty() && self.remarks.is_empty()
    }
}

impl Cell {
    pub fn text(&self) -> &str {
        let (Self::Formula(text) | Self::Words(text)) = self;
        text
    }
}

/// Tells the properties of a specification apart, even where several without a name share a line.
#[derive(Clone, Copy)]
pub struct Names(pub &'static Specification);

impl Names {
    pub fn of(self, property: &PropertyRef) -> String {
        let (all, line) = (self.0.properties(), property.line);
        let first = all.partition_point(|other| other.line < line);
        let shares_line = all.get(first + 1).is_some_and(|next| next.line == line);
        match &property.name {
            Some(name) => format!("\"{}\"", describe::abridged(name)),
            None if shares_line => format!("line {line} #{}", property.index - first + 1),
            None => format!("line {line}"),
        }
    }

    /// `a`, `a and b`, or `a, b and c`.
    pub fn list<'a>(self, properties: impl IntoIterator<Item = &'a PropertyRef>) -> String {
        let all = properties.into_iter().dedup().collect_vec();
        let named = |some: &[&PropertyRef]| some.iter().map(|it| self.of(it)).join(", ");
        match (&all[..], all.len().saturating_sub(MOST_NAMES)) {
            (_, more @ 1..) => format!("{} and {more} more", named(&all[..MOST_NAMES])),
            ([] | [_], _) => named(&all),
            ([others @ .., last], _) => format!("{} and {}", named(others), self.of(last)),
        }
    }

    /// A row about the part of `property` that is written on `line`.
    pub fn row(self, property: &PropertyRef, line: usize, cells: Vec<Cell>) -> Row {
        let place = match &property.name {
            Some(_) => format!("{} (line {line})", self.of(property)),
            None if line == property.line => self.of(property),
            None => format!("line {line}"),
        };
        Row {
            place,
            line,
            property: Some(property.index),
            cells,
            english: property.english.as_deref().map(describe::english),
        }
    }

    /// A row that quotes `property`.
    pub fn quote(self, property: &PropertyRef) -> Row {
        let mut row = self.row(property, property.line, Vec::new());
        let english = row.english.take().map(Cell::Words);
        row.cells = vec![english.unwrap_or_else(|| Cell::Formula(property.text.clone()))];
        row
    }

    /// A row about a property that has been quoted just before.
    pub fn remark(self, property: &PropertyRef, cells: Vec<Cell>) -> Row {
        Row {
            english: None,
            ..self.row(property, property.line, cells)
        }
    }
}
