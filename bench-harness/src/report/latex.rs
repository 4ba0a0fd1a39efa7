//! The summary and the pivot tables as LaTeX. They need no package, so what is too wide or too long
//! for a page becomes several tables.

use super::Report;
use super::latex_text::{FALLBACK, FALLBACK_DEFINITION, latex, width};
use super::pivot::Pivot;
use crate::escape::{SafeNames, one_line};

/// About how many characters fit across a page of LaTeX's `article`, and how many rows down it.
const PAGE_CHARACTERS: usize = 68;
const PAGE_ROWS: usize = 36;

/// A longer name in the summary is broken into lines.
const NAME_CHARACTERS: usize = 28;

/// LaTeX fails once too many tables wait for their place: more than 18, in older versions.
const MOST_WAITING: usize = 16;

struct Tabular {
    /// What its label is made of.
    name: String,
    caption: String,
    columns: String,
    /// Commands that make it smaller.
    size: &'static str,
    head: String,
    rows: Vec<String>,
    lines_per_row: usize,
}

impl Report<'_> {
    /// A `table` of scores, and one of medians for each family, or several if one would not fit a
    /// page. They need no package, and have labels such as `tab:pctl-time-summary`.
    pub fn to_latex(&self) -> String {
        let solvers = self.all_solvers();
        let pivots = self.pivots(&solvers).flat_map(|pivot| fit_to_page(&pivot));
        let tabulars = [self.summary_tabular()]
            .into_iter()
            .chain(pivots.map(|it| pivot_tabular(&it)));
        let (mut labels, mut tables) = (SafeNames::default(), Vec::new());
        for tabular in tabulars {
            for (page, rows) in tabular
                .rows
                .chunks((PAGE_ROWS / tabular.lines_per_row).max(1))
                .enumerate()
            {
                let label = labels.like(&format!("pctl {} {}", self.measure, tabular.name));
                let is_full = !tables.is_empty() && tables.len().is_multiple_of(MOST_WAITING);
                let flush = if is_full { "\\clearpage\n" } else { "" };
                tables.push(flush.to_owned() + &tabular.float(rows, &label, page > 0));
            }
        }
        let tables = tables.join("\n");
        let warnings = self.warnings().into_iter();
        let warnings = warnings.map(|warning| format!("% Warning: {}.\n", one_line(&warning)));
        let definition = if tables.contains(FALLBACK) {
            FALLBACK_DEFINITION
        } else {
            ""
        };
        String::from_iter(warnings) + definition + &tables
    }

    fn summary_tabular(&self) -> Tabular {
        let summary = self.summary(&[self.measure]);
        let longest = summary
            .solvers
            .iter()
            .map(|row| width(&row[0]))
            .max()
            .unwrap_or(0);
        let (names, ragged) = match longest > NAME_CHARACTERS {
            true => (r"p{0.33\linewidth}", r"\raggedright "),
            false => ("l", ""),
        };
        let mut rows: Vec<_> = summary
            .solvers
            .iter()
            .map(|row| ragged.to_owned() + &line(row))
            .collect();
        for (index, row) in summary.virtual_best.iter().enumerate() {
            rows.push(if index == 0 { "\\hline\n" } else { "" }.to_owned() + &line(row));
        }
        // Word above word, the headings leave room for the names.
        let stacked =
            |heading: &String| format!("\\shortstack{{{}}}", latex(heading).replace(' ', "\\\\"));
        let headings: Vec<_> = summary.headings.iter().map(stacked).collect();
        Tabular {
            name: "summary".into(),
            caption: "Solved instances and PAR-2".into(),
            columns: format!("{names}|{}", "r".repeat(headings.len() - 1)),
            size: "\\footnotesize\\setlength{\\tabcolsep}{3pt}\n",
            head: format!("\\noalign{{\\smallskip}}\n{} \\\\\n", headings.join(" & ")),
            rows,
            lines_per_row: longest.div_ceil(NAME_CHARACTERS).max(1),
        }
    }
}

impl Tabular {
    fn float(&self, rows: &[String], label: &str, is_continued: bool) -> String {
        let Self {
            caption,
            columns,
            size,
            head,
            ..
        } = self;
        let (rows, continued) = (
            rows.concat(),
            if is_continued { " (continued)" } else { "" },
        );
        format!(
            "\\begin{{table}}\n\\centering\n{size}\\begin{{tabular}}{{{columns}}}\n\\hline\n{head}\\hline\n\
             {rows}\\hline\n\\end{{tabular}}\n\\caption{{{caption}{continued}}}\n\\label{{tab:{label}}}\n\\end{{table}}\n"
        )
    }
}

/// Deals the solvers to as few tables as fit a page.
fn fit_to_page<'a>(pivot: &Pivot<'a>) -> Vec<Pivot<'a>> {
    let room = |text: &str| width(text) + 2;
    let body: Vec<_> = pivot.body().collect();
    let widest = |column: usize| body.iter().map(|row| room(&row[column])).max().unwrap_or(0);
    let side: usize = (0..pivot.side.len()).map(widest).sum();
    let (mut parts, mut start, mut used) = (Vec::new(), 0, side);
    for (index, solver) in pivot.solvers.iter().enumerate() {
        let first = pivot.side.len() + index * pivot.width();
        let needed = room(solver).max((first..first + pivot.width()).map(widest).sum());
        if index > start && used + needed > PAGE_CHARACTERS {
            parts.push(pivot.part(start..index));
            (start, used) = (index, side);
        }
        used += needed;
    }
    parts.push(pivot.part(start..pivot.solvers.len()));
    parts
}

fn pivot_tabular(pivot: &Pivot) -> Tabular {
    let width = pivot.width();
    let is_numeric = |column: usize| {
        pivot
            .rows
            .keys()
            .all(|values| values[column].parse::<f64>().is_ok())
    };
    let side = (0..pivot.side.len()).map(|column| if is_numeric(column) { "r|" } else { "l|" });
    let span = |solver: &&str| format!("\\multicolumn{{{width}}}{{c}}{{{}}}", latex(solver));
    let names = pivot.side.iter().map(|name| latex(name));
    let headings: Vec<_> = names.chain(pivot.solvers.iter().map(span)).collect();
    let subheadings = pivot.subheadings().map(|subheadings| line(&subheadings));
    Tabular {
        name: pivot.family.into(),
        caption: format!("{}: {}", latex(&pivot.title), pivot.measure.description()),
        columns: String::from_iter(side) + &vec!["r".repeat(width); pivot.solvers.len()].join("|"),
        size: "",
        lines_per_row: 1,
        head: headings.join(" & ") + " \\\\\n" + &subheadings.unwrap_or_default(),
        rows: pivot.body().map(|row| line(&row)).collect(),
    }
}

fn line(cells: &[impl AsRef<str>]) -> String {
    Vec::from_iter(cells.iter().map(|cell| latex(cell.as_ref()))).join(" & ") + " \\\\\n"
}
