//! `pctl range`

mod text;

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::bail;
use clap::Args;
use pctl_ast::{Atom, AtomId, Specification};
use pctl_solve::{Encoding, Options, RangeReport, range_observed};
use serde_json::json;

use crate::backends::BackendChoice;
use crate::input::{self, Input};
use crate::log::Verbosity;
use crate::proviso::Proviso;
use crate::values::{self, Timeout};
use crate::watch::Watch;
use crate::{Exit, describe, lock, output};

const EXAMPLES: &str = r#"Examples:
  pctl range spec.pctl                                the P=? queries of the file
  pctl range spec.pctl --query 'P=? [ F<=10 "crash" ]'
  pctl range -e 'P>=0.9 [ X "up" ]' --query 'P=? [ F "up" ]' --json

Exit status: 0 the requirements have a model; 1 they contradict each other; 2 bad input or a solver
failed; 3 neither is known within the limits"#;

/// A line of progress takes arithmetic on every query.
const BETWEEN_LINES: Duration = Duration::from_millis(200);

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Range {
    #[command(flatten)]
    input: Input,
    /// A query `P=? [ path ]`, besides those of the file; may be repeated
    #[arg(short, long = "query", value_name = "TEXT")]
    queries: Vec<String>,
    /// The limit on the whole command, or `none`
    #[arg(short, long, value_name = "SECONDS", default_value = "60")]
    timeout: Timeout,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    verbosity: Verbosity,
    /// Leave an end of a range after about so much work without narrowing it, or `none`
    #[arg(long, value_name = "SECONDS", value_parser = values::work, default_value = "2")]
    #[arg(help_heading = "Engine")]
    patience: u64,
    /// The most threads to use; with 1, a run that ends in time always gives the same result [default: 2]
    #[arg(long, value_name = "N", help_heading = "Engine")]
    threads: Option<NonZeroUsize>,
    #[command(flatten, next_help_heading = "Engine")]
    backend: BackendChoice,
}

/// All that there is to print, should the command have to end now.
struct Known {
    /// Missing while the input is read.
    specification: Option<&'static Specification>,
    report: RangeReport,
    has_declarations: bool,
    json: bool,
}

impl Range {
    pub fn run(self) -> anyhow::Result<Exit> {
        self.verbosity.start_log();
        let known = Arc::new(Mutex::new(Known {
            specification: None,
            report: RangeReport::unknown(&[]),
            has_declarations: self.input.declarations().is_some(),
            json: self.json,
        }));
        let known_in_time = Arc::clone(&known);
        let watch = Watch::start(self.timeout.0, move |reason, _| {
            let mut known = lock(&known_in_time);
            known.report.reason = Some(reason);
            known.print()
        })?;
        let mut options = Options::default();
        (options.timeout, options.patience) = (self.timeout.0, self.patience);
        options.threads = self.threads.map_or(options.threads, NonZeroUsize::get);
        options.backend = self.backend.find(Encoding::Lazy)?;
        let specification = self.read()?;
        lock(&known).specification = Some(specification);
        lock(&known).report = RangeReport::unknown(specification.queries());

        let (started, mut next_line) = (Instant::now(), Duration::ZERO);
        let report = watch.work(|stop| {
            options.stop = stop.clone();
            range_observed(specification, &options, |report| {
                if started.elapsed() >= next_line {
                    output::status_line(&text::progress(report, started.elapsed()));
                    next_line = started.elapsed() + BETWEEN_LINES;
                }
                lock(&known).report.clone_from(report);
            })
        })?;
        let mut known = lock(&known);
        known.report = report;
        known.print()
    }

    fn read(&self) -> anyhow::Result<&'static Specification> {
        let specification = self.input.read_with_queries(Some(&self.queries))?;
        let name = specification.source().name();
        if specification.queries().is_empty() {
            bail!(
                "{name}: there is no query to answer; add one such as `P=? [ F \"done\" ]`, \
                 or give it with --query"
            );
        }
        for name_in_query in unconstrained(specification) {
            output::warn(format_args!(
                "{name}: no requirement mentions `{}`, so a query may find it to be anything",
                describe::abridged(&name_in_query)
            ));
        }
        Ok(specification)
    }
}

impl Known {
    fn print(&self) -> anyhow::Result<Exit> {
        let assumptions = self.specification.and_then(Specification::assumptions);
        let caveat = (self.has_declarations && assumptions.is_some()).then_some(describe::ASSUMED);
        let proviso = Proviso::of(self.specification, self.report.consistent);
        if self.json {
            let mut object = self.report.to_json();
            object.insert("complete".into(), proviso.is_complete.into());
            let skipped = self.specification.map_or(json!([]), input::skipped_json);
            object.insert("skipped".into(), skipped);
            object.extend(caveat.map(|caveat| ("caveat".into(), caveat.into())));
            output::print(&crate::json::render(object.into()))?;
        } else {
            let mut text = text::report(&self.report, proviso.words());
            text.extend(self.specification.map(describe::skipped));
            text.extend(caveat.map(|line| format!("\n{line}\n")));
            output::print(&text)?;
        }
        Ok(match self.report.consistent {
            Some(true) => Exit::Success,
            Some(false) => Exit::Failure,
            None => Exit::Unknown,
        })
    }
}

/// The labels and variables that only the queries use. Each is likely to be misspelt.
fn unconstrained(specification: &Specification) -> Vec<String> {
    let formula = specification.formula();
    let name = |id: AtomId| match formula.atom(id) {
        label @ Atom::Label(_) => Some(label.to_string()),
        other => other.comparison().map(|(variable, ..)| variable.into()),
    };
    let mut seen: HashSet<_> = formula.atoms().into_iter().filter_map(name).collect();
    let queries: Vec<_> = specification.queries().iter().map(|it| it.root).collect();
    let names = formula.atoms_below(&queries).into_iter().filter_map(name);
    names.filter(|name| seen.insert(name.clone())).collect()
}
