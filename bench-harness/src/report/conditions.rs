//! What a reader must know of how the results came about.

use itertools::Itertools;

use super::solvers::NEWEST_SHOWN;
use super::{Report, counted, some_of};
use crate::Row;
use crate::compare::step::is_crowded;

const MOST_LISTED: usize = 20;

impl Report<'_> {
    /// What makes the figures less trustworthy, such as a crowded machine.
    pub fn warnings(&self) -> Vec<String> {
        let during = |is_affected: &dyn Fn(&[&Row]) -> bool| {
            let affected = self.builds.iter().filter(|build| is_affected(&build.rows));
            let names: Vec<_> = affected.map(|build| &build.name).collect();
            (!names.is_empty()).then(|| match self.builds.len() {
                1 => String::new(),
                _ => format!(" during the runs of {}", some_of(&names, MOST_LISTED)),
            })
        };
        let crowded = during(&is_crowded).map(|during| {
            format!(
                "the machine was crowded{during}, so wall times are too long; CPU time and work \
                 suffer less"
            )
        });
        let mixed = during(&|rows| rows.iter().any(|row| row.processor != rows[0].processor));
        let mixed = mixed.map(|during| {
            format!("the processor changed{during}, so not all times compare with each other")
        });
        let (gaps, skipped) = (self.clock_gaps_in_words(), self.skipped_in_words());
        let all = [crowded, gaps, mixed, skipped];
        all.into_iter().flatten().collect()
    }

    /// The one of the [`Report::warnings`] that tells of skipped runs, if there are any.
    pub fn skipped_in_words(&self) -> Option<String> {
        let skipped = self.skipped_instances();
        (skipped > 0).then(|| {
            format!(
                "runs on {} were skipped, so the scores leave them out; to make those runs, repeat \
                 the benchmark with --skip-larger=false",
                counted(skipped, "instance")
            )
        })
    }

    /// What a table needs beside it to stand alone, as a sentence.
    pub(super) fn setup(&self) -> String {
        let terms = self.setup_terms().into_iter();
        terms
            .map(|(term, text)| format!("{term}: {text}."))
            .join(" ")
    }

    fn distinct(&self, describe: impl Fn(&Row) -> String) -> String {
        let rows = self.builds.iter().flat_map(|build| &build.rows);
        let values = rows.map(|row| describe(row)).unique().collect_vec();
        let values = values.iter().map(|it| it.trim());
        some_of(values.filter(|it| !it.is_empty()), MOST_LISTED)
    }

    fn setup_terms(&self) -> Vec<(&'static str, String)> {
        // A setting that no run has is not worth a line.
        let setting = |value: &dyn Fn(&Row) -> Option<String>, otherwise: &str| {
            if self.table.rows().iter().all(|row| value(row).is_none()) {
                return String::new();
            }
            self.distinct(|row| value(row).unwrap_or(otherwise.into()))
        };
        let seconds = |limit: Option<f64>| Some(format!("{} s", limit?));
        let timeout = |row: &Row| seconds(row.timeout).unwrap_or("none".into());
        let cpu_limit = |row: &Row| seconds(row.cpu_limit);
        let memory = |row: &Row| Some(format!("{} MiB", row.memory_limit?));
        let threads = |row: &Row| Some(row.configuration.threads?.to_string());
        let cores = |row: &Row| Some(row.cores?.to_string());
        let mut terms = vec![
            ("Processor", self.distinct(|row| row.processor.clone())),
            ("Threads", setting(&threads, "default")),
            ("Pinned cores per run", setting(&cores, "none")),
            ("Time limit", self.distinct(timeout)),
            ("CPU time limit", setting(&cpu_limit, "none")),
            ("Memory limit", setting(&memory, "none")),
        ];
        terms.retain(|(_, description)| !description.is_empty());
        terms
    }

    /// Terms and their descriptions. What the table does not record is left out.
    pub(super) fn conditions(&self) -> Vec<(&'static str, String)> {
        let backend = |row: &Row| format!("{} {}", row.configuration.backend, row.backend_version);
        let dates = self.builds.iter().filter_map(|build| build.first_date);
        let days = [dates.clone().min(), dates.max()].into_iter().flatten();
        let day = |date| format!("{:.10}", humantime::format_rfc3339(date).to_string());
        let instances = counted(self.members().count(), "instance");
        let builds = |row: &Row| format!("{} {}", row.label, row.build);
        let runs = self.table.rows().iter();
        let runs = runs.filter(|row| !row.is_skipped()).count();
        let mut conditions = vec![
            ("Runs", format!("{runs}, on {instances}")),
            ("pctl", self.distinct(|row| row.version.clone())),
            ("Builds", self.distinct(builds)),
            ("Dates", days.map(day).dedup().join(" to ")),
            ("Backends", self.distinct(backend)),
            ("Commands", self.distinct(|row| row.backend_command.clone())),
            ("Hosts", self.distinct(|row| row.host.clone())),
        ];
        conditions.extend(self.setup_terms());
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
