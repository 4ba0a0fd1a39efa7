//! `pctl report` and `pctl merge`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use clap::{Args, ValueEnum};
use pctl_bench_harness::{self as harness, Measure, Table, merge_into};
use pctl_model::write_atomically;

use super::progress::summarise;
use super::read_tables;
use crate::{Exit, output};

const REPORT_EXAMPLES: &str = "Examples:
  pctl report results.csv
  pctl report first-half.csv second-half.csv --out report.html --out tables.tex
  pctl report old.csv new.csv --measure memory
  pctl report results.csv --plots figures --pair lazy/cadical paper/z3
  pctl report results.csv --plots figures --plot-format tex --name lazy/cadical Ours";

const MERGE_EXAMPLES: &str = "Examples:
  pctl merge first-half.csv second-half.csv --out results.csv

The exit status is that of `pctl bench`, for the merged table.";

#[derive(Args)]
#[command(after_help = REPORT_EXAMPLES)]
pub struct Report {
    /// Tables of results. Shards are merged, and different builds are kept apart
    #[arg(value_name = "RESULTS.csv", required = true)]
    tables: Vec<PathBuf>,
    /// Write a page (.html), tables (.md, .tex, .csv) or the main plot (.svg); may be repeated [default: print Markdown]
    #[arg(long, value_name = "REPORT.html")]
    out: Vec<PathBuf>,
    /// Write every plot into this folder
    #[arg(long, value_name = "DIR")]
    plots: Option<PathBuf>,
    /// The formats of those plots
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires = "plots")]
    #[arg(default_value = "svg")]
    plot_format: Vec<PlotFormat>,
    /// Call a configuration by another name; may be repeated
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"])]
    name: Vec<String>,
    /// What to show: time, cpu, memory or work
    #[arg(long, default_value = "time")]
    measure: Measure,
    /// Draw the scatter plot of these two configurations or builds; may be repeated
    #[arg(long, num_args = 2, value_names = ["A", "B"])]
    pair: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum PlotFormat {
    /// Standalone pictures
    Svg,
    /// LaTeX figures, for \input with the package pgfplots
    Tex,
}

#[derive(Args)]
#[command(after_help = MERGE_EXAMPLES)]
pub struct Merge {
    /// Tables of results
    #[arg(value_name = "SHARD.csv", required = true)]
    tables: Vec<PathBuf>,
    /// The table to create, or to add the rows to that it lacks
    #[arg(long, value_name = "RESULTS.csv")]
    out: PathBuf,
}

impl Report {
    pub fn run(self) -> anyhow::Result<Exit> {
        let tables: Vec<_> = self.tables.iter().zip(read_tables(&self.tables)?).collect();
        let table = Table::of_files(&tables);
        let mut report = harness::Report::new(&table)?;
        report.set_measure(self.measure)?;
        for [old, new] in self.name.as_chunks().0 {
            report.rename(old, new)?;
        }
        for [first, second] in self.pair.as_chunks().0 {
            report.add_pair(first, second)?;
        }
        if self.out.is_empty() && self.plots.is_none() {
            output::print(&report.to_markdown())?;
            return Ok(Exit::Success);
        }
        // No file is written until all are known to be writable.
        let mut files = Vec::new();
        for path in self.out {
            check_replaceable(&path)?;
            let text = render(&report, &path)?;
            files.push((path, text));
        }
        if let Some(folder) = &self.plots {
            let created = fs::create_dir_all(folder);
            created.with_context(|| format!("cannot create the folder {}", folder.display()))?;
            let plots = self.plot_format.iter().flat_map(|format| match format {
                PlotFormat::Svg => report.to_svg_files(),
                PlotFormat::Tex => report.to_latex_figures(),
            });
            for (name, text) in plots {
                let path = folder.join(name);
                check_replaceable(&path)?;
                files.push((path, text));
            }
        }
        for (path, text) in files {
            let written = write_atomically(&path, text.as_bytes());
            written.with_context(|| format!("cannot write {}", path.display()))?;
        }
        report.warnings().iter().for_each(output::warn);
        Ok(Exit::Success)
    }
}

fn check_replaceable(path: &Path) -> anyhow::Result<()> {
    output::check_destination(path)?;
    let name = path.display();
    if path.is_file() && Table::read(path).is_ok() {
        bail!(
            "{name} is a table of results, which a report does not replace; choose another --out"
        );
    }
    Ok(())
}

fn render(report: &harness::Report, path: &Path) -> anyhow::Result<String> {
    let name = path.display();
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    Ok(match extension.to_str() {
        Some("html" | "htm") => report.to_html(),
        Some("md") => report.to_markdown(),
        Some("tex") => report.to_latex(),
        Some("csv") => report.to_csv(),
        Some("svg") => report.to_svg(),
        _ => bail!("cannot tell the format of {name}; end it in .html, .md, .tex, .csv or .svg"),
    })
}

impl Merge {
    pub fn run(self) -> anyhow::Result<Exit> {
        let tables = read_tables(&self.tables)?;
        output::check_destination(&self.out)?;
        summarise(&merge_into(&self.out, tables)?, &self.out)
    }
}
