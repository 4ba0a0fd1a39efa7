//! `pctl bench --slurm`

use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use anyhow::bail;
use clap::Args;
use pctl_bench_harness::{Plan, Shard, Submission, Table};

use super::progress::{note_unfinished, summarise};
use crate::{Exit, output};

#[derive(Args)]
#[command(next_help_heading = "Slurm")]
pub struct Cluster {
    /// Submit a job array of N shards, and a job that merges them into the table
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    slurm: Option<u16>,
    /// An option for sbatch, as in --sbatch=--time=2:00:00
    #[arg(long, value_name = "OPTION", requires = "slurm")]
    #[arg(allow_hyphen_values = true)]
    sbatch: Vec<OsString>,
    /// Wait until the shards are merged
    #[arg(long, requires = "slurm")]
    wait: bool,
    /// Write the scripts, but submit nothing
    #[arg(long, requires = "slurm", conflicts_with = "wait")]
    dry_run: bool,
    /// The array's script puts this before the arguments of the command that submitted it.
    #[arg(long, hide = true)]
    pub slurm_task: Option<Shard>,
}

impl Cluster {
    pub fn shards_to_submit(&self) -> Option<NonZero<usize>> {
        let shards = self.slurm.filter(|_| self.slurm_task.is_none())?;
        NonZero::new(shards.into())
    }

    pub fn submit(
        self,
        program: PathBuf,
        out: &Path,
        shards: NonZero<usize>,
        overwrite: bool,
        plan: &Plan,
        at_once: NonZero<usize>,
    ) -> anyhow::Result<Exit> {
        let jobs = plan.jobs();
        let after_pctl_bench = std::env::args_os().skip(2).collect();
        let mut submission = Submission::new(program, after_pctl_bench, out, shards);
        (submission.sbatch_options, submission.overwrite) = (self.sbatch, overwrite);
        let cpus = plan.threads().saturating_mul(at_once.get());
        submission.cpus_per_task = NonZero::new(cpus).unwrap_or(NonZero::<usize>::MIN);
        let fewer = plan.chosen_threads().saturating_mul(at_once.get());
        submission.fewer_cpus_per_task = NonZero::new(fewer);
        submission.prepare()?;
        let folder = Submission::folder(out);
        let folder = folder.display();
        if self.dry_run {
            output::print(&format!("wrote the scripts to {folder}\n"))?;
            return Ok(Exit::Success);
        }
        if self.wait {
            let note = format!("waiting for Slurm; shards and logs are in {folder}");
            output::note(note);
        }
        let [array, merge] = submission.submit(self.wait)?;
        if !self.wait {
            output::print(&format!(
                "submitted the array {array}, and job {merge} to merge it into {}; shards and \
                 logs are in {folder}\n",
                out.display()
            ))?;
            return Ok(Exit::Success);
        }
        if !out.exists() {
            bail!("the shards were not merged; the logs in {folder} say why");
        }
        let table = Table::read(out)?.latest();
        let exit = summarise(&table, out)?;
        if table.rows().len() >= jobs {
            return Ok(exit);
        }
        let cause = format!("some tasks ended early, and the logs in {folder} say why");
        note_unfinished(&cause, table.rows().len(), jobs, out);
        Ok(match exit {
            Exit::Success => Exit::Unknown,
            worse => worse,
        })
    }
}
