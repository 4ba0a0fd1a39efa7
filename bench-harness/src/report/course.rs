//! Follows some instances through the builds of one configuration, and finds where they changed.

use super::cell::why_unsolved;
use super::{Cell, Measure, Member, counted, some_of};
use crate::compare::step::{self, RUNNER_FACTOR, Step, is_crowded};
use crate::statistics::geometric_mean;
use crate::table::row::{SKIPPED, TIMEOUT};
use crate::{Row, Verdict};

const MOST_NAMED: usize = 3;

/// A change beyond noise.
pub(super) struct Event {
    /// The index in [`Course::solvers`] of the first build that shows it.
    pub at: usize,
    /// None if answers were lost or gained.
    pub measure: Option<Measure>,
    pub words: String,
}

/// An instance in one build and in the last one before that has a value for it.
struct Link<'a> {
    member: &'a Member<'a>,
    earlier: usize,
    factor: f64,
}

/// Some instances in the builds of one configuration.
pub(super) struct Course<'a> {
    pub members: Vec<&'a Member<'a>>,
    pub solvers: Vec<usize>,
}

impl<'a> Course<'a> {
    /// Work on several threads varies from run to run, so it makes no trend.
    fn value(&self, member: &Member, at: usize, measure: Measure) -> Option<f64> {
        let solver = self.solvers[at];
        let is_exact = |row: &&Row| row.verdict != Verdict::Correct || row.is_repeatable();
        let is_usable = measure != Measure::Work || member.runs[solver].iter().all(is_exact);
        let least = if measure == Measure::Work { 1.0 } else { 1e-4 };
        let value = member.cells[solver]?.value(measure).filter(|_| is_usable);
        value.map(|value| value.max(least))
    }

