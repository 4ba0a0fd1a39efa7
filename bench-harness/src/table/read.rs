//! Reads results as the harness wrote them, or as a spreadsheet saved them again.

use std::collections::HashMap;

use csv::{ReaderBuilder, StringRecord, Trim};
use itertools::Itertools;
use pctl_ast::{Source, SourceError};

use super::number;
use super::row::status_named;
use crate::configuration::simple;
use crate::escape::unguard;
use crate::{Configuration, Minimum, Parameters, Question, Row, Verdict};

const REQUIRED: [&str; 8] = [
    "family",
    "parameters",
    "bound",
    "encoding",
    "backend",
    "status",
    "verdict",
    "wall_s",
];

/// The columns that show a file's decimal mark.
const DECIMAL: [&str; 5] = ["wall_s", "cpu_s", "encode_s", "solve_s", "peak_memory_mib"];

/// The header may stand below a title, or below a line such as `sep=;`.
const LINES_ABOVE_HEADER: usize = 20;

struct Layout<'a> {
    source: &'a Source,
    /// Where the header starts.
    offset: usize,
    delimiter: u8,
    columns: HashMap<String, usize>,
    decimal_mark: Option<char>,
}

struct Line<'a> {
    layout: &'a Layout<'a>,
    record: &'a StringRecord,
}

pub(super) fn rows(source: &Source) -> Result<Vec<Row>, SourceError> {
    let mut layout = Layout::find(source)?;
    let records = records(&source.text()[layout.offset..], layout.delimiter).try_collect();
    let mut records: Vec<_> = records.map_err(|error| source.file_error(error.to_string()))?;
    // Files that were joined with `cat` repeat the header.
    let header = records.remove(0);
    records.retain(|record| *record != header && record.iter().any(|cell| !cell.is_empty()));

    let cells = records.iter().cartesian_product(DECIMAL);
    let mut cells = cells.filter_map(|(record, name)| record.get(*layout.columns.get(name)?));
    let mark = cells.find_map(number::evident_mark);
    layout.decimal_mark = mark.or((layout.delimiter == b',').then_some('.'));
    let layout = &layout;
    let lines = records.iter().map(|record| Line { layout, record });
    lines.map(|line| line.row()).collect()
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = csv::Result<StringRecord>> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).trim(Trim::All);
    builder.delimiter(delimiter);
    builder.from_reader(text.as_bytes()).into_records()
}

impl<'a> Layout<'a> {
    fn find(source: &'a Source) -> Result<Self, SourceError> {
        let (mut offset, mut fewest_missing) = (0, REQUIRED.to_vec());
        let lines = source.text().split_inclusive('\n');
        for line in lines.take(LINES_ABOVE_HEADER + 1) {
            for delimiter in *b",;\t|" {
                let header = records(line, delimiter).flatten().next();
                let spelt = |name: &str| name.to_lowercase().replace([' ', '-'], "_");
                let names = header.iter().flatten().map(spelt).zip(0..);
                let (mut columns, mut twice) = (HashMap::new(), None);
                for (name, index) in names.filter(|(name, _)| !name.is_empty()) {
                    if columns.insert(name.clone(), index).is_some() {
                        twice = Some(format!("two columns are called `{name}`"));
                    }
                }
                let mut missing = REQUIRED.to_vec();
                missing.retain(|name| !columns.contains_key(*name));
                if missing.is_empty() {
                    let layout = Self {
                        source,
                        offset,
                        delimiter,
                        columns,
                        decimal_mark: None,
                    };
                    return twice.map_or(Ok(layout), |it| Err(source.error(offset..offset, it)));
                }
                fewest_missing = std::cmp::min_by_key(fewest_missing, missing, Vec::len);
            }
            offset += line.len();
        }
        let missing = fewest_missing.join(", ");
        let message = format!("not a table of results: it lacks the columns {missing}");
        Err(source.file_error(message))
    }
}

