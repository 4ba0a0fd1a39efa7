//! The scores and the pivot tables as LaTeX that needs no package.

use super::latex_layout::Grid;
use super::latex_text::{latex, preamble};
use super::pivot::{Audience, Pivot};
use super::summary::Summary;
use super::{Report, Score};
use crate::escape::{SafeNames, one_line};

/// LaTeX fails once too many tables wait for their place: more than 18, in older versions.
const MOST_WAITING: usize = 16;

/// A table before it is laid out.
struct Captioned {
    /// What its label is made of.
    name: String,
    title: String,
    note: String,
    grid: Grid,
}

impl Report<'_> {
    /// A `table` of scores, and one of medians for each family. One that is longer than a page goes
    /// on in further parts. They need no package, and have labels such as `tab:pctl-time-summary`.
    pub fn to_latex(&self) -> String {
        let mut summary = self.summary(&[self.measure]);
        summary.note += &format!(" {}", self.setup());
        let mut tables = vec![of_summary("summary", "Solved instances and PAR-2", summary)];
        let by_answer = self.summary_by_answer();
        tables.extend(by_answer.map(|it| of_summary("summary by answer", "Scores by answer", it)));
        let solvers = self.all_solvers();
        tables.extend(self.pivots(&solvers, Audience::Reader).map(of_pivot));

        let (mut labels, mut floats) = (SafeNames::default(), Vec::new());
        for table in tables {
            let pages = table.grid.pages(table.note.len());
            for (index, page) in pages.iter().enumerate() {
                let label = labels.like(&format!("pctl {} {}", self.measure, table.name));
                let is_full = !floats.is_empty() && floats.len().is_multiple_of(MOST_WAITING);
                let flush = if is_full { "\\clearpage\n" } else { "" };
                let caption = table.caption(index, pages.len());
                floats.push(format!(
                    "{flush}\\begin{{table}}\n\\centering\n\\footnotesize\\setlength{{\\tabcolsep}}{{3pt}}\n\
                     {page}\\caption{{{caption}}}\n\\label{{tab:{label}}}\n\\end{{table}}\n"
                ));
            }
        }
        let floats = floats.join("\n");
        let warnings = self.warnings().into_iter();
        let warnings = warnings.map(|warning| format!("% Warning: {}.\n", one_line(&warning)));
        String::from_iter(warnings) + preamble(&floats) + &floats
    }
}

impl Captioned {
    /// No two parts have the same.
    fn caption(&self, index: usize, parts: usize) -> String {
        let Self { title, note, .. } = self;
        latex(&match (index, parts) {
            (_, 1) => format!("{title}. {note}"),
            (0, _) => format!("{title} (part 1 of {parts}). {note}"),
            _ => format!("{title} (part {} of {parts}).", index + 1),
        })
    }
}

fn of_summary(name: &str, title: &str, mut summary: Summary) -> Captioned {
    let mut grid = Grid {
        groups: summary.headings.split_off(1),
        side: summary.headings,
        across: Vec::new(),
        rule_above: Some(summary.solvers.len()),
        rows: [summary.solvers, summary.virtual_best].concat(),
    };
    let mut note = summary.note;
    let [.., wrong, errors, _] = Score::HEADINGS;
    for (heading, words) in [
        (errors, "No instance was left unsolved by an error. "),
        (wrong, "No answer was wrong. "),
    ] {
        if !grid.fits() && grid.drop_constant(heading, "0") {
            note.insert_str(0, words);
        }
    }
    Captioned {
        name: name.into(),
        title: title.into(),
        note,
        grid,
    }
}

fn of_pivot(pivot: Pivot) -> Captioned {
    let owned = |names: &[&str]| names.iter().map(|name| name.to_string()).collect();
    Captioned {
        name: pivot.family.into(),
        title: format!("{}: {}", pivot.title, pivot.measure.description()),
        note: pivot.note().unwrap_or_default(),
        grid: Grid {
            side: owned(&pivot.side),
            groups: owned(&pivot.solvers),
            rows: pivot.body().collect(),
            across: pivot.across,
            rule_above: None,
        },
    }
}
