//! Runs a plan: one process per job, one row per process.
//!
//! `docs/compare-solvers.md` says how a run is measured.

mod build;
mod cores;
mod evidence;
mod journal;
mod meter;
mod process;
mod record;
mod schedule;
mod worker;

use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc::channel;
use std::thread;

use pctl_ast::Stop;

use crate::escape::one_line;
use crate::family::Reading;
use crate::table::row::Series;
use crate::{Configuration, Error, Instance, Plan, Row, Table};
use build::Build;
use evidence::Evidence;
use journal::Journal;
pub use journal::merge_into;
use process::Output;
use record::Origin;
pub(crate) use record::contradiction;
use schedule::{Job, Schedule};
use worker::Request;
pub use worker::serve_job;

/// How the jobs of a [`Plan`] are run.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Runner {
    program: PathBuf,
    arguments: Vec<OsString>,
    /// How many jobs run at once. The default is 1.
    pub jobs: NonZero<usize>,
    /// Give each job cores of its own. It is an error if there are too few.
    pub pin: bool,
    /// Discard the rows that the file holds, instead of continuing from them.
    pub overwrite: bool,
    /// What to call this build in the rows, such as its commit.
    pub label: String,
}

/// What a run is doing.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The file held this many of the plan's jobs already.
    Resumed(usize),
    /// The file also holds this many rows of other builds or labels.
    Beside(usize),
    /// A job has started.
    Started(&'a Instance, &'a Configuration),
    /// A job's row is in the file.
    Recorded(&'a Row),
    /// The logs and models of the jobs that were wrong or failed are in this folder.
    Kept(&'a Path),
}

impl Runner {
    /// Starts each job as this command, which must print what [`serve_job`] returns.
    pub fn new(program: impl Into<PathBuf>, arguments: &[&str]) -> Self {
        Self {
            program: program.into(),
            arguments: arguments.iter().map(Into::into).collect(),
            jobs: NonZero::<usize>::MIN,
            pin: false,
            overwrite: false,
            label: String::new(),
        }
    }

    /// Runs the jobs that the file at `out` lacks, and returns all rows that it then holds of this
    /// build and label. Those of others stay in the file.
    ///
    /// Jobs that are running when `stop` fires leave no row, so the next run repeats just those.
    pub fn run(
        &self,
        plan: &Plan,
        out: &Path,
        stop: &Stop,
        mut observe: impl FnMut(Event),
    ) -> Result<Table, Error> {
        let (build, label) = (&Build::of(&self.program)?, one_line(&self.label));
        let series = Series {
            label: &label,
            version: env!("CARGO_PKG_VERSION"),
            build: &build.name,
        };
        let mut free_cores = match self.pin {
            true => cores::deal(plan, self.jobs.get())?,
            false => Vec::new(),
        };
        let origin = Origin {
            series,
            cores: free_cores.first().map(Vec::len),
        };
        let mut journal = Journal::open(out, self.overwrite)?;
        let mut schedule = Schedule::new(&plan.cases, journal.rows(), origin, out)?;
        journal.discard(&schedule.made_up_for);
        let mut evidence = Evidence::new(out, self.overwrite)?;
        let others = journal.rows().iter().filter(|row| row.series() != series);
        if let count @ 1.. = others.count() {
            observe(Event::Beside(count));
        }
        observe(Event::Resumed(plan.jobs() - schedule.remaining()));
        let stop = &stop.child(None);
        let (sender, results) = channel();
        let ending = thread::scope(|scope| {
            let mut running = 0;
            let mut step = || {
                let free = running < self.jobs.get() && stop.check().is_ok();
                let (job, (row, output)) = match free.then(|| schedule.take()).flatten() {
                    Some(job) if schedule.is_hopeless(job) => {
                        let row = record::skipped(&plan.cases[job.case], job.repeat, origin);
                        (job, (row, Output::default()))
                    }
                    Some(job) => {
                        let (case, sender) = (&plan.cases[job.case], sender.clone());
                        build.check_unchanged()?;
                        observe(Event::Started(&case.instance, &case.configuration));
                        let cores = free_cores.pop().unwrap_or_default();
                        let work = move || {
                            let row = self.run_job(plan, job, origin, &cores, stop);
                            drop(sender.send((job, cores, row)));
                        };
                        let spawned = thread::Builder::new().spawn_scoped(scope, work);
                        spawned.map_err(Error::cannot("run", &self.program))?;
                        running += 1;
                        return Ok(true);
                    }
                    None if running == 0 => return Ok(false),
                    None => {
                        let (job, cores, row) = results.recv().expect("a sender is still alive");
                        free_cores.push(cores);
                        running -= 1;
                        let Some(row) = row? else {
                            stop.interrupt();
                            return Ok(true);
                        };
                        (job, row)
                    }
                };
                schedule.learn(job.case, &row);
                journal.append(row.clone())?;
                let instance = &plan.cases[job.case].instance;
                evidence.add(journal.rows().len() - 1, &row, instance, output)?;
                observe(Event::Recorded(&row));
                Ok::<_, Error>(true)
            };
            // After an error the other jobs are ended, not waited for.
            while step().inspect_err(|_| stop.interrupt())? {}
            Ok(stop.check()?)
        });
        let has_failed = !matches!(ending, Ok(()) | Err(Error::Stopped(_)));
        let table = journal.finish(has_failed).and_then(|table| {
            if !has_failed {
                evidence.clear_earlier();
            }
            if let Some(folder) = evidence.finish(&table)? {
                observe(Event::Kept(&folder));
            }
            Ok(table.only(|row| row.series() == series))
        });
        ending.and(table)
    }

    fn run_job(
        &self,
        plan: &Plan,
        job: Job,
        origin: Origin,
        cores: &[usize],
        stop: &Stop,
    ) -> Result<Option<(Row, Output)>, Error> {
        let case = &plan.cases[job.case];
        let request = Request {
            configuration: case.configuration.clone(),
            backends_file: plan.backends_file.clone(),
            bound: case.bound(),
            timeout: case.rules.timeout,
            reading: Reading::clone(&case.instance.reading),
            formula_bytes: case.instance.text.len(),
        };
        let mut worker = Command::new(&self.program);
        worker.args(&self.arguments);
        let finished = process::run(worker, &request, case, cores, stop);
        let mut finished = finished.map_err(Error::cannot("run a job with", &self.program))?;
        let output = std::mem::take(&mut finished.output);
        Ok(record::finished(case, job.repeat, origin, finished).map(|row| (row, output)))
    }
}
