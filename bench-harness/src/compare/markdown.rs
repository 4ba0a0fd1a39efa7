//! A comparison as a comment for a pull request.

use itertools::Itertools;

use super::findings::SECTIONS;
use super::{Comparison, Finding, Gate};
use crate::escape::{markdown, markdown_table};

/// A comment has a limited length, and a reader limited patience.
const MOST_ROWS: usize = 50;

impl Comparison {
    /// The verdict, then a table for each sort of finding.
    pub fn to_markdown(&self) -> String {
        let mut failures = SECTIONS.iter().filter_map(|&(kind, _)| {
            let count = self.findings(kind).filter(|it| it.fails).count();
            kind.failures(count).filter(|_| count > 0)
        });
        let mut text = match self.passes() {
            true => "## No regression\n".to_owned(),
            false => format!("## Regression: {}\n", failures.join(", ")),
        };
        text += &format!("\nCases compared: {}.", self.common_cases);
        let threshold = |&gate: &Gate| match (gate, self.tolerance.factor(gate)) {
            (Gate::Time, factor) => format!("{factor}× and the noise in {}", self.clock.in_words()),
            (_, factor) => format!("{} {factor}×", gate.name()),
        };
        if !self.gates.is_empty() {
            let thresholds = self.gates.iter().map(threshold).join("; ");
            text += &format!(" Threshold: {thresholds}.");
        }
        text += "\n";
        for caveat in &self.caveats {
            text += &format!("{}\n", markdown(caveat));
        }
        if !self.overall.is_empty() {
            text += &format!("\n{}", self.overall_table());
        }
        let row = |it: &Finding| {
            [&it.instance, &it.configuration.to_string(), &it.detail].map(String::clone)
        };
        for (kind, heading) in SECTIONS {
            let count = self.findings(kind).count();
            if count > 0 {
                let rows = self.findings(kind).take(MOST_ROWS).map(row);
                text += &format!("\n### {heading}\n\n");
                text += &markdown_table(&["Instance", "Configuration", "Detail"], 3, rows);
            }
            if count > MOST_ROWS {
                text += &format!("\nAnd {} more.\n", count - MOST_ROWS);
            }
        }
        text
    }

    fn overall_table(&self) -> String {
        let mut headings = vec!["Configuration", "Answered by both"];
        headings.extend(self.gates.iter().flat_map(|gate| match gate {
            Gate::Time => &["Wall time, new ÷ old", "CPU time", "Noise"][..],
            Gate::Work => &["Work"],
            Gate::Size => &["Encoding size"],
            Gate::Memory => &["Memory"],
        }));
        let times = |factor: Option<f64>| factor.map_or(String::new(), |x| format!("{x:.2}×"));
        let rows = self.overall.iter().map(|(configuration, overall)| {
            let mut cells = vec![configuration.to_string(), overall.cases.to_string()];
            for &gate in &self.gates {
                if gate == Gate::Time {
                    cells.extend(overall.clocks.map(times));
                    cells.push(times(overall.time.map(|change| change.noise)));
                } else {
                    cells.push(times(overall.factor(gate)));
                }
            }
            cells
        });
        markdown_table(&headings, 1, rows)
    }
}
