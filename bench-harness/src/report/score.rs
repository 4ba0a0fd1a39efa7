//! Solved counts and PAR-2.

use super::{Cell, Measure, Member, Report, Solver};
use crate::Verdict;
use crate::statistics::format_seconds;

/// How one solver did overall.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The configuration, with its build and version if the table holds several.
    pub solver: String,
    /// The instances that it ran. Those that were skipped count nowhere.
    pub instances: usize,
    /// Those that it answered correctly in most repeats.
    pub solved: usize,
    /// Those on which it was ever wrong.
    pub wrong: usize,
    /// Those left unsolved by an error.
    pub errors: usize,
    /// The mean time, with twice the time limit for each unsolved instance, if it had a limit. It
    /// leaves out the instances that any solver skipped, and is CPU time if all had a limit on that.
    pub par2: Option<f64>,
}

/// Scores any solver, real or virtual.
pub(super) struct Scoring<'a> {
    /// Each with whether PAR-2 counts it, which is the same for all solvers.
    members: Vec<(&'a Member<'a>, bool)>,
    pub clock: Measure,
}

impl Report<'_> {
    /// The solved counts and PAR-2 of each solver.
    pub fn scores(&self) -> Vec<Score> {
        let scoring = self.scoring();
        let score = |(index, solver): (usize, &Solver)| {
            scoring.score(&solver.full_name, |_, member| member.cells[index])
        };
        self.solvers.iter().enumerate().map(score).collect()
    }

    pub(super) fn scoring(&self) -> Scoring<'_> {
        let members = self.members().map(|it| (it, !it.was_skipped_by_any()));
        let is_limited = self.table.rows().iter().all(|row| row.cpu_limit.is_some());
        Scoring {
            members: members.collect(),
            clock: if is_limited {
                Measure::Cpu
            } else {
                Measure::Time
            },
        }
    }
}

impl<'a> Scoring<'a> {
    /// `cell` is given each member with its index.
    pub fn score(
        &self,
        solver: &str,
        cell: impl Fn(usize, &'a Member<'a>) -> Option<Cell<'a>>,
    ) -> Score {
        let members = self.members.iter().enumerate();
        let cells = members
            .filter_map(|(index, (member, is_timed))| Some((cell(index, member)?, *is_timed)));
        let cells = Vec::from_iter(cells);
        let count = |verdict| cells.iter().filter(|it| it.0.verdict() == verdict).count();
        let timed = Vec::from_iter(cells.iter().filter(|it| it.1).map(|it| it.0));
        let sum: Option<f64> = timed.iter().map(|cell| cell.penalised(self.clock)).sum();
        Score {
            solver: solver.into(),
            instances: cells.len(),
            solved: count(Verdict::Correct),
            wrong: count(Verdict::Wrong),
            errors: count(Verdict::Error),
            par2: (sum.filter(|_| !timed.is_empty())).map(|sum| sum / timed.len() as f64),
        }
    }
}

impl Score {
    /// The headings of [`Score::cells`].
    pub const HEADINGS: [&str; 6] = [
        "Configuration",
        "Instances",
        "Solved",
        "Wrong",
        "Errors",
        "PAR-2 (s)",
    ];

    /// The score as a row of a table.
    pub fn cells(&self) -> [String; 6] {
        let [instances, solved, wrong, errors] =
            [self.instances, self.solved, self.wrong, self.errors].map(|count| count.to_string());
        let par2 = self.par2.map_or("n/a".into(), format_seconds);
        [self.solver.clone(), instances, solved, wrong, errors, par2]
    }
}
