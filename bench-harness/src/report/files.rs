//! Gathers the tables of a report, and calls builds without a label after their files.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use itertools::Itertools;

use crate::grouping::grouped;
use crate::table::row::Series;
use crate::{Configuration, Row, Table};

/// The instance with its formula and bound.
type Problem<'a> = (String, &'a str, usize);

/// The problem, the configuration, its solver, the repeat.
type Job<'a> = (Problem<'a>, &'a Configuration, [&'a str; 2], usize);

/// The bits of the wall and processor times, which tell a copy of a row from another run.
type Times = [Option<u64>; 2];

/// Rows that are taken to come from one build.
struct Group<'a> {
    series: Series<'a>,
    /// The files that have added to it.
    files: Vec<usize>,
    times: HashMap<Job<'a>, Vec<Times>>,
}

/// The groups so far, and ways to find one without trying them all.
#[derive(Default)]
struct Index<'a> {
    groups: Vec<Group<'a>>,
    by_series: HashMap<Series<'a>, Vec<usize>>,
    /// Only for the series that are not known.
    by_job: HashMap<(Series<'a>, Job<'a>), Holders>,
}

/// How many groups have a job, and which have each measurement of it.
type Holders = (usize, HashMap<Times, Vec<usize>>);

impl Table {
    /// Merges the tables of these files, for a [`Report`](crate::Report).
    ///
    /// If they hold several builds, one without a label is labelled with the name of its file.
    /// Files that record no build are taken for different ones if they measured the same run twice.
    pub fn of_files(files: &[(impl AsRef<Path>, Table)]) -> Self {
        let paths: Vec<_> = files.iter().map(|(path, _)| path.as_ref()).collect();
        let mut index = Index::default();
        let places = files.iter().enumerate();
        let places = places.map(|(file, (_, table))| index.place(table, file, &paths));
        let places: Vec<_> = places.collect();

        let names = file_names(&paths, &index.groups);
        let label = |group: &Group| {
            let has_own_files = group.files.iter().all(|file| places[*file].len() == 1);
            let has_twin = index.by_series[&group.series].len() > 1;
            let is_named = index.groups.len() > 1 && (has_own_files || has_twin);
            match group.files[..] {
                _ if !is_named || !group.series.label.is_empty() => group.series.label.into(),
                [first, _, .., last] => format!("{}+…+{}", names[first], names[last]),
                _ => group.files.iter().map(|file| &names[*file]).join("+"),
            }
        };
        let labels: Vec<String> = index.groups.iter().map(label).collect();
        Self::merge(files.iter().zip(&places).map(|((_, table), places)| {
            let labelled = |row: &Row| Row {
                label: labels[places[&row.series()]].clone(),
                ..row.clone()
            };
            Self::new(table.rows().iter().map(labelled).collect())
        }))
    }
}

impl<'a> Index<'a> {
    /// Adds each series of the table to a group, and says to which.
    fn place(
        &mut self,
        table: &'a Table,
        file: usize,
        paths: &[&Path],
    ) -> HashMap<Series<'a>, usize> {
        let by_series = grouped(table.rows(), |row| row.series());
        let place = |(series, rows): (Series<'a>, Vec<&'a Row>)| {
            // A shard may fit several groups. A copy of its rows decides, or else a similar path.
            let likeness = |index: &usize| {
                let group = &self.groups[*index];
                let copies = rows.iter().filter(|row| group.holds(row) == Some(true));
                let [own, other] =
                    [file, group.files[0]].map(|it| paths[it].as_os_str().as_encoded_bytes());
                let shared = own.iter().zip(other).take_while(|(a, b)| a == b);
                (copies.count(), shared.count())
            };
            let fitting = self.fitting(series, &rows).into_iter();
            let index = fitting.rev().max_by_key(likeness).unwrap_or_else(|| {
                let index = self.groups.len();
                self.by_series.entry(series).or_default().push(index);
                self.groups.push(Group {
                    series,
                    files: Vec::new(),
                    times: HashMap::new(),
                });
                index
            });
            self.add(index, file, &rows);
            (series, index)
        };
        by_series.into_iter().map(place).collect()
    }

    /// Rows that record no build fit the groups that have not measured one of their jobs otherwise.
    fn fitting(&self, series: Series<'a>, rows: &[&'a Row]) -> Vec<usize> {
        let all = self.by_series.get(&series).map_or(&[][..], Vec::as_slice);
        if is_known(series) {
            return all.to_vec();
        }
        // If all groups have a job, only those with a copy of its row are left.
        let with_copy = rows.iter().find_map(|row| {
            let known = self.by_job.get(&(series, job(row)));
            let (_, holders) = known.filter(|it| it.0 == all.len())?;
            Some(holders.get(&times(row)).map_or(&[][..], Vec::as_slice))
        });
        let mut fitting = with_copy.unwrap_or(all).to_vec();
        fitting.retain(|at| {
            rows.iter()
                .all(|it| self.groups[*at].holds(it) != Some(false))
        });
        fitting
    }

    fn add(&mut self, index: usize, file: usize, rows: &[&'a Row]) {
        let group = &mut self.groups[index];
        if rows.iter().any(|row| group.holds(row) != Some(true)) {
            group.files.push(file);
        }
        for row in rows {
            let own = group.times.entry(job(row)).or_default();
            if !is_known(group.series) {
                let (count, holders) = self.by_job.entry((group.series, job(row))).or_default();
                *count += usize::from(own.is_empty());
                holders.entry(times(row)).or_default().push(index);
            }
            own.push(times(row));
        }
    }
}

impl Group<'_> {
    /// Whether it has this very measurement, if it has one of the row's job.
    fn holds(&self, row: &Row) -> Option<bool> {
        Some(self.times.get(&job(row))?.contains(&times(row)))
    }
}

fn is_known(series: Series) -> bool {
    !series.build.is_empty() || !series.label.is_empty()
}

fn times(row: &Row) -> Times {
    [row.wall, row.cpu].map(|time| time.map(f64::to_bits))
}

fn job(row: &Row) -> Job<'_> {
    let problem = (row.instance(), &*row.formula, row.bound);
    (problem, &row.configuration, row.solver(), row.repeat)
}

/// For each file its stem, or its whole path if the stem is also a label or another file's.
fn file_names(paths: &[&Path], groups: &[Group]) -> Vec<String> {
    let labels: HashSet<_> = groups.iter().map(|group| group.series.label).collect();
    let uses = paths.iter().unique().counts_by(|path| path.file_stem());
    let name = |path: &&Path| {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        match uses[&path.file_stem()] > 1 || labels.contains(&*stem) {
            true => path.display().to_string(),
            false => stem.into_owned(),
        }
    };
    paths.iter().map(name).collect()
}
