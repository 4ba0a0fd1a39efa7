//! Solved counts and PAR-2.

use super::{Cell, Report, Solver};
use crate::Verdict;
use crate::statistics::format_seconds;

/// How one solver did overall.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The configuration, with its build and version if the table holds several.
    pub solver: String,
    /// The instances that it was given.
    pub instances: usize,
    /// Those that it answered correctly in most repeats.
    pub solved: usize,
    /// Those on which it was ever wrong.
    pub wrong: usize,
    /// Those left unsolved by an error.
    pub errors: usize,
    /// The mean time, with twice the time limit for each unsolved instance, if it had a limit.
    pub par2: Option<f64>,
}

impl Report<'_> {
    /// The solved counts and PAR-2 of each solver.
    pub fn scores(&self) -> Vec<Score> {
        let score = |(index, solver): (usize, &Solver)| {
            let cells: Vec<_> = self.members().map(|member| member.cells[index]).collect();
            Score::new(&solver.name, &cells)
        };
        self.solvers.iter().enumerate().map(score).collect()
    }
}

impl Score {
    pub(super) fn new(solver: &str, cells: &[Option<Cell>]) -> Self {
        let cells = || cells.iter().flatten();
        let count = |verdict| cells().filter(|cell| cell.verdict() == verdict).count();
        let instances = cells().count();
        let penalised: Option<f64> = cells().map(|cell| cell.penalised_time()).sum();
        Self {
            solver: solver.into(),
            instances,
            solved: count(Verdict::Correct),
            wrong: count(Verdict::Wrong),
            errors: count(Verdict::Error),
            par2: penalised.map(|sum| sum / instances as f64),
        }
    }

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
