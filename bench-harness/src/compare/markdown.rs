//! A comparison as a comment for a pull request.

use super::findings::SECTIONS;
use super::{Comparison, Gate};
use crate::escape::{markdown, markdown_row};

/// A comment has a limited length, and a reader limited patience.
const MOST_ROWS: usize = 50;

impl Comparison {
    /// The verdict, then a table for each sort of finding.
    pub fn to_markdown(&self) -> String {
        let failures = SECTIONS.iter().filter_map(|&(kind, _, nouns)| {
            let (nouns, count) = (nouns?, self.findings(kind).filter(|it| it.fails).count());
            (count > 0).then(|| format!("{count} {}", nouns[usize::from(count > 1)]))
        });
        let mut text = match failures.collect::<Vec<_>>().join(", ") {
            failures if failures.is_empty() => "## No regression\n".to_owned(),
            failures => format!("## Regression: {failures}\n"),
        };
        text += &format!("\nCases compared: {}.", self.common_cases);
        let thresholds = self
            .gates
            .iter()
            .map(|&gate| match self.tolerance.factor(gate) {
                factor if gate == Gate::Time => {
                    format!("{factor}× and the noise in {}", self.clock.in_words())
                }
                factor => format!("{} {factor}×", gate.name()),
            });
        text += &match Vec::from_iter(thresholds).join("; ") {
            thresholds if thresholds.is_empty() => "\n".into(),
            thresholds => format!(" Threshold: {thresholds}.\n"),
        };
        for caveat in &self.caveats {
            text += &format!("{}\n", markdown(caveat));
        }
        text += &self.overall_table();
        for (kind, heading, _) in SECTIONS {
            let count = self.findings(kind).count();
            if count > 0 {
                text += &format!("\n### {heading}\n\n");
                text += "| Instance | Configuration | Detail |\n|---|---|---|\n";
            }
            for finding in self.findings(kind).take(MOST_ROWS) {
                let cells = [
                    &finding.instance,
                    &finding.configuration.to_string(),
                    &finding.detail,
                ];
                text += &markdown_row(cells.map(|cell| markdown(cell)));
            }
            if count > MOST_ROWS {
                text += &format!("\nAnd {} more.\n", count - MOST_ROWS);
            }
        }
        text
    }

    fn overall_table(&self) -> String {
        if self.overall.is_empty() {
            return String::new();
        }
        let mut headings = vec!["Configuration", "Answered by both"];
        headings.extend(self.gates.iter().flat_map(|gate| match gate {
            Gate::Time => &["Wall time, new ÷ old", "CPU time", "Noise"][..],
            Gate::Work => &["Work"],
            Gate::Size => &["Encoding size"],
            Gate::Memory => &["Memory"],
        }));
        let rule = "--:|".repeat(headings.len() - 1);
        let mut text = format!("\n{}|---|{rule}\n", markdown_row(headings));
        let times = |factor: Option<f64>| factor.map_or(String::new(), |x| format!("{x:.2}×"));
        for (configuration, overall) in &self.overall {
            let mut cells = vec![
                markdown(&configuration.to_string()),
                overall.cases.to_string(),
            ];
            for &gate in &self.gates {
                if gate == Gate::Time {
                    cells.extend(overall.clocks.map(times));
                    cells.push(times(overall.time.map(|change| change.noise)));
                } else {
                    cells.push(times(overall.factor(gate)));
                }
            }
            text += &markdown_row(cells);
        }
        text
    }
}