impl Line<'_> {
    fn row(&self) -> Result<Row, SourceError> {
        if let Some(name) = REQUIRED.iter().find(|name| self.cell(name).is_none()) {
            return Err(self.error(format!("the row ends before the column `{name}`")));
        }
        let word = |name| self.text(name).to_lowercase();
        let (status, verdict) = (status_named(&word("status")), word("verdict"));
        let verdict = Verdict::ALL.iter().find(|it| it.to_string() == verdict);
        let without = self.text("without");
        let question = match word("question").as_str() {
            "" => Some(Question::default()),
            name => name.parse().ok(),
        };
        let parameters = Parameters::from_text(&self.text("parameters"));
        let name = |column| Some(self.text(column)).filter(|name| !name.is_empty());
        let row = Row {
            family: self.require("family", name("family"), "a name")?,
            parameters: self.require("parameters", parameters, "values such as u=10 r=4")?,
            bound: self.require("bound", self.count("bound")?, "a whole number")?,
            minimum: match word("minimum").as_str() {
                "none" => Some(Minimum::NoModel),
                _ => self.count("minimum")?.map(Minimum::Size),
            },
            expected: match word("expected").as_str() {
                "" => None,
                name => Some(self.require("expected", name.parse().ok(), "sat or unsat")?),
            },
            configuration: Configuration {
                encoding: self.require("encoding", name("encoding"), "a name")?,
                backend: self.require("backend", name("backend"), "a name")?,
                chain: name("chain").map_or_else(simple, |chain| chain.to_lowercase()),
                question: self.require("question", question, "smallest, any or verdict")?,
                threads: self.count("threads")?,
                without: without.split_whitespace().map(Into::into).collect(),
            },
            name: self.text("name"),
            backend_version: self.text("backend_version"),
            backend_command: self.text("backend_command"),
            repeat: self.count("repeat")?.unwrap_or(1),
            status: self.require("status", status, "sat, no-model, unsat, unknown or error")?,
            verdict: *self.require("verdict", verdict, "correct, wrong, unknown or error")?,
            reason: word("reason"),
            size: self.count("size")?,
            no_model_up_to: self.count("no_model_up_to")?.unwrap_or(0),
            wall: self.number("wall_s")?,
            cpu: self.number("cpu_s")?,
            crowded: self.number("crowded_s")?,
            encode: self.number("encode_s")?,
            solve: self.number("solve_s")?,
            peak_memory: self.number("peak_memory_mib")?,
            encoding_size: self.count("encoding_size")?,
            refinements: self.count("refinements")?,
            solver_calls: self.count("solver_calls")?,
            work: self.count("work")?.map(|work| work as u64),
            threads_used: self.count("threads_used")?,
            timeout: self.number("timeout_s")?,
            cpu_limit: self.number("cpu_limit_s")?,
            cores: self.count("cores")?,
            memory_limit: self.count("memory_limit_mib")?,
            formula: self.text("formula"),
            version: self.text("version"),
            build: self.text("build"),
            label: self.text("label"),
            date: self.text("date"),
            host: self.text("host"),
            processor: self.text("processor"),
            note: self.text("note"),
        };
        if row.is_correct() {
            self.require("wall_s", row.wall, "the time of this correct answer")?;
        }
        Ok(row)
    }

    fn cell(&self, column: &str) -> Option<&str> {
        self.record.get(*self.layout.columns.get(column)?)
    }

    fn text(&self, column: &str) -> String {
        unguard(self.cell(column).unwrap_or_default()).to_owned()
    }

    fn number(&self, column: &str) -> Result<Option<f64>, SourceError> {
        let Some(text) = self.cell(column).filter(|text| !text.is_empty()) else {
            return Ok(None);
        };
        let value = match (self.layout.decimal_mark, number::read(text, '.')) {
            (Some(mark), _) => number::read(text, mark),
            (None, value) if value == number::read(text, ',') => value,
            (None, _) => {
                return self.require(column, None, "a number with an evident decimal mark");
            }
        };
        self.require(column, value, "a number from 0 on").map(Some)
    }

    fn count(&self, column: &str) -> Result<Option<usize>, SourceError> {
        let whole = |value: f64| (value.fract() == 0.0).then_some(value as usize);
        let count = |value| self.require(column, whole(value), "a whole number");
        self.number(column)?.map(count).transpose()
    }

    fn require<T>(&self, column: &str, value: Option<T>, what: &str) -> Result<T, SourceError> {
        value.ok_or_else(|| {
            let found: String = self.text(column).chars().take(60).collect();
            let message = format!("the column `{column}` holds {found:?}; expected {what}");
            self.error(message)
        })
    }

    fn error(&self, message: String) -> SourceError {
        let Layout { source, offset, .. } = self.layout;
        let start = offset + self.record.position().map_or(0, |it| it.byte() as usize);
        // The reader counts the empty lines above a record as its own.
        let rest = source.text().get(start..).unwrap_or_default();
        let start = start + rest.len() - rest.trim_start_matches('\n').len();
        source.error(start..start, message)
    }
}
