//! What `pctl bench` says while it runs, and at its end.

use std::collections::BTreeSet;
use std::path::Path;

use itertools::Itertools;
use pctl_bench_harness::{Event, Report, Score, Table, Verdict, format_seconds};

use crate::output::{self, counted, one_line};
use crate::{Exit, table};

pub struct Progress<'a> {
    pub done: usize,
    pub total: usize,
    pub out: &'a Path,
}

impl Progress<'_> {
    pub fn show(&mut self, event: Event) {
        let (total, out) = (self.total, self.out.display());
        match event {
            Event::Resumed(done) if done > 0 => {
                self.done = done;
                let runs = counted(total, "run");
                output::note(format_args!(
                    "{out} holds {done} of {runs} already; --overwrite would start afresh"
                ));
            }
            Event::Beside(others) => output::note(format_args!(
                "{out} holds {} of another build or label, which this one does not continue",
                counted(others, "run")
            )),
            Event::Kept(folder) => output::note(format_args!(
                "the logs of the runs that were wrong or failed are in {}",
                folder.display()
            )),
            Event::Started(instance, configuration) => {
                output::status_line(&format!("running {instance} on {configuration}"));
            }
            Event::Recorded(row) => {
                self.done += 1;
                let mut line = format!("[{}/{total}] {row}: {}", self.done, row.answer());
                line.extend(row.wall.map(|it| format!(" in {} s", format_seconds(it))));
                if row.verdict == Verdict::Wrong {
                    line += ": WRONG";
                }
                if row.is_answered_without_solver() {
                    line += " (solver not asked)";
                }
                if !row.note.is_empty() {
                    line += &format!(": {}", row.note);
                }
                output::note(one_line(&line));
            }
            _ => {}
        }
    }
}

/// Says how far a run got, and how to go on.
pub fn note_unfinished(cause: &str, done: usize, total: usize, out: &Path) {
    let (runs, out) = (counted(total, "run"), out.display());
    output::note(format_args!(
        "{cause}: {out} holds {done} of {runs}; run again without --overwrite to continue"
    ));
}

/// Prints the scores, every fault and the count of each verdict, and gives the exit status.
pub fn summarise(results: &Table, out: &Path) -> anyhow::Result<Exit> {
    let mut text = String::new();
    if let Ok(report) = Report::new(results) {
        let mut rows = vec![Score::HEADINGS.map(String::from)];
        rows.extend(report.scores().iter().map(Score::cells));
        text += &table::render(&rows);
        report.skipped_in_words().iter().for_each(output::warn);
    }
    let faults = results.faults();
    let faults =
        faults.map(|row| one_line(&format!("{}: {row}: {}", row.verdict, row.note)) + "\n");
    text.extend(faults.collect::<BTreeSet<_>>());
    let count = |verdict: &Verdict| format!("{} {verdict}", results.count(*verdict));
    let counts = Verdict::ALL.iter().map(count).join(", ");
    let runs = counted(results.rows().len(), "run");
    output::print(&format!("{text}{runs} in {}: {counts}\n", out.display()))?;
    let faults = [Verdict::Wrong, Verdict::Error].map(|verdict| results.count(verdict));
    Ok(match faults {
        [0, 0] => Exit::Success,
        [0, _] => Exit::Error,
        _ => Exit::Failure,
    })
}
