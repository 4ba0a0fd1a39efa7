//! Sorts rows into builds and solvers, and names those.

use std::collections::HashSet;
use std::time::SystemTime;

use indexmap::{IndexMap, IndexSet};

use crate::table::row::Series;
use crate::{Configuration, Row};

/// Of more builds than this, only the newest get a curve and a column.
const MOST_BUILDS_SHOWN: usize = 6;
pub(super) const NEWEST_SHOWN: usize = 2;

/// The rows of one series.
#[derive(Debug)]
pub(super) struct Build<'a> {
    pub name: String,
    pub rows: Vec<&'a Row>,
    pub first_date: Option<SystemTime>,
}

/// One configuration of one build, on one version of its backend.
#[derive(Debug)]
pub(super) struct Solver<'a> {
    pub name: String,
    /// What it shares with the same solver in other builds. That outlasts an update of the backend.
    pub lineage: String,
    pub build: usize,
    /// Any of its rows.
    pub row: &'a Row,
}

/// What the rows of one solver share.
pub(super) fn key(row: &Row) -> (&Configuration, &str, Series<'_>) {
    (&row.configuration, &row.backend_version, row.series())
}

/// By their first date if all have one, and else as given.
pub(super) fn builds(rows: &[Row]) -> Vec<Build<'_>> {
    let mut by_series: IndexMap<_, Vec<_>> = IndexMap::new();
    for row in rows {
        by_series.entry(row.series()).or_default().push(row);
    }
    let all: Vec<_> = by_series.keys().copied().collect();
    // The weak form has a space for the `T`, as a spreadsheet may save it.
    let date = |row: &&Row| humantime::parse_rfc3339_weak(&row.date).ok();
    let builds = by_series.into_iter().map(|(series, rows)| Build {
        name: shortest_name(series, &all),
        first_date: rows.iter().filter_map(date).min(),
        rows,
    });
    let mut builds: Vec<_> = builds.collect();
    if builds.iter().all(|build| build.first_date.is_some()) {
        builds.sort_by_key(|build| build.first_date);
    }
    builds
}

fn shortest_name(series: Series, all: &[Series]) -> String {
    let name = |series: Series, length: usize| {
        let version = format!("pctl {}", series.version);
        let parts = [series.label, series.build, version.trim_end()].into_iter();
        Vec::from_iter(parts.filter(|part| !part.is_empty()).take(length)).join(" ")
    };
    let is_unique = |length: &usize| {
        let own = name(series, *length);
        all.iter()
            .all(|other| *other == series || name(*other, *length) != own)
    };
    name(series, (1..3).find(is_unique).unwrap_or(3))
}

/// The builds of one configuration stand side by side, from the oldest to the newest.
pub(super) fn solvers<'a>(builds: &[Build<'a>]) -> Vec<Solver<'a>> {
    let mut firsts = IndexMap::new();
    for (index, build) in builds.iter().enumerate() {
        for row in &build.rows {
            firsts.entry(key(row)).or_insert((index, *row));
        }
    }
    let solver = |&(build, row): &(usize, &'a Row)| {
        let alike = firsts
            .values()
            .filter(|(_, other)| other.configuration == row.configuration);
        let versions: HashSet<_> = alike
            .clone()
            .map(|(_, other)| &other.backend_version)
            .collect();
        let builds_with_it: HashSet<_> = alike.clone().map(|(build, _)| build).collect();
        let configuration = |with_version: bool| match with_version {
            true => format!("{} ({})", row.configuration, row.backend_version),
            false => row.configuration.to_string(),
        };
        let mut name = configuration(versions.len() > 1);
        if builds.len() > 1 {
            name += &format!(" ({})", builds[build].name);
        }
        let lineage = configuration(alike.count() > builds_with_it.len());
        Solver {
            name,
            lineage,
            build,
            row,
        }
    };
    let mut solvers: Vec<_> = firsts.values().map(solver).collect();
    let lineages: IndexSet<_> = solvers
        .iter()
        .map(|solver| solver.lineage.clone())
        .collect();
    solvers.sort_by_key(|solver| lineages.get_index_of(&solver.lineage));
    solvers
}

/// The solvers that get a curve and a column.
pub(super) fn shown(solvers: &[Solver], builds: usize) -> Vec<usize> {
    let is_shown = |index: &usize| {
        let newer = solvers.get(index + NEWEST_SHOWN);
        builds <= MOST_BUILDS_SHOWN || newer.is_none_or(|it| it.lineage != solvers[*index].lineage)
    };
    (0..solvers.len()).filter(is_shown).collect()
}
