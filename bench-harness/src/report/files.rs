//! Gathers the tables of a report, and calls builds without a label after their files.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use indexmap::IndexMap;

use crate::table::row::Series;
use crate::{Configuration, Row, Table};

/// The instance with its formula and bound, the configuration, its backend's version, the repeat.
type Job<'a> = (String, &'a str, usize, &'a Configuration, &'a str, usize);

/// Rows that are taken to come from one build.
struct Group<'a> {
    series: Series<'a>,
    /// The files that have added to it.
    files: Vec<usize>,
    /// The wall and processor times, which tell a copy of a row from another run.
    times: HashMap<Job<'a>, Vec<[Option<f64>; 2]>>,
}

impl Table {
    /// Merges the tables of these files, for a [`Report`](crate::Report).
    ///
    /// If they hold several builds, one without a label is labelled with the name of its file.
    /// Files that record no build are taken for different ones if they measured the same run twice.
    pub fn of_files(files: &[(impl AsRef<Path>, Table)]) -> Self {
        let paths: Vec<_> = files.iter().map(|(path, _)| path.as_ref()).collect();
        let mut groups = Vec::new();
        let places = files.iter().enumerate();
        let places = places.map(|(file, (_, table))| place(table, file, &paths, &mut groups));
        let places: Vec<_> = places.collect();

        let names = file_names(&paths, &groups);
        let label = |group: &Group| {
            let has_own_files = group.files.iter().all(|file| places[*file].len() == 1);
            let has_twin = groups.iter().filter(|it| it.series == group.series).count() > 1;
            let is_named = groups.len() > 1 && (has_own_files || has_twin);
            match group.files[..] {
                _ if !is_named || !group.series.label.is_empty() => group.series.label.into(),
                [first, _, .., last] => format!("{}+…+{}", names[first], names[last]),
                _ => Vec::from_iter(group.files.iter().map(|file| &*names[*file])).join("+"),
            }
        };
        let labels: Vec<String> = groups.iter().map(label).collect();
        Self::merge(files.iter().zip(&places).map(|((_, table), places)| {
            let labelled = |row: &Row| Row {
                label: labels[places[&row.series()]].clone(),
                ..row.clone()
            };
            Self::new(table.rows().iter().map(labelled).collect())
        }))
    }
}

/// Adds each series of the table to a group, and says to which.
fn place<'a>(
    table: &'a Table,
    file: usize,
    paths: &[&Path],
    groups: &mut Vec<Group<'a>>,
) -> HashMap<Series<'a>, usize> {
    let mut by_series: IndexMap<_, Vec<_>> = IndexMap::new();
    for row in table.rows() {
        by_series.entry(row.series()).or_default().push(row);
    }
    let place = |(series, rows): (Series<'a>, Vec<&'a Row>)| {
        // A shard may fit several groups. A copy of its rows decides, or else a similar path.
        let likeness = |index: &usize| {
            let group: &Group = &groups[*index];
            let copies = rows.iter().filter(|row| group.holds(row) == Some(true));
            let [own, other] =
                [file, group.files[0]].map(|it| paths[it].as_os_str().as_encoded_bytes());
            (
                copies.count(),
                own.iter().zip(other).take_while(|(a, b)| a == b).count(),
            )
        };
        let fitting = (0..groups.len()).filter(|index| groups[*index].takes(series, &rows));
        let index = fitting.rev().max_by_key(likeness).unwrap_or(groups.len());
        if index == groups.len() {
            groups.push(Group {
                series,
                files: Vec::new(),
                times: HashMap::new(),
            });
        }
        groups[index].add(file, &rows);
        (series, index)
    };
    by_series.into_iter().map(place).collect()
}

impl<'a> Group<'a> {
    /// Whether it has this very measurement, if it has one of the row's job.
    fn holds(&self, row: &Row) -> Option<bool> {
        Some(self.times.get(&job(row))?.contains(&[row.wall, row.cpu]))
    }

    fn takes(&self, series: Series, rows: &[&Row]) -> bool {
        let is_known = !series.build.is_empty() || !series.label.is_empty();
        self.series == series && (is_known || rows.iter().all(|row| self.holds(row) != Some(false)))
    }

    fn add(&mut self, file: usize, rows: &[&'a Row]) {
        if rows.iter().any(|row| self.holds(row) != Some(true)) {
            self.files.push(file);
        }
        for row in rows {
            self.times
                .entry(job(row))
                .or_default()
                .push([row.wall, row.cpu]);
        }
    }
}

fn job(row: &Row) -> Job<'_> {
    (
        row.instance(),
        &row.formula,
        row.bound,
        &row.configuration,
        &row.backend_version,
        row.repeat,
    )
}

/// For each file its stem, or its whole path if the stem is also a label or another file's.
fn file_names(paths: &[&Path], groups: &[Group]) -> Vec<String> {
    let labels: HashSet<_> = groups.iter().map(|group| group.series.label).collect();
    let name = |path: &&Path| {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let is_shared = paths
            .iter()
            .any(|it| it != path && it.file_stem() == path.file_stem());
        match is_shared || labels.contains(&*stem) {
            true => path.display().to_string(),
            false => stem.into_owned(),
        }
    };
    paths.iter().map(name).collect()
}
