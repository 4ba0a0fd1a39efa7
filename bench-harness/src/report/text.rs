//! The report as Markdown, and its pivot tables as CSV.

use std::iter::repeat_n;

use super::pivot::{Audience, Pivot};
use super::summary::Summary;
use super::trend::STEP_HEADINGS;
use super::{Measure, Report};
use crate::escape::{csv_line, markdown, markdown_row};

impl Report<'_> {
    /// Any warnings, the steps between builds, the scores, and a table of medians for each family.
    pub fn to_markdown(&self) -> String {
        let mut text = String::new();
        for warning in self.warnings() {
            text += &format!("**Warning:** {}.\n\n", markdown(&warning));
        }
        if !self.trends().is_empty() {
            let steps = self.steps_in_words();
            text += &format!(
                "### Changes\n\n{}\n\n",
                markdown(&self.history_in_words(steps.len()))
            );
            if !steps.is_empty() {
                text += &markdown_row(STEP_HEADINGS);
                text += &format!("{}|\n", "|---".repeat(STEP_HEADINGS.len()));
                text.extend(steps.iter().map(|step| escaped_row(step)));
                text += "\n";
            }
            text += "### Summary\n\n";
        }
        text += &summary_table(&self.summary(&[self.measure]));
        text += &format!("{}\n", markdown(&self.setup()));
        if let Some(summary) = self.summary_by_answer() {
            text += &format!("\n### By answer\n\n{}", summary_table(&summary));
        }
        if self.measure != Measure::Time {
            text += &format!(
                "\nThe tables below give the {}.\n",
                self.measure.description()
            );
        }
        if let Some(note) = self.note_on_hidden_builds() {
            text += &format!("\n{note}\n");
        }
        for pivot in self.pivots(&self.shown, Audience::Reader) {
            text += &format!("\n### {}\n\n", markdown(&pivot.title));
            // Markdown has no cells that span columns.
            let spans = pivot
                .solvers
                .iter()
                .flat_map(|solver| [*solver].into_iter().chain(repeat_n("", pivot.width() - 1)));
            let headings: Vec<_> = pivot
                .side
                .iter()
                .copied()
                .chain(spans)
                .map(markdown)
                .collect();
            text += &markdown_row(&headings);
            text += &format!("{}|\n", "|--:".repeat(headings.len()));
            if let Some(subheadings) = pivot.subheadings() {
                let bold = |heading: &&str| match *heading {
                    "" => String::new(),
                    _ => format!("**{}**", markdown(heading)),
                };
                text += &markdown_row(subheadings.iter().map(bold));
            }
            for row in pivot.body() {
                text += &escaped_row(&row);
            }
            text.extend(pivot.note().map(|note| format!("\n{note}\n")));
        }
        text
    }

    /// A table of medians for each family, with an empty line between two of them.
    pub fn to_csv(&self) -> String {
        let table = |pivot: Pivot| {
            let mut headings: Vec<_> = ["family"]
                .iter()
                .chain(&pivot.side)
                .map(|h| h.to_string())
                .collect();
            for solver in &pivot.solvers {
                match pivot.across.as_slice() {
                    [] => headings.push(solver.to_string()),
                    across => {
                        headings.extend(across.iter().map(|value| format!("{solver} {value}")))
                    }
                }
            }
            let line = |row: Vec<String>| csv_line([&pivot.title].into_iter().chain(&row));
            csv_line(headings) + &pivot.body().map(line).collect::<String>()
        };
        self.pivots(&self.all_solvers(), Audience::Program)
            .map(table)
            .collect::<Vec<_>>()
            .join("\n")
    }
}

fn summary_table(summary: &Summary) -> String {
    let mut text = escaped_row(&summary.headings);
    text += &format!("|---{}|\n", "|--:".repeat(summary.headings.len() - 1));
    let rows = summary.solvers.iter().chain(&summary.virtual_best);
    text.extend(rows.map(|row| escaped_row(row)));
    text + &format!("\n{}\n", markdown(&summary.note))
}

fn escaped_row(cells: &[String]) -> String {
    markdown_row(cells.iter().map(|cell| markdown(cell)))
}
