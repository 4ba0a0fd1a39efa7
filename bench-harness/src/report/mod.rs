//! Reports: the repeats of a table folded into one result per instance and solver, and shown.

mod axis;
mod cell;
mod chart;
mod conditions;
mod files;
mod history;
mod html;
mod html_tables;
mod latex;
mod latex_figure;
mod latex_layout;
mod latex_text;
mod measure;
mod pivot;
mod plots;
mod rivals;
mod scatter;
mod score;
mod solvers;
mod summary;
mod svg;
mod text;
mod trend;
mod trend_plots;

use std::cmp::Ordering::Equal;
use std::collections::HashMap;
use std::sync::OnceLock;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use pctl_solve::Options;

use crate::error::refuse;
use crate::family::Value;
use crate::{Error, Parameters, Row, Table};
use cell::Cell;
pub use measure::Measure;
pub use score::Score;
use solvers::{Build, Solver};
use trend::Trend;

/// The results of a table, by family, instance and solver.
#[derive(Debug)]
pub struct Report<'a> {
    table: &'a Table,
    /// From the oldest to the newest.
    builds: Vec<Build<'a>>,
    solvers: Vec<Solver<'a>>,
    /// The solvers that get a curve and a column. A long history has too many for that.
    shown: Vec<usize>,
    families: IndexMap<String, Vec<Member<'a>>>,
    measure: Measure,
    /// For each solver, whether its work may be set against that of the others.
    has_whole_work: Vec<bool>,
    trends: OnceLock<Vec<Trend>>,
    /// The solvers that the user wants to see against each other.
    pairs: Vec<[usize; 2]>,
}

#[derive(Debug)]
struct Member<'a> {
    name: String,
    parameters: &'a Parameters,
    /// One for each of [`Report::solvers`] that ran it.
    cells: Vec<Option<Cell<'a>>>,
    /// The repeats behind each cell, and those that were skipped.
    runs: Vec<Vec<&'a Row>>,
}

impl Member<'_> {
    fn was_given_to(&self, solver: usize) -> bool {
        !self.runs[solver].is_empty()
    }

    /// Whether the solver was given the instance, and never ran it.
    fn is_skipped(&self, solver: usize) -> bool {
        self.cells[solver].is_none() && self.was_given_to(solver)
    }

    fn was_skipped_by_any(&self) -> bool {
        (0..self.cells.len()).any(|solver| self.is_skipped(solver))
    }
}

impl<'a> Report<'a> {
    /// Folds the repeats, but never those of different builds. A table with no rows has no report.
    pub fn new(table: &'a Table) -> Result<Self, Error> {
        if table.rows().is_empty() {
            refuse!("there are no results to report");
        }
        let builds = solvers::builds(table.rows());
        let solvers = solvers::solvers(&builds);
        let keys = solvers.iter().map(|solver| solvers::key(solver.row));
        let places: HashMap<_, _> = keys.zip(0..).collect();
        let mut repeats: IndexMap<_, Vec<Vec<&Row>>> = IndexMap::new();
        // Each kind of chain may have a bound of its own for the same instance.
        let mut bounds: HashMap<_, IndexSet<usize>> = HashMap::new();
        for row in builds.iter().flat_map(|build| &build.rows) {
            let problem = (row.instance(), &row.formula);
            let known = bounds.entry((problem.clone(), &row.configuration.chain));
            let runs = repeats.entry((problem, known.or_default().insert_full(row.bound).0));
            let runs = runs.or_insert_with(|| vec![Vec::new(); solvers.len()]);
            let place: usize = places[&solvers::key(row)];
            runs[place].push(row);
        }
        let mut families: IndexMap<_, Vec<Member>> = IndexMap::new();
        let mut editions = HashMap::new();
        // Only the embedded solver tells its work. Without that, one configuration can still be set
        // against itself.
        let (embedded, first) = (Options::default().backend, &solvers[0].lineage);
        let is_history = solvers.iter().all(|solver| solver.lineage == *first);
        let is_whole = |it: &Solver| is_history || it.row.configuration.backend == embedded.name();
        let has_whole_work = Vec::from_iter(solvers.iter().map(is_whole));
        for (((name, _), _), runs) in repeats {
            let Some(row) = runs.iter().flatten().next().copied() else {
                continue;
            };
            // After an edit of the family, the same name stands for another problem.
            let edition = editions.entry(name.clone()).or_insert(0);
            *edition += 1;
            let suffix = match edition {
                1 => String::new(),
                _ => format!(" (edition {edition})"),
            };
            let cells = runs.iter().zip(&has_whole_work);
            let cells = cells.map(|(rows, work)| Cell::new(rows, *work)).collect();
            let members = families.entry(row.family.clone() + &suffix).or_default();
            members.push(Member {
                name: name + &suffix,
                parameters: &row.parameters,
                cells,
                runs,
            });
        }
        families.values_mut().for_each(|members| sort(members));
        Ok(Self {
            table,
            shown: solvers::shown(&solvers, builds.len()),
            builds,
            solvers,
            families,
            measure: Measure::Time,
            has_whole_work,
            trends: OnceLock::new(),
            pairs: Vec::new(),
        })
    }

