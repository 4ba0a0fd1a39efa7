//! Sorts rows into builds and solvers, and names those.

use std::collections::{HashMap, HashSet};
use std::time::SystemTime;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::{Report, some_of};
use crate::error::refuse;
use crate::escape::one_line;
use crate::grouping::grouped;
use crate::table::row::Series;
use crate::{Configuration, Error, Row};

/// Of more builds than this, only the newest get a curve and a column.
const MOST_BUILDS_SHOWN: usize = 6;
pub(super) const NEWEST_SHOWN: usize = 2;
const MOST_SUGGESTIONS: usize = 24;

/// The rows of one series.
#[derive(Debug)]
pub(super) struct Build<'a> {
    pub name: String,
    pub rows: Vec<&'a Row>,
    pub first_date: Option<SystemTime>,
}

/// One configuration of one build, on one version and command of its backend.
#[derive(Debug)]
pub(super) struct Solver<'a> {
    /// For readers, who are told once of a number of threads that all solvers share.
    pub name: String,
    /// For programs, and for the names of files.
    pub full_name: String,
    /// What it shares with the same solver in other builds. That outlasts an update of the backend.
    pub lineage: String,
    pub build: usize,
    /// Any of its rows.
    pub row: &'a Row,
}

/// What the rows of one solver share.
pub(super) fn key(row: &Row) -> (&Configuration, [&str; 2], Series<'_>) {
    (&row.configuration, row.solver(), row.series())
}

/// By their first date if all have one, and else as given.
pub(super) fn builds(rows: &[Row]) -> Vec<Build<'_>> {
    let by_series = grouped(rows, |row| row.series());
    let names = |series: &Series| HashSet::from(build_names(*series));
    let uses = by_series.keys().flat_map(names).counts();
    let shortest_name = |series| {
        let [short, longer, whole] = build_names(series);
        let unique = [short, longer].into_iter().find(|name| uses[name] == 1);
        unique.unwrap_or(whole)
    };
    // The weak form has a space for the `T`, as a spreadsheet may save it.
    let date = |row: &&Row| humantime::parse_rfc3339_weak(&row.date).ok();
    let builds = by_series.into_iter().map(|(series, rows)| Build {
        name: shortest_name(series),
        first_date: rows.iter().filter_map(date).min(),
        rows,
    });
    let mut builds: Vec<_> = builds.collect();
    if builds.iter().all(|build| build.first_date.is_some()) {
        builds.sort_by_key(|build| build.first_date);
    }
    builds
}

/// From the shortest to the longest.
fn build_names(series: Series) -> [String; 3] {
    let version = format!("pctl {}", series.version);
    [1, 2, 3].map(|length| {
        let parts = [series.label, series.build, version.trim_end()].into_iter();
        parts.filter(|part| !part.is_empty()).take(length).join(" ")
    })
}

/// What the solvers of one configuration have, over all builds.
#[derive(Default)]
struct Variants<'a> {
    /// The name that its suite gave it last.
    given_name: Option<&'a str>,
    /// The versions and the commands that are recorded.
    facts: [HashSet<&'a str>; 2],
    builds: HashSet<usize>,
    solvers: usize,
}

/// The builds of one configuration stand side by side, from the oldest to the newest.
pub(super) fn solvers<'a>(builds: &[Build<'a>]) -> Vec<Solver<'a>> {
    let (mut firsts, mut all) = (IndexMap::new(), HashMap::<_, Variants>::new());
    for (index, build) in builds.iter().enumerate() {
        for &row in &build.rows {
            let own = all.entry(&row.configuration).or_default();
            if !row.name.is_empty() {
                own.given_name = Some(&row.name);
            }
            firsts.entry(key(row)).or_insert_with(|| {
                own.facts[0].insert(&row.backend_version);
                own.facts[1].extend(Some(&*row.backend_command).filter(|it| !it.is_empty()));
                own.builds.insert(index);
                own.solvers += 1;
                (index, row)
            });
        }
    }
    let share_threads = all.keys().map(|it| it.threads).all_equal();
    let brief = |configuration: &Configuration| Configuration {
        threads: configuration.threads.filter(|_| !share_threads),
        ..configuration.clone()
    };
    let names = all.iter().map(|(configuration, own)| match own.given_name {
        Some(name) => name.into(),
        None => brief(configuration).to_string(),
    });
    let uses = names.counts();
    let solver = |&(build, row): &(usize, &'a Row)| {
        let (own, brief) = (&all[&row.configuration], brief(&row.configuration));
        let [brief, full] = [&brief, &row.configuration].map(|it| match own.given_name {
            Some(name) if uses[name] == 1 => name.to_owned(),
            Some(name) => format!("{name} ({it})"),
            None => it.to_string(),
        });
        let facts = row.solver().into_iter().zip(&own.facts);
        let telling = facts.filter(|(_, all)| all.len() > 1).map(|it| it.0);
        let variant = match Vec::from_iter(telling).join(", ") {
            facts if facts.is_empty() => facts,
            facts => format!(" ({facts})"),
        };
        let ending = match builds.len() {
            1 => variant.clone(),
            _ => format!("{variant} ({})", builds[build].name),
        };
        Solver {
            name: format!("{brief}{ending}"),
            full_name: full + &ending,
            lineage: match own.solvers > own.builds.len() {
                true => brief + &variant,
                false => brief,
            },
            build,
            row,
        }
    };
    let mut solvers: Vec<_> = firsts.values().map(solver).collect();
    let lineages: IndexSet<_> = solvers.iter().map(|it| it.lineage.clone()).collect();
    solvers.sort_by_cached_key(|solver| lineages.get_index_of(&solver.lineage));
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

impl Solver<'_> {
    fn is_called(&self, name: &str) -> bool {
        [&self.name, &self.full_name, &self.lineage].contains(&&name.to_owned())
            || self.row.configuration.to_string() == name
    }
}

impl Report<'_> {
    /// Gives the configuration that the report calls `old` another name, in all builds.
    pub fn rename(&mut self, old: &str, new: &str) -> Result<(), Error> {
        let found = self.solvers_called(old)?;
        let (lineage, new) = (self.solvers[found[0]].lineage.clone(), one_line(new));
        let is_other = |solver: &&Solver| solver.lineage != lineage;
        if found.iter().any(|it| is_other(&&self.solvers[*it])) {
            refuse!("cannot rename `{old}`: it stands for several configurations");
        } else if new.is_empty() {
            refuse!("cannot rename `{old}`: the new name is empty");
        } else if (self.solvers.iter().filter(is_other)).any(|it| it.is_called(&new)) {
            refuse!("cannot rename `{old}`: another configuration has the new name");
        }
        for solver in self.solvers.iter_mut().filter(|it| it.lineage == lineage) {
            solver.name.replace_range(..lineage.len(), &new);
            (solver.full_name, solver.lineage) = (solver.name.clone(), new.clone());
        }
        Ok(())
    }

    /// The solvers of a configuration or a build. There is at least one.
    pub(super) fn solvers_called(&self, name: &str) -> Result<Vec<usize>, Error> {
        let mut found = self.all_solvers();
        found.retain(|index| {
            let solver = &self.solvers[*index];
            solver.is_called(name) || self.builds[solver.build].name == name
        });
        if found.is_empty() {
            let names = self.solvers.iter().map(|it| format!("`{}`", it.name));
            let names = some_of(names, MOST_SUGGESTIONS);
            refuse!("no configuration or build is called `{name}`; the results have {names}");
        }
        Ok(found)
    }
}
