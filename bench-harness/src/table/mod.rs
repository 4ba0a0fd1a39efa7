//! Tables of results: one CSV row per job.

mod judge;
mod number;
mod read;
pub(crate) mod row;

use std::collections::HashSet;
use std::path::Path;

use itertools::Itertools;
use pctl_ast::Source;

use crate::Error;
pub(crate) use judge::Witnesses;
pub use row::{Row, Verdict};

/// Results, in which every answer that a certified model contradicts is marked wrong.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Table {
    rows: Vec<Row>,
}

impl Table {
    /// Reads a CSV file, as written or as saved again by a spreadsheet.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::parse(&Source::read(path)?)
    }

    /// Reads CSV text.
    pub fn parse(source: &Source) -> Result<Self, Error> {
        Ok(Self::new(read::rows(source)?))
    }

    pub(crate) fn new(mut rows: Vec<Row>) -> Self {
        let witnesses = Witnesses::new(&rows);
        let notes: Vec<_> = rows.iter().map(|row| witnesses.refute(row)).collect();
        for (row, note) in rows.iter_mut().zip(notes) {
            if let Some(note) = note.filter(|_| row.verdict != Verdict::Wrong) {
                (row.verdict, row.note) = (Verdict::Wrong, note);
            }
        }
        judge::mark_disputes(&mut rows);
        Self { rows }
    }

    /// The rows of all tables. A measurement that several of them hold counts once, and a run that one
    /// has skipped gives way to the same run in another.
    pub fn merge(tables: impl IntoIterator<Item = Table>) -> Self {
        let (mut rows, mut seen) = (Vec::new(), HashSet::new());
        for table in tables {
            // The verdict and the note may have been amended in one of the copies.
            let identity = |row: &Row| {
                let mut row = row.clone();
                (row.verdict, row.note) = (Verdict::Unknown, String::new());
                row.to_line()
            };
            let identities: Vec<_> = table.rows.iter().map(identity).collect();
            let pairs = table.rows.into_iter().zip(&identities);
            rows.extend(pairs.filter_map(|(row, id)| (!seen.contains(id)).then_some(row)));
            seen.extend(identities);
        }
        let job = |row: &Row| {
            let build = (row.build.clone(), row.label.clone());
            (row.to_string(), row.formula.clone(), row.repeat, build)
        };
        if rows.iter().any(Row::is_skipped) {
            let made: HashSet<_> = rows.iter().filter(|it| !it.is_skipped()).map(job).collect();
            rows.retain(|row| !row.is_skipped() || !made.contains(&job(row)));
        }
        Self::new(rows)
    }

    /// For each instance and configuration, the rows of the build, label and solver that ran it last.
    pub fn latest(&self) -> Self {
        let cases =
            (self.rows.iter()).into_grouping_map_by(|it| (it.instance(), &it.configuration));
        let last = cases.max_by_key(|_, row| &row.date);
        self.only(|row| {
            let last = last[&(row.instance(), &row.configuration)];
            last.series() == row.series() && last.solver() == row.solver()
        })
    }

    pub(crate) fn only(&self, is_kept: impl Fn(&Row) -> bool) -> Self {
        let rows = Vec::from_iter(self.rows.iter().filter(|row| is_kept(row)).cloned());
        Self { rows }
    }

    /// The rows, in the order in which they were recorded.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The number of rows with this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.rows.iter().filter(|it| it.verdict == verdict).count()
    }

    /// The rows that are wrong or that failed.
    pub fn faults(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.is_fault())
    }

    /// The table as CSV.
    pub fn to_csv(&self) -> String {
        csv(&self.rows)
    }
}

pub(crate) fn csv(rows: &[Row]) -> String {
    (rows.iter()).fold(Row::header(), |text, row| text + &row.to_line())
}