    /// Shows this in the place of wall time. It is an error if no row records it.
    pub fn set_measure(&mut self, measure: Measure) -> Result<(), Error> {
        let recorded = self.recorded_measures();
        if !recorded.contains(&measure) {
            let names = recorded.iter().join(", ");
            refuse!("no run records {measure}; the results have {names}");
        }
        self.measure = measure;
        Ok(())
    }

    /// The measures that there is something to show of, and the chosen one.
    fn measures(&self) -> Vec<Measure> {
        let mut measures = self.recorded_measures();
        let ranks_any = |it| (0..self.solvers.len()).any(|solver| self.is_ranked(solver, it));
        measures.retain(|it| *it == self.measure || ranks_any(*it));
        measures
    }

    /// Whether this measure may set the solver against others.
    fn is_ranked(&self, solver: usize, measure: Measure) -> bool {
        measure != Measure::Work || self.has_whole_work[solver]
    }

    fn recorded_measures(&self) -> Vec<Measure> {
        let rows = self.table.rows();
        let mut measures = Measure::ALL.to_vec();
        measures.retain(|it| *it == Measure::Time || rows.iter().any(|row| it.of(row).is_some()));
        measures
    }

    fn members(&self) -> impl Iterator<Item = &Member<'a>> {
        self.families.values().flatten()
    }

    /// The members of one family, or of all.
    fn members_of(&self, family: Option<&str>) -> Vec<&Member<'a>> {
        match family {
            Some(family) => self.families[family].iter().collect(),
            None => self.members().collect(),
        }
    }

    fn skipped_instances(&self) -> usize {
        self.members().filter(|it| it.was_skipped_by_any()).count()
    }

    fn all_solvers(&self) -> Vec<usize> {
        (0..self.solvers.len()).collect()
    }
}

/// `1 instance`, `2 instances`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few names, and how many more there are.
fn some_of(names: impl IntoIterator<Item = impl std::fmt::Display>, most: usize) -> String {
    let mut names = names.into_iter();
    match (names.by_ref().take(most).join(", "), names.count()) {
        (first, 0) => first,
        (first, more) => format!("{first} and {more} more"),
    }
}

/// Rows arrive in any order. Numbers go by value, other values by their first appearance.
fn sort(members: &mut [Member]) {
    let values = members.iter().flat_map(|member| &member.parameters.0);
    let order: IndexSet<_> = values.map(|(_, value)| value.to_string()).collect();
    let key = |member: &Member| -> Vec<f64> {
        let rank = |value: String| order.get_index_of(&value).unwrap_or_default() as f64;
        let place = |value: &Value| value.number().unwrap_or_else(|| rank(value.to_string()));
        member.parameters.0.iter().map(|it| place(&it.1)).collect()
    };
    members.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(Equal));
}
