//! Which solvers are set against each other, and on which instances.

use std::collections::BTreeSet;

use super::{Cell, Member, Report};
use crate::grouping::grouped;

/// Solvers that answer the same question about the same kind of chain.
pub(super) struct Rivals {
    /// The name of their virtual best.
    pub best: String,
    pub solvers: Vec<usize>,
}

impl Rivals {
    pub fn best_cell<'a>(&self, member: &Member<'a>) -> Option<Cell<'a>> {
        let cells = self.solvers.iter().filter_map(|it| member.cells[*it]);
        Cell::best(&Vec::from_iter(cells))
    }

    /// An instance that no rival was given, or that one of them skipped, is nobody's merit.
    fn sole_solver(&self, member: &Member) -> Option<usize> {
        let solvers = self.solvers.iter().copied();
        let given = Vec::from_iter(solvers.filter(|it| member.was_given_to(*it)));
        let is_open = |it: &usize| member.cells[*it].is_none_or(Cell::is_solved);
        let mut open = given.iter().copied().filter(is_open);
        let sole = open.next().filter(|it| !member.is_skipped(*it));
        sole.filter(|_| given.len() > 1 && open.next().is_none())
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
        let mut by_task = grouped(0..self.solvers.len(), |solver| self.task(*solver));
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

    /// For each solver that has rivals, the instances that it alone solved.
    pub(super) fn unique_solves(&self) -> Vec<Option<usize>> {
        let mut counts = vec![None; self.solvers.len()];
        for rivals in self.rivals() {
            rivals.solvers.iter().for_each(|it| counts[*it] = Some(0));
            for solver in self.members().filter_map(|it| rivals.sole_solver(it)) {
                counts[solver] = counts[solver].map(|count| count + 1);
            }
        }
        counts
    }

    /// For each member, whether all solvers that can be compared have solved it. Those are the ones
    /// that are linked by instances, as a table may hold separate experiments. One that solved
    /// nothing has no median, and takes none from the others.
    pub(super) fn common_instances(&self) -> Vec<bool> {
        let is_solved = |member: &Member, at: usize| member.cells[at].is_some_and(Cell::is_solved);
        let mut solvers = self.all_solvers();
        solvers.retain(|at| self.members().any(|member| is_solved(member, *at)));
        let mut groups = self.all_solvers();
        for member in self.members() {
            let given = solvers.iter().filter(|at| member.was_given_to(**at));
            let linked = BTreeSet::from_iter(given.map(|at| groups[*at]));
            if let Some(&first) = linked.first().filter(|_| linked.len() > 1) {
                let joining = groups.iter_mut().filter(|group| linked.contains(group));
                joining.for_each(|group| *group = first);
            }
        }
        let is_common = |member: &Member| {
            let first = solvers.iter().find(|at| is_solved(member, **at));
            first.is_some_and(|first| {
                let mut peers = solvers.iter().filter(|at| groups[**at] == groups[*first]);
                peers.all(|at| is_solved(member, *at))
            })
        };
        self.members().map(is_common).collect()
    }
}
