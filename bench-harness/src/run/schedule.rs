//! Which job comes next: what a file holds already, what is left, and what is skipped.

use std::collections::{HashMap, HashSet, VecDeque};
use std::path::Path;

use super::record::{self, Origin};
use crate::plan::Case;
use crate::{Error, Row, Verdict};

/// One repeat of the case with this index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Job {
    pub case: usize,
    pub repeat: usize,
}

pub(super) struct Schedule<'a> {
    cases: &'a [Case],
    pending: VecDeque<Job>,
    answered: HashSet<usize>,
    at_a_limit: HashSet<usize>,
    /// The indices of the rows of skipped runs that are to be made after all.
    pub made_up_for: Vec<usize>,
}

impl<'a> Schedule<'a> {
    /// The jobs that `rows`, from the file at `path`, lacks for this series.
    pub fn new(
        cases: &'a [Case],
        rows: &[Row],
        origin: Origin,
        path: &Path,
    ) -> Result<Self, Error> {
        let mut schedule = Self {
            cases,
            pending: VecDeque::new(),
            answered: HashSet::new(),
            at_a_limit: HashSet::new(),
            made_up_for: Vec::new(),
        };
        let keys = cases
            .iter()
            .map(|case| (case.instance.to_string(), &case.configuration));
        let indices: HashMap<_, usize> = keys.zip(0..).collect();
        let mut done = HashSet::new();
        let rows = rows.iter().enumerate();
        for (index, row) in rows.filter(|(_, row)| row.series() == origin.series) {
            let Some(&case) = indices.get(&(row.instance(), &row.configuration)) else {
                continue;
            };
            if let Some(what) = difference(row, &record::skipped(&cases[case], row.repeat, origin))
            {
                return Err(Error::Other(format!(
                    "{} holds results for {row} with another {what}, so this run cannot continue \
                     it; choose another --out, or pass --overwrite",
                    path.display(),
                )));
            }
            let rules = cases[case].rules;
            if row.is_skipped() && !rules.skip_larger && row.repeat <= rules.repeat {
                schedule.made_up_for.push(index);
                continue;
            }
            done.insert(Job {
                case,
                repeat: row.repeat,
            });
            schedule.learn(case, row);
        }
        let repeats = |(case, Case { rules, .. }): (usize, &Case)| {
            (1..=rules.repeat).map(move |repeat| Job { case, repeat })
        };
        let jobs = cases.iter().enumerate().flat_map(repeats);
        let mut jobs: Vec<_> = jobs.filter(|job| !done.contains(job)).collect();
        // Repeats are interleaved, so that a slow spell of the machine touches no case twice.
        jobs.sort_by_key(|job| job.repeat);
        schedule.pending = jobs.into();
        Ok(schedule)
    }

    pub fn remaining(&self) -> usize {
        self.pending.len()
    }

    pub fn take(&mut self) -> Option<Job> {
        self.pending.pop_front()
    }

    pub fn learn(&mut self, case: usize, row: &Row) {
        if row.verdict == Verdict::Correct {
            self.answered.insert(case);
        } else if row.reached_a_limit() {
            self.at_a_limit.insert(case);
        }
    }

    /// Whether the same configuration has only ever reached a limit on a member no larger.
    pub fn is_hopeless(&self, job: Job) -> bool {
        let case = &self.cases[job.case];
        let mut failed = self
            .at_a_limit
            .difference(&self.answered)
            .map(|index| &self.cases[*index]);
        case.rules.skip_larger
            && !self.answered.contains(&job.case)
            && failed.any(|other| {
                other.configuration == case.configuration
                    && other.instance.family == case.instance.family
                    && case
                        .instance
                        .parameters
                        .is_at_least(&other.instance.parameters, &case.sizes)
            })
    }
}

/// What would make the recorded row and the planned one incomparable.
fn difference(recorded: &Row, planned: &Row) -> Option<&'static str> {
    let checks = [
        ("formula", recorded.formula == planned.formula),
        ("bound", recorded.bound == planned.bound),
        ("expected minimum", recorded.minimum == planned.minimum),
        ("expected answer", recorded.expected == planned.expected),
        ("time limit", recorded.timeout == planned.timeout),
        (
            "memory limit",
            recorded.memory_limit == planned.memory_limit,
        ),
        (
            "version of the solver",
            recorded.backend_version == planned.backend_version,
        ),
        (
            "command or `args` of the solver",
            recorded.backend_command == planned.backend_command,
        ),
        (
            "limit on processor time",
            recorded.cpu_limit == planned.cpu_limit,
        ),
        ("number of pinned cores", recorded.cores == planned.cores),
    ];
    checks
        .into_iter()
        .find(|(_, same)| !same)
        .map(|(what, _)| what)
}
