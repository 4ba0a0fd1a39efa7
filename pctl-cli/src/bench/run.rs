//! `pctl bench`

use std::num::NonZero;
use std::path::PathBuf;

use anyhow::Context;
use clap::Args;
use pctl_ast::Stop;
use pctl_bench_harness::{Error, Overrides, Plan, Question, Runner, Shard, Submission};
use pctl_solve::{Encoding, Technique};

use super::WORKER;
use super::cluster::Cluster;
use super::progress::{Progress, note_unfinished, summarise};
use super::selection::Selection;
use crate::backends::BackendsFile;
use crate::{Exit, output, values, watch};

const EXAMPLES: &str = "Examples:
  pctl bench smoke --out results.csv
  pctl bench channel --set u=2..4 --encoding lazy,paper --backend yices,z3 --out solvers.csv
  pctl bench specs/index.tsv pump.pctl --chain ordinary --label v2 --out mine.csv
  pctl bench mine.toml --timeout 10 --repeat 5 --shard 1/2 --out first-half.csv
  pctl bench exported/index.tsv --backend yices,z3 --cpu-limit 20 --pin --out set.csv
  pctl bench paper --slurm 20 --sbatch=--partition=short --out paper.csv

Options replace what a suite says. To continue a run that was cut short, repeat its command.
The logs and models of runs that are wrong or fail are kept in RESULTS.csv.faults.

With --slurm, the scripts, shards and logs go into RESULTS.csv.shards. Each task asks for --jobs
times the most threads of a run, unless you give --sbatch=--cpus-per-task=N. Both jobs get each
--sbatch option, but only the array gets --array: --sbatch=--array=1-20%4 runs four shards at a time.

Exit status:
  0  no wrong answer and no error; some runs may have reached a limit
  1  a wrong answer
  2  bad input, a missing solver, or a run that failed
  3  interrupted";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Bench {
    #[command(flatten)]
    selection: Selection,
    /// The table of results. Runs that it holds already are not repeated
    #[arg(long, value_name = "RESULTS.csv")]
    out: PathBuf,
    /// What to call this build in the table, such as its commit
    #[arg(long, value_name = "TEXT")]
    label: Option<String>,
    /// Discard what the table holds, and start afresh
    #[arg(long)]
    overwrite: bool,
    /// How many runs go on at once; they disturb each other's times
    #[arg(long, value_name = "N", default_value = "1")]
    jobs: NonZero<usize>,
    /// Give each run cores of its own, one for each of its threads
    #[arg(long)]
    pin: bool,
    /// Do only part I of N, counted from 1
    #[arg(long, value_name = "I/N", conflicts_with = "slurm")]
    shard: Option<Shard>,
    #[command(flatten)]
    file: BackendsFile,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    cluster: Cluster,
}

#[derive(Args)]
#[command(next_help_heading = "Settings of the suite")]
struct Settings {
    /// The encodings [default: lazy]
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = values::encoding())]
    encoding: Vec<Encoding>,
    /// The solvers, as `pctl backends` lists them [default: cadical, or yices,z3,cvc5 for scripts]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    backend: Vec<String>,
    /// Ask for the `smallest` model, for `any` within the bound, or for the `verdict` alone [default:
    /// smallest, or any if an answer is expected with no size]
    #[arg(long)]
    question: Option<Question>,
    /// The limit on the processor time of one run, its solver included, or `none`. PAR-2 then counts
    /// processor time, and the default timeout is at least twice as long [default: none]
    #[arg(long, value_name = "SECONDS")]
    cpu_limit: Option<values::Timeout>,
    /// The memory limit of one run, its solver included [default: 4096]
    #[arg(long, value_name = "MIB")]
    memory: Option<NonZero<u64>>,
    /// How often to run everything [default: 1]
    #[arg(long, value_name = "N")]
    repeat: Option<NonZero<usize>>,
    /// The most threads of one run [default: 2]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Switch off techniques, to measure them
    #[arg(long, value_name = "TECHNIQUE", value_delimiter = ',')]
    #[arg(value_parser = values::one_of::<Technique>(Technique::ALL.iter().map(|t| t.name())))]
    without: Vec<Technique>,
    /// Skip the larger members of a family once one has reached a limit. `false` makes up for the
    /// runs that were skipped
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true")]
    skip_larger: Option<bool>,
}

impl Bench {
    pub fn run(mut self) -> anyhow::Result<Exit> {
        if let Some(task) = self.cluster.slurm_task {
            // What was to be overwritten is gone already, and a requeued task must continue.
            self.out = Submission::shard_file(&self.out, task);
            (self.shard, self.overwrite) = (Some(task), false);
        }
        let (suites, overrides) = self.selection.load()?;
        output::check_destination(&self.out)?;
        let overrides = self.settings.added_to(overrides);
        let (shard, backends) = (
            self.shard.unwrap_or_default(),
            self.file.backends.as_deref(),
        );
        let plan = Plan::new(&suites, &overrides, shard, backends, &Stop::new())?;
        plan.warnings().for_each(output::warn);
        for pairing in plan.left_out() {
            output::note(format_args!("left out: {pairing}"));
        }
        let program = std::env::current_exe().context("cannot find the pctl program")?;
        let (out, jobs, overwrite) = (&self.out, self.jobs, self.overwrite);
        if let Some(shards) = self.cluster.shards_to_submit() {
            return self
                .cluster
                .submit(program, out, shards, overwrite, &plan, jobs);
        }

        let stop = watch::stop_on_signals()?;
        let mut runner = Runner::new(program, &[WORKER]);
        (runner.jobs, runner.overwrite) = (jobs, overwrite);
        (runner.label, runner.pin) = (self.label.unwrap_or_default(), self.pin);
        let (done, total) = (0, plan.jobs());
        let mut progress = Progress { done, total, out };
        match runner.run(&plan, out, &stop, |event| progress.show(event)) {
            Err(Error::Stopped(_)) => {
                note_unfinished("interrupted", progress.done, total, out);
                Ok(Exit::Unknown)
            }
            table => summarise(&table?, out),
        }
    }
}

impl Settings {
    fn added_to(self, mut overrides: Overrides) -> Overrides {
        overrides.encodings = self.encoding;
        overrides.backends = self.backend;
        overrides.question = self.question;
        overrides.cpu_limit = self.cpu_limit.map(|limit| limit.0);
        overrides.memory = self.memory;
        overrides.repeat = self.repeat;
        overrides.threads = self.threads;
        overrides.without = self.without;
        overrides.skip_larger = self.skip_larger;
        overrides
    }
}
