//! The report as Markdown, and its pivot tables as CSV.

use itertools::{Itertools, chain};

use super::pivot::{Audience, Pivot};
use super::summary::Summary;
use super::trend::STEP_HEADINGS;
use super::{Measure, Report};
use crate::escape::{csv_line, markdown, markdown_row, markdown_table};

impl Report<'_> {
    /// Any warnings, the steps between builds, the scores, and a table of medians for each family.
    pub fn to_markdown(&self) -> String {
        let mut text = String::new();
        for warning in self.warnings() {
            text += &format!("**Warning:** {}.\n\n", markdown(&warning));
        }
        if !self.trends().is_empty() {
            let steps = self.steps_in_words();
            let history = markdown(&self.history_in_words(steps.len()));
            text += &format!("### Changes\n\n{history}\n\n");
            if !steps.is_empty() {
                text += &(markdown_table(&STEP_HEADINGS, STEP_HEADINGS.len(), &steps) + "\n");
            }
            text += "### Summary\n\n";
        }
        text += &summary_table(&self.summary(&[self.measure]));
        text += &format!("{}\n", markdown(&self.setup()));
        if let Some(summary) = self.summary_by_answer() {
            text += &format!("\n### By answer\n\n{}", summary_table(&summary));
        }
        if self.measure != Measure::Time {
            let description = self.measure.description();
            text += &format!("\nThe tables below give the {description}.\n");
        }
        if let Some(note) = self.note_on_hidden_builds() {
            text += &format!("\n{note}\n");
        }
        for pivot in self.pivots(&self.shown, Audience::Reader) {
            text += &format!("\n### {}\n\n", markdown(&pivot.title));
            // Markdown has no cells that span columns.
            let mut headings = pivot.side.clone();
            for solver in &pivot.solvers {
                headings.extend(chain([*solver], vec![""; pivot.width() - 1]));
            }
            text += &markdown_table(&headings, 0, [] as [&[String]; 0]);
            if let Some(subheadings) = pivot.subheadings() {
                let bold = |heading: &&str| match *heading {
                    "" => String::new(),
                    _ => format!("**{}**", markdown(heading)),
                };
                text += &format!("| {} |\n", subheadings.iter().map(bold).join(" | "));
            }
            text.extend(pivot.body().map(|row| markdown_row(&row)));
            text.extend(pivot.note().map(|note| format!("\n{note}\n")));
        }
        text
    }

    /// A table of medians for each family, with an empty line between two of them.
    pub fn to_csv(&self) -> String {
        let table = |pivot: Pivot| {
            let mut headings = vec!["family".to_owned()];
            headings.extend(pivot.side.iter().map(|name| name.to_string()));
            for solver in &pivot.solvers {
                match &pivot.across[..] {
                    [] => headings.push(solver.to_string()),
                    across => headings.extend(across.iter().map(|it| format!("{solver} {it}"))),
                }
            }
            let line = |row: Vec<String>| csv_line(chain([&pivot.title], &row));
            csv_line(headings) + &pivot.body().map(line).join("")
        };
        let all = self.all_solvers();
        self.pivots(&all, Audience::Program).map(table).join("\n")
    }
}

fn summary_table(summary: &Summary) -> String {
    let rows = summary.solvers.iter().chain(&summary.virtual_best);
    markdown_table(&summary.headings, 1, rows) + &format!("\n{}\n", markdown(&summary.note))
}
