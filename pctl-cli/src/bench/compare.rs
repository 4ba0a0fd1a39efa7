//! `pctl compare`

use std::path::PathBuf;

use clap::Args;
use pctl_bench_harness::{Comparison, Gate, Table, Tolerance};

use crate::{Exit, json, output, values};

const EXAMPLES: &str = "Examples:
  pctl compare main.csv branch.csv
  pctl compare main.csv branch.csv --threshold 1.2 > comment.md
  pctl compare stored.csv branch.csv --gate work,size --json

The output is Markdown. The exit status is 1 for a wrong answer, a lost answer, a slowdown, more
work, a larger encoding or more memory. If a table is from the first release, the last three fail
only with --gate. Work and size repeat exactly with `bench --threads 1`.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Compare {
    /// The results of the baseline
    #[arg(value_name = "OLD.csv")]
    old: PathBuf,
    /// The results to judge
    #[arg(value_name = "NEW.csv")]
    new: PathBuf,
    /// The factor that a slowdown must exceed, besides the measured noise
    #[arg(long, value_name = "FACTOR", value_parser = factor)]
    #[arg(default_value_t = Tolerance::default().threshold)]
    threshold: f64,
    /// The factor by which a case's work may grow
    #[arg(long, value_name = "FACTOR", value_parser = factor)]
    #[arg(default_value_t = Tolerance::default().work_threshold)]
    work_threshold: f64,
    /// The factor by which its largest encoding may grow
    #[arg(long, value_name = "FACTOR", value_parser = factor)]
    #[arg(default_value_t = Tolerance::default().size_threshold)]
    size_threshold: f64,
    /// The factor by which its memory may grow
    #[arg(long, value_name = "FACTOR", value_parser = factor)]
    #[arg(default_value_t = Tolerance::default().memory_threshold)]
    memory_threshold: f64,
    /// Compare these costs only, which both tables must have; answers always count [default: those that both tables have]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    #[arg(value_parser = values::one_of::<Gate>(Gate::ALL.iter().map(|gate| gate.name())))]
    gate: Vec<Gate>,
    /// Print the comparison as JSON
    #[arg(long)]
    json: bool,
    /// Do not count a case that NEW.csv lacks as a lost answer
    #[arg(long)]
    allow_missing: bool,
}

impl Compare {
    pub fn run(self) -> anyhow::Result<Exit> {
        let mut tolerance = Tolerance::default();
        (tolerance.threshold, tolerance.allow_missing) = (self.threshold, self.allow_missing);
        tolerance.work_threshold = self.work_threshold;
        tolerance.size_threshold = self.size_threshold;
        tolerance.memory_threshold = self.memory_threshold;
        if !self.gate.is_empty() {
            tolerance.only(&self.gate);
        }
        let (old, new) = (Table::read(&self.old)?, Table::read(&self.new)?);
        let comparison = Comparison::new(&old, &new, tolerance)?;
        output::print(&match self.json {
            true => json::render(comparison.to_json()),
            false => comparison.to_markdown(),
        })?;
        Ok(if comparison.passes() {
            Exit::Success
        } else {
            Exit::Failure
        })
    }
}

fn factor(text: &str) -> Result<f64, &'static str> {
    let factor = text
        .parse()
        .ok()
        .filter(|it| (1.0..f64::INFINITY).contains(it));
    factor.ok_or("give a factor from 1 on, such as 1.2 for 20% more")
}
