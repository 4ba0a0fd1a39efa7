//! The scores, with what sets solvers against each other: unique solves and the virtual best.

use indexmap::IndexMap;

use super::{Cell, Measure, Member, Report, Score};
use crate::statistics::median;

/// Solvers that answer the same question about the same kind of chain.
pub(super) struct Rivals {
    /// The name of their virtual best.
    pub best: String,
    solvers: Vec<usize>,
}

pub(super) struct Summary {
    pub headings: Vec<String>,
    pub solvers: Vec<Vec<String>>,
    pub virtual_best: Vec<Vec<String>>,
}

impl Rivals {
    fn cells<'a>(&self, member: &Member<'a>) -> Vec<Cell<'a>> {
        self.solvers
            .iter()
            .filter_map(|solver| member.cells[*solver])
            .collect()
    }

    pub fn best_cell<'a>(&self, member: &Member<'a>) -> Option<Cell<'a>> {
        Cell::best(&self.cells(member))
    }

    /// An instance that no rival was given is nobody's merit.
    fn is_unique_solve(&self, solver: usize, member: &Member) -> bool {
        let is_solved = |solver: &usize| member.cells[*solver].is_some_and(Cell::is_solved);
        is_solved(&solver)
            && self
                .solvers
                .iter()
                .all(|other| *other == solver || !is_solved(other))
            && self.cells(member).len() > 1
    }
}

impl Report<'_> {
    /// The chain and the question. Only solvers that share them have the same task.
    pub(super) fn task(&self, solver: usize) -> String {
        let configuration = &self.solvers[solver].row.configuration;
        format!("{}, {}", configuration.chain, configuration.question)
    }

    /// The groups of two or more.
    pub(super) fn rivals(&self) -> Vec<Rivals> {
        let mut by_task: IndexMap<_, Vec<_>> = IndexMap::new();
        for solver in 0..self.solvers.len() {
            by_task.entry(self.task(solver)).or_default().push(solver);
        }
        let is_only_task = by_task.len() == 1;
        by_task.retain(|_, solvers| solvers.len() > 1);
        let rivals = by_task.into_iter().map(|(task, solvers)| Rivals {
            best: match is_only_task {
                true => "virtual best".into(),
                false => format!("virtual best ({task})"),
            },
            solvers,
        });
        rivals.collect()
    }

    /// PAR-2 stands for time. Each other measure gets a column with its median where solved.
    pub(super) fn summary(&self, measures: &[Measure]) -> Summary {
        let measures = || measures.iter().filter(|measure| **measure != Measure::Time);
        let rivals = self.rivals();
        let row = |score: Score, cells: &[Option<Cell>], unique: Option<usize>| {
            let unique = unique.map(|count| count.to_string()).unwrap_or_default();
            let medians = measures().map(|measure| {
                match median(
                    cells
                        .iter()
                        .flatten()
                        .filter_map(|cell| cell.value(*measure)),
                ) {
                    median if median.is_nan() => "n/a".into(),
                    median => measure.format(median),
                }
            });
            let unique = (!rivals.is_empty()).then_some(unique);
            score
                .cells()
                .into_iter()
                .chain(unique)
                .chain(medians)
                .collect()
        };
        let real = |(solver, score): (usize, Score)| {
            let cells: Vec<_> = self.members().map(|member| member.cells[solver]).collect();
            let own = rivals
                .iter()
                .find(|rivals| rivals.solvers.contains(&solver));
            let count = |own: &Rivals| {
                self.members()
                    .filter(|it| own.is_unique_solve(solver, it))
                    .count()
            };
            row(score, &cells, own.map(count))
        };
        let best = |rivals: &Rivals| {
            let cells: Vec<_> = self
                .members()
                .map(|member| rivals.best_cell(member))
                .collect();
            // It would never pick a solver that is wrong or fails.
            let score = Score {
                wrong: 0,
                errors: 0,
                ..Score::new(&rivals.best, &cells)
            };
            row(score, &cells, None)
        };
        let headings = Score::HEADINGS
            .into_iter()
            .chain(rivals.first().map(|_| "Unique"));
        let medians = measures().map(|it| it.with_unit(&format!("Median {}", it.noun())));
        Summary {
            headings: headings.map(String::from).chain(medians).collect(),
            solvers: self.scores().into_iter().enumerate().map(real).collect(),
            virtual_best: rivals.iter().map(best).collect(),
        }
    }
}
