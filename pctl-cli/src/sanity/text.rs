//! Prints a report piece by piece, each finding once.

use std::collections::HashSet;

use super::section::{Cell, Kind, Row, Section};
use super::{Report, findings, fold, verdict};
use crate::output::one_line;
use crate::{describe, table};

/// What has been printed.
#[derive(Clone, Default)]
pub struct Printed {
    verdict: bool,
    /// By the number of the conflict that they follow, if any.
    rows: HashSet<(usize, Kind, Row)>,
    remarks: HashSet<(usize, String)>,
    pub bytes: usize,
}

impl Printed {
    /// The text of all that `report` adds. Nothing comes before the verdict.
    pub fn news(&mut self, report: &Report) -> String {
        let mut text = String::new();
        if !report.is_final && report.found.outcome.consistent().is_none() {
            return text;
        }
        if !std::mem::replace(&mut self.verdict, true) {
            let (word, rest) = verdict::verdict(report);
            text = format!("{word}: {rest}\n");
        }
        let mut conflict = 0;
        for mut section in findings::sections(report) {
            conflict = match section.kind {
                Kind::Conflict(number) => number,
                Kind::Clash | Kind::Trace | Kind::Repair | Kind::Remark => conflict,
                _ => 0,
            };
            let key = |row: &Row| (conflict, section.kind, row.clone());
            section.rows.retain(|row| !self.rows.contains(&key(row)));
            self.rows.extend(section.rows.iter().map(key));
            // A tree may have a line several times.
            let key = |line: &String| (conflict, line.clone());
            (section.remarks).retain(|line| !self.remarks.contains(&key(line)));
            self.remarks.extend(section.remarks.iter().map(key));
            if !section.is_empty() {
                text += &render(&section);
            }
        }
        self.bytes += text.len();
        text
    }
}

fn render(section: &Section) -> String {
    let cell = |cell: &Cell| match cell {
        Cell::Formula(text) => describe::abridged(text),
        Cell::Words(text) => text.clone(),
    };
    let mut rows: Vec<Vec<String>> = Vec::new();
    if !section.columns.is_empty() {
        rows.push(section.columns.iter().map(ToString::to_string).collect());
    }
    // Lines that stand between the rows, each with the number of rows before it.
    let mut asides = Vec::new();
    for group in fold::groups(section) {
        for row in &group.shown {
            let cells = row.cells.iter().map(cell);
            rows.push([row.place.clone()].into_iter().chain(cells).collect());
            asides.extend(
                row.english
                    .iter()
                    .map(|it| (rows.len(), format!("  > {it}"))),
            );
        }
        asides.extend(group.summary().map(|it| (rows.len(), format!("... {it}"))));
    }
    let mut lines: Vec<_> = table::render(&rows).lines().map(String::from).collect();
    for (position, aside) in asides.into_iter().rev() {
        lines.insert(position, aside);
    }
    lines.extend(section.remarks.iter().map(|line| one_line(line)));

    let (mut text, indent) = match section.heading.as_str() {
        "" => ("\n".into(), ""),
        heading => (format!("\n{}\n", one_line(heading)), "  "),
    };
    text.extend(lines.iter().map(|line| format!("{indent}{line}\n")));
    text
}
