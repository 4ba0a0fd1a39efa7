//! One family's results in the shape of the paper's tables: its last parameter across, the others
//! down, and the solvers side by side.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::cell::NOT_ASKED;
use super::{Cell, Measure, Member, Report};
use crate::family::Value;

/// A parameter with more values than this goes down the side with the others.
const MOST_VALUES_ACROSS: usize = 6;

/// So it does if it would make more columns than this on a page.
const MOST_COLUMNS: usize = 16;

/// Who a table is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Audience {
    Reader,
    /// It gets the full names, plain numbers, and any number of columns.
    Program,
}

pub(super) struct Pivot<'a> {
    pub family: &'a str,
    pub measure: Measure,
    audience: Audience,
    /// The family, and the parameters that do not vary.
    pub title: String,
    /// The names of the parameters down the side.
    pub side: Vec<&'a str>,
    pub solvers: Vec<&'a str>,
    /// The headings under each solver, such as `r=1`. None if each solver has just one column.
    pub across: Vec<String>,
    /// The values of the side's parameters, and the cells of each solver in turn.
    pub rows: IndexMap<Vec<String>, Vec<Option<Cell<'a>>>>,
}

impl Member<'_> {
    pub(super) fn value(&self, name: &str) -> Option<&Value> {
        let mut values = self.parameters.0.iter();
        values.find_map(|(other, value)| (other == name).then_some(value))
    }

    pub(super) fn values(&self, names: &[&str]) -> Vec<String> {
        let text = |name: &&str| self.value(name).map(Value::to_string).unwrap_or_default();
        names.iter().map(text).collect()
    }

    /// The family's name with these parameters, such as `broken r=4`.
    pub(super) fn title(&self, family: &str, names: &[&str]) -> String {
        let pairs = names.iter().zip(self.values(names));
        pairs.fold(family.to_owned(), |title, (name, value)| {
            format!("{title} {name}={value}")
        })
    }
}

/// The parameters that vary among the members, and those that do not.
pub(super) fn split_parameters<'a>(members: &[Member<'a>]) -> (Vec<&'a str>, Vec<&'a str>) {
    let pairs = members.iter().flat_map(|member| &member.parameters.0);
    let names: IndexSet<_> = pairs.map(|(name, _)| name.as_str()).collect();
    let varies = |name: &&str| !members.iter().map(|it| it.value(name)).all_equal();
    names.into_iter().partition(varies)
}

impl Report<'_> {
    pub(super) fn pivot<'a>(
        &'a self,
        family: &'a str,
        solvers: &[usize],
        measure: Measure,
        audience: Audience,
    ) -> Pivot<'a> {
        let members = &self.families[family];
        let is_given = |index: &usize| members.iter().any(|it| it.was_given_to(*index));
        let solvers: Vec<_> = solvers.iter().copied().filter(is_given).collect();
        let (mut side, fixed) = split_parameters(members);
        let last = side.last().copied().filter(|_| side.len() > 1);
        let heading = |member: &Member| member.title("", last.as_slice()).trim().to_owned();
        let number = |member: &Member| last.and_then(|name| member.value(name)?.number());
        let rank = |member: &Member| number(member).unwrap_or(0.0);
        let by_last = members.iter().sorted_by(|a, b| rank(a).total_cmp(&rank(b)));
        let mut across: IndexSet<_> = by_last.map(heading).collect();
        let others = &side[..side.len().saturating_sub(1)];
        let lines = members.iter().map(|it| it.values(others)).unique().count();
        let is_dense = lines * across.len() <= 2 * members.len();
        let fits = audience == Audience::Program || solvers.len() * across.len() <= MOST_COLUMNS;
        if last.is_some() && across.len() <= MOST_VALUES_ACROSS && is_dense && fits {
            side.pop();
        } else {
            across.clear();
        }

        let width = across.len().max(1);
        let mut rows = IndexMap::new();
        for member in members {
            let row = rows.entry(member.values(&side));
            let row = row.or_insert_with(|| vec![None; solvers.len() * width]);
            let offset = across.get_index_of(&heading(member)).unwrap_or(0);
            for (position, solver) in solvers.iter().enumerate() {
                let skipped = || Some(Cell::Unsolved(member.runs[*solver].first()?));
                row[position * width + offset] = member.cells[*solver].or_else(skipped);
            }
        }
        let name = |index: usize| match audience {
            Audience::Reader => self.solvers[index].name.as_str(),
            Audience::Program => self.solvers[index].full_name.as_str(),
        };
        Pivot {
            family,
            measure,
            audience,
            title: members[0].title(family, &fixed),
            side,
            solvers: solvers.into_iter().map(name).collect(),
            across: across.into_iter().collect(),
            rows,
        }
    }

    /// The table of each family that one of these solvers ran.
    pub(super) fn pivots(
        &self,
        solvers: &[usize],
        audience: Audience,
    ) -> impl Iterator<Item = Pivot<'_>> {
        let families = self.families.keys();
        let pivots = families.map(move |it| self.pivot(it, solvers, self.measure, audience));
        pivots.filter(|pivot| !pivot.solvers.is_empty())
    }
}

impl Pivot<'_> {
    /// The columns of one solver.
    pub fn width(&self) -> usize {
        self.across.len().max(1)
    }

    /// Explains the mark, if a cell has it.
    pub fn note(&self) -> Option<String> {
        let mut cells = self.rows.values().flatten().flatten();
        (cells.any(|cell| cell.is_without_solver()))
            .then(|| format!("{NOT_ASKED} The solver was never asked."))
    }

    /// The second line of headings, if there is one, with a blank for each side column.
    pub fn subheadings(&self) -> Option<Vec<&str>> {
        let across = self.solvers.iter().flat_map(|_| &self.across);
        let blanks = self.side.iter().map(|_| "");
        (!self.across.is_empty()).then(|| blanks.chain(across.map(String::as_str)).collect())
    }

    /// The rows as text.
    pub fn body(&self) -> impl Iterator<Item = Vec<String>> {
        self.rows.iter().map(|(side, cells)| {
            let cells = cells.iter().map(|cell| match (cell, self.audience) {
                (Some(cell), Audience::Reader) => cell.marked_text(self.measure),
                (Some(cell), Audience::Program) => cell.text(self.measure),
                (None, _) => String::new(),
            });
            side.iter().cloned().chain(cells).collect()
        })
    }
}
