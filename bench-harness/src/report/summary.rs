//! The tables of scores.

use std::collections::HashMap;

use super::{Cell, Measure, Member, Report, Score, counted};
use crate::statistics::median;
use crate::{Expected, Minimum, Row};

/// A table with a row for each solver.
pub(super) struct Summary {
    pub headings: Vec<String>,
    pub solvers: Vec<Vec<String>>,
    pub virtual_best: Vec<Vec<String>>,
    /// How to read it.
    pub note: String,
}

/// A real solver or a virtual best, with its cell for each member.
struct Entrant<'a> {
    name: String,
    /// Any solver that it stands for.
    solver: usize,
    is_virtual: bool,
    cells: Vec<Option<Cell<'a>>>,
}

impl Summary {
    fn new(entrants: &[Entrant], columns: Vec<(String, Vec<String>)>, note: String) -> Self {
        let row = |index: usize| Vec::from_iter(columns.iter().map(|it| it.1[index].clone()));
        let real = entrants.iter().filter(|it| !it.is_virtual).count();
        Self {
            solvers: (0..real).map(row).collect(),
            virtual_best: (real..entrants.len()).map(row).collect(),
            headings: columns.into_iter().map(|it| it.0).collect(),
            note,
        }
    }
}

impl Report<'_> {
    fn entrants(&self) -> Vec<Entrant<'_>> {
        let real = self.solvers.iter().enumerate().map(|(solver, it)| Entrant {
            name: it.name.clone(),
            solver,
            is_virtual: false,
            cells: self.members().map(|member| member.cells[solver]).collect(),
        });
        let best = self.rivals().into_iter().map(|rivals| Entrant {
            cells: self.members().map(|it| rivals.best_cell(it)).collect(),
            solver: rivals.solvers[0],
            is_virtual: true,
            name: rivals.best,
        });
        real.chain(best).collect()
    }

    /// PAR-2 stands for time. Each other measure gets a column with its median.
    pub(super) fn summary(&self, measures: &[Measure]) -> Summary {
        let (entrants, scoring) = (self.entrants(), self.scoring());
        let scores = Vec::from_iter(entrants.iter().map(|it| {
            let mut score = scoring.score(&it.name, |index, _| it.cells[index]);
            // It would never pick a solver that is wrong or fails.
            if it.is_virtual {
                (score.wrong, score.errors) = (0, 0);
            }
            score.cells()
        }));
        let scored = |(index, heading): (usize, &str)| {
            let cells = scores.iter().map(|score| score[index].clone());
            (heading.to_owned(), cells.collect())
        };
        let mut columns = Vec::from_iter(Score::HEADINGS.into_iter().enumerate().map(scored));
        let mut note = format!(
            "PAR-2 is the mean {}, with twice the limit for an unsolved instance.",
            scoring.clock.noun()
        );
        let mut add_counts = |heading: &str, counts: Vec<Option<usize>>, words: String| {
            let text = |index: usize| Some(counts.get(index).copied()??.to_string());
            let cells = (0..entrants.len()).map(|index| text(index).unwrap_or_default());
            columns.push((heading.into(), cells.collect()));
            note += &words;
        };
        let unique = self.unique_solves();
        if unique.iter().any(Option::is_some) {
            let words = " Among the configurations with the same question and kind of chain, the \
                         virtual best takes the best result on each instance, and a unique solve is \
                         one that all others ran and missed.";
            add_counts("Unique", unique, words.into());
        }
        let count_each = |is_counted: &dyn Fn(&Member, usize) -> bool| {
            let count = |solver| self.members().filter(|it| is_counted(it, solver)).count();
            let counts = Vec::from_iter((0..self.solvers.len()).map(count).map(Some));
            counts.iter().any(|it| *it > Some(0)).then_some(counts)
        };
        if let Some(counts) = count_each(&|member, solver| member.is_skipped(solver)) {
            let words = format!(
                " A skipped instance was never run, and counts neither as solved nor as unsolved. \
                 PAR-2 leaves out the {} that any configuration skipped.",
                counted(self.skipped_instances(), "instance")
            );
            add_counts("Skipped", counts, words);
        }
        if let Some(counts) =
            count_each(&|it, at| it.cells[at].is_some_and(Cell::is_without_solver))
        {
            let words = " Not asked: pctl found the answer without asking the solver.";
            add_counts("Not asked", counts, words.into());
        }

        let measures = Vec::from_iter(measures.iter().filter(|it| **it != Measure::Time));
        if measures.is_empty() {
            return Summary::new(&entrants, columns, note);
        }
        let is_common = self.common_instances();
        for &&measure in &measures {
            let cell = |entrant: &Entrant| {
                let common = entrant.cells.iter().zip(&is_common).filter(|it| *it.1);
                match median(common.filter_map(|(cell, _)| (*cell)?.value(measure))) {
                    median if median.is_nan() => "n/a".into(),
                    median => measure.format(median),
                }
            };
            let heading = measure.with_unit(&format!("Median {}", measure.noun()));
            columns.push((heading, entrants.iter().map(cell).collect()));
        }
        let common = is_common.iter().filter(|it| **it).count();
        let common = counted(common, "common instance");
        note += &format!(" Medians are over the {common} that all configurations solved.");
        if self.has_whole_work.contains(&false) && measures.contains(&&Measure::Work) {
            note += " Work leaves out what an external solver does, so it does not rank those.";
        }
        Summary::new(&entrants, columns, note)
    }

    /// The scores on the instances that have a solution and on those that have none, if there are both.
    pub(super) fn summary_by_answer(&self) -> Option<Summary> {
        let answers = Vec::from_iter(self.members().map(answers_by_chain));
        let occurs = |answer| {
            answers
                .iter()
                .any(|all| all.values().any(|it| *it == answer))
        };
        if !occurs(Expected::Sat) || !occurs(Expected::Unsat) {
            return None;
        }
        let (entrants, scoring) = (self.entrants(), self.scoring());
        let names = entrants.iter().map(|it| it.name.clone());
        let mut columns = vec![(Score::HEADINGS[0].to_owned(), names.collect())];
        for answer in [Expected::Sat, Expected::Unsat] {
            let scores = Vec::from_iter(entrants.iter().map(|it| {
                let chain = &*self.solvers[it.solver].row.configuration.chain;
                let has_answer = |index: usize| answers[index].get(chain) == Some(&answer);
                let score =
                    scoring.score("", |index, _| it.cells[index].filter(|_| has_answer(index)));
                score.cells()
            }));
            for index in [1, 2, 5] {
                let cells = scores.iter().map(|score| score[index].clone());
                let heading = format!("{answer}: {}", Score::HEADINGS[index]);
                columns.push((heading, cells.collect()));
            }
        }
        let note = "An instance is unsat if it has no model within its bound. One whose answer is \
                    neither expected nor found is in neither part.";
        Some(Summary::new(&entrants, columns, note.into()))
    }
}

/// For each kind of chain, what a correct run has found, or else what the family expects.
fn answers_by_chain<'a>(member: &Member<'a>) -> HashMap<&'a str, Expected> {
    let expected = |row: &Row| match row.minimum {
        Some(Minimum::Size(size)) => Some(Expected::of(size <= row.bound)),
        Some(Minimum::NoModel) => Some(Expected::Unsat),
        None => row.expected,
    };
    let found = |row: &Row| row.claim().filter(|_| row.is_correct());
    let sources: [fn(&Row) -> Option<Expected>; 2] = [expected, found];
    let answers = sources.into_iter().flat_map(|source| {
        let rows = member.runs.iter().flatten();
        rows.filter_map(move |row| Some((&*row.configuration.chain, source(row)?)))
    });
    answers.collect()
}
