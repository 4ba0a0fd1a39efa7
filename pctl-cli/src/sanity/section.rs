//! The parts of a sanity report, before they become text or a page.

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
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Cell {
    Formula(String),
    Words(String),
}

impl Section {
    pub fn new(
        kind: Kind,
        heading: impl Into<String>,
        rows: impl IntoIterator<Item = Row>,
    ) -> Self {
        Self {
            kind,
            heading: heading.into(),
            columns: &[],
            rows: rows.into_iter().collect(),
            remarks: Vec::new(),
        }
    }

    /// Sentences alone.
    pub fn remark(remarks: impl IntoIterator<Item = String>) -> Self {
        Self {
            remarks: remarks.into_iter().collect(),
            ..Self::new(Kind::Remark, "", [])
        }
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
        match &property.name {
            Some(name) => format!("\"{}\"", describe::abridged(name)),
            None => format!("line {}{}", property.line, self.position_on_line(property)),
        }
    }

    /// `a`, `a and b`, or `a, b and c`.
    pub fn list<'a>(self, properties: impl IntoIterator<Item = &'a PropertyRef>) -> String {
        let mut properties: Vec<_> = properties.into_iter().collect();
        properties.dedup();
        let mut names: Vec<_> =
            (properties.iter().take(MOST_NAMES).map(|it| self.of(it))).collect();
        if properties.len() > MOST_NAMES {
            names.push(format!("{} more", properties.len() - MOST_NAMES));
        }
        match names.split_last() {
            Some((last, others)) if !others.is_empty() => {
                format!("{} and {last}", others.join(", "))
            }
            _ => names.concat(),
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
        }
    }

    /// A row that quotes `property`.
    pub fn quote(self, property: &PropertyRef) -> Row {
        self.row(
            property,
            property.line,
            vec![Cell::Formula(property.text.clone())],
        )
    }

    fn position_on_line(self, property: &PropertyRef) -> String {
        let all = self.0.properties();
        let first = all.partition_point(|other| other.line < property.line);
        match all
            .get(first + 1)
            .is_some_and(|next| next.line == property.line)
        {
            true => format!(" #{}", property.index - first + 1),
            false => String::new(),
        }
    }
}
