//! Which job comes next: what a file holds already, what is left, and what is skipped.

use std::collections::{HashMap, HashSet, VecDeque};
use std::path::Path;

use super::record::{self, Origin};
use crate::error::refuse;
use crate::plan::Case;
use crate::{Error, Row};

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
        let key = |case: &'a Case| (case.instance.to_string(), &case.configuration);
        let indices: HashMap<_, usize> = cases.iter().map(key).zip(0..).collect();
        let mut done = HashSet::new();
        let rows = rows.iter().enumerate();
        for (index, row) in rows.filter(|(_, row)| row.series() == origin.series) {
            let Some(&case) = indices.get(&(row.instance(), &row.configuration)) else {
                continue;
            };
            let (repeat, rules) = (row.repeat, cases[case].rules);
            if let Some(what) = difference(row, &record::skipped(&cases[case], repeat, origin)) {
                refuse!(
                    "{} holds results for {row} with another {what}, so this run cannot continue \
                     it; choose another --out, or pass --overwrite",
                    path.display(),
                );
            }
            if row.is_skipped() && !rules.skip_larger && repeat <= rules.repeat {
                schedule.made_up_for.push(index);
                continue;
            }
            done.insert(Job { case, repeat });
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
        if row.is_correct() {
            self.answered.insert(case);
        } else if row.reached_a_limit() {
            self.at_a_limit.insert(case);
        }
    }

    /// Whether the same configuration has only ever reached a limit on a member no larger.
    pub fn is_hopeless(&self, job: Job) -> bool {
        let case = &self.cases[job.case];
        let is_no_larger = |other: &Case| {
            let (own, theirs) = (&case.instance, &other.instance);
            other.configuration == case.configuration
                && theirs.family == own.family
                && own.parameters.is_at_least(&theirs.parameters, &case.sizes)
        };
        let mut failed = self.at_a_limit.difference(&self.answered);
        case.rules.skip_larger
            && !self.answered.contains(&job.case)
            && failed.any(|index| is_no_larger(&self.cases[*index]))
    }
}

/// What would make the recorded row and the planned one incomparable.
fn difference(old: &Row, new: &Row) -> Option<&'static str> {
    let [version, command] = [0, 1].map(|fact| old.solver()[fact] == new.solver()[fact]);
    let checks = [
        ("formula", old.formula == new.formula),
        ("bound", old.bound == new.bound),
        ("expected minimum", old.minimum == new.minimum),
        ("expected answer", old.expected == new.expected),
        ("time limit", old.timeout == new.timeout),
        ("memory limit", old.memory_limit == new.memory_limit),
        ("version of the solver", version),
        ("command or `args` of the solver", command),
        ("limit on processor time", old.cpu_limit == new.cpu_limit),
        ("number of pinned cores", old.cores == new.cores),
    ];
    checks.iter().find(|(_, same)| !same).map(|(what, _)| *what)
}