    fn links(&self, at: usize, measure: Measure) -> Vec<Link<'a>> {
        let link = |&member: &&'a Member<'a>| {
            let new = self.value(member, at, measure)?;
            (0..at).rev().find_map(|earlier| {
                let factor = new / self.value(member, earlier, measure)?;
                Some(Link {
                    member,
                    earlier,
                    factor,
                })
            })
        };
        self.members.iter().filter_map(link).collect()
    }

    /// For each build, its factor against the first. An instance is only ever set against itself,
    /// so one that joins or leaves moves nothing. A build with nothing to go by has no level.
    pub fn levels(&self, measure: Measure) -> Vec<Option<f64>> {
        let mut levels: Vec<Option<f64>> = Vec::new();
        // What a build without a level passes on to the instances that it introduces.
        let mut latest = Vec::new();
        for at in 0..self.solvers.len() {
            let links = self.links(at, measure);
            let linked: Vec<f64> = links
                .iter()
                .map(|link| latest[link.earlier] * link.factor)
                .collect();
            let is_first = levels.iter().all(Option::is_none)
                && self
                    .members
                    .iter()
                    .any(|member| self.value(member, at, measure).is_some());
            let level = if linked.is_empty() {
                is_first.then_some(1.0)
            } else {
                Some(geometric_mean(&linked))
            };
            latest.push(level.or(latest.last().copied()).unwrap_or(1.0));
            levels.push(level);
        }
        levels
    }

    pub fn events(&self) -> Vec<Event> {
        let (mut events, levels) = (Vec::new(), self.levels(Measure::Time));
        for at in 1..self.solvers.len() {
            let runners = step::runner_factor(&levels, at);
            events.extend(self.answers(at));
            events.extend(
                [Measure::Time, Measure::Work]
                    .into_iter()
                    .filter_map(|it| self.step(at, it, runners)),
            );
        }
        events.extend(self.lasting_steps(&levels, &events));
        events
    }

    fn step(&self, at: usize, measure: Measure, runners: f64) -> Option<Event> {
        let links = Some(self.links(at, measure)).filter(|links| !links.is_empty())?;
        let step = if measure == Measure::Work {
            step::of_work(&Vec::from_iter(links.iter().map(|link| link.factor)))
        } else {
            let runs = |link: &Link<'a>| {
                [link.earlier, at].map(|at| &link.member.runs[self.solvers[at]][..])
            };
            step::of_time(&Vec::from_iter(links.iter().map(runs)), runners)
        };
        let words = match step? {
            Step::Overall(factor) => format!(
                "{} over {}",
                change(factor),
                counted(links.len(), "instance")
            ),
            Step::Cases(mut cases) => {
                cases.sort_by(|a, b| b.1.ln().abs().total_cmp(&a.1.ln().abs()));
                let case = |(index, factor): (usize, f64)| {
                    format!("{} on {}", change(factor), links[index].member.name)
                };
                some_of(&Vec::from_iter(cases.into_iter().map(case)), MOST_NAMED)
            }
        };
        Some(Event {
            at,
            measure: Some(measure),
            words: format!("{measure} {words}"),
        })
    }

    /// The steps in time that only show over several builds, between those that are known.
    fn lasting_steps(&self, levels: &[Option<f64>], known: &[Event]) -> Vec<Event> {
        let measure = Some(Measure::Time);
        let is_calm = |at: &usize| {
            let runs = self
                .members
                .iter()
                .flat_map(|member| &member.runs[self.solvers[*at]]);
            !is_crowded(&Vec::from_iter(runs.copied()))
        };
        let calm = (0..levels.len())
            .filter(is_calm)
            .filter_map(|at| Some((at, levels[at]?)));
        let calm: Vec<_> = calm.collect();
        let is_unbroken = |a: &(usize, f64), b: &(usize, f64)| {
            !known
                .iter()
                .any(|event| event.measure == measure && (a.0 + 1..=b.0).contains(&event.at))
        };
        let events = calm.chunk_by(is_unbroken).flat_map(|stretch| {
            let times: Vec<_> = stretch
                .iter()
                .map(|(_, level)| level / stretch[0].1)
                .collect();
            step::of_levels(&times)
                .into_iter()
                .map(move |(index, factor)| Event {
                    at: stretch[index].0,
                    measure,
                    words: format!("time {} from this build on", change(factor)),
                })
        });
        events.collect()
    }

    fn answers(&self, at: usize) -> Vec<Event> {
        let (mut lost, mut gained) = (Vec::new(), Vec::new());
        for member in &self.members {
            let old = self.solvers[..at]
                .iter()
                .rev()
                .find_map(|solver| member.cells[*solver]);
            match old.zip(member.cells[self.solvers[at]]) {
                Some((old, Cell::Unsolved(row))) if is_clearly_better(old, row) => {
                    lost.push(format!("{} ({})", member.name, why_unsolved(row)));
                }
                Some((Cell::Unsolved(row), new)) if is_clearly_better(new, row) => {
                    gained.push(member.name.clone());
                }
                _ => {}
            }
        }
        let changes = [("lost", lost), ("gained", gained)].into_iter();
        let events = changes
            .filter(|(_, names)| !names.is_empty())
            .map(|(verb, names)| Event {
                at,
                measure: None,
                words: format!(
                    "{verb} {}: {}",
                    counted(names.len(), "answer"),
                    some_of(&names, MOST_NAMED)
                ),
            });
        events.collect()
    }
}

/// Whether the cell is solved, and a slower runner or a shorter limit cannot explain the failure.
fn is_clearly_better(cell: Cell, failure: &Row) -> bool {
    let is_late =
        failure.verdict == Verdict::Unknown && [TIMEOUT, SKIPPED].contains(&&*failure.reason);
    let limit = failure.timeout.filter(|_| is_late).unwrap_or(f64::INFINITY);
    cell.value(Measure::Time)
        .is_some_and(|time| time * RUNNER_FACTOR <= limit)
}

fn change(factor: f64) -> String {
    let direction = if factor > 1.0 { "up" } else { "down" };
    format!("{direction} {:.2}×", factor.max(factor.recip()))
}
