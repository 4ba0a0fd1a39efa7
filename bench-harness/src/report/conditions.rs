//! What a reader must know of how the results came about.

use indexmap::IndexSet;

use super::solvers::NEWEST_SHOWN;
use super::{Report, counted, some_of};
use crate::Row;
use crate::compare::step::is_crowded;

const MOST_LISTED: usize = 20;

impl Report<'_> {
    /// What makes the figures less trustworthy, such as a crowded machine.
    pub fn warnings(&self) -> Vec<String> {
        let crowded = self.builds.iter().filter(|build| is_crowded(&build.rows));
        let names: Vec<_> = crowded.map(|build| &build.name).collect();
        let during = match (names.len(), self.builds.len()) {
            (0, _) => return Vec::new(),
            (_, 1) => String::new(),
            _ => format!(" during the runs of {}", some_of(&names, MOST_LISTED)),
        };
        vec![format!(
            "the machine was crowded{during}, so wall times are too long; CPU time and work suffer less"
        )]
    }

    /// Terms and their descriptions. What the table does not record is left out.
    pub(super) fn conditions(&self) -> Vec<(&'static str, String)> {
        let rows: Vec<_> = self.builds.iter().flat_map(|build| &build.rows).collect();
        let distinct = |describe: &dyn Fn(&Row) -> String| {
            let values: IndexSet<_> = rows.iter().map(|row| describe(row)).collect();
            let values = values
                .iter()
                .map(|value| value.trim())
                .filter(|value| !value.is_empty());
            some_of(&Vec::from_iter(values), MOST_LISTED)
        };
        let backend = |row: &Row| format!("{} {}", row.configuration.backend, row.backend_version);
        let time = |row: &Row| {
            row.timeout
                .map_or("none".into(), |limit| format!("{limit} s"))
        };
        let memory = |row: &Row| {
            row.memory_limit
                .map_or("none".into(), |limit| format!("{limit} MiB"))
        };
        let dates = self.builds.iter().filter_map(|build| build.first_date);
        let days = [dates.clone().min(), dates.max()].into_iter().flatten();
        let day = |date| {
            humantime::format_rfc3339(date)
                .to_string()
                .chars()
                .take(10)
                .collect()
        };
        let days: IndexSet<String> = days.map(day).collect();
        let instances = counted(self.members().count(), "instance");
        let mut conditions = vec![
            ("Runs", format!("{}, on {instances}", rows.len())),
            ("pctl", distinct(&|row| row.version.clone())),
            (
                "Builds",
                distinct(&|row| format!("{} {}", row.label, row.build)),
            ),
            ("Dates", Vec::from_iter(days).join(" to ")),
            ("Backends", distinct(&backend)),
            ("Time limit", distinct(&time)),
            ("Memory limit", distinct(&memory)),
            ("Hosts", distinct(&|row| row.host.clone())),
        ];
        conditions.retain(|(_, description)| !description.is_empty());
        conditions
    }

    pub(super) fn note_on_hidden_builds(&self) -> Option<String> {
        (self.shown.len() < self.solvers.len()).then(|| {
            format!(
                "From here on, each configuration is shown in its {NEWEST_SHOWN} newest builds. \
                 A report in CSV has them all."
            )
        })
    }
}
