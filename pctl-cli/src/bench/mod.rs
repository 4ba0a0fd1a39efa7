//! The commands of the benchmark harness.

mod cluster;
mod compare;
mod export;
mod generate;
mod progress;
mod report;
mod run;
mod selection;

use std::path::PathBuf;

use clap::Subcommand;
use pctl_bench_harness::{Error, Table, serve_job};

use crate::log::Verbosity;
use crate::{Exit, output};

/// The hidden command that `bench` starts once per job.
const WORKER: &str = "bench-job";

#[derive(Subcommand)]
pub enum Command {
    /// Print a member of a formula family, or list the shipped families and suites
    Generate(generate::Generate),
    /// Run families and suites under limits, and record one CSV row per run
    Bench(Box<run::Bench>),
    /// Find wrong answers, lost answers, slowdowns and more work between two tables of results
    Compare(compare::Compare),
    /// Turn results into an HTML page, or into tables in Markdown, LaTeX or CSV
    Report(report::Report),
    /// Write families and suites as a benchmark set for SMT or SAT solvers
    Export(export::Export),
    /// Gather the shards of a benchmark in one table
    Merge(report::Merge),
    #[command(name = WORKER, hide = true)]
    Worker,
}

impl Command {
    pub fn run(self) -> anyhow::Result<Exit> {
        match self {
            Self::Generate(command) => command.run(),
            Self::Bench(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Merge(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Worker => {
                Verbosity::REASONS.start_log();
                output::print(&serve_job()?).map(|()| Exit::Success)
            }
        }
    }
}

fn read_tables(paths: &[PathBuf]) -> Result<Vec<Table>, Error> {
    paths.iter().map(Table::read).collect()
}
