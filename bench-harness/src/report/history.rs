//! Follows some instances through the builds of one configuration, and finds where they changed.

use std::collections::{BTreeMap, BTreeSet};

use super::cell::why_unsolved;
use super::{Cell, Measure, Member, counted, some_of};
use crate::Row;
use crate::compare::clock::{Readings, both_clocks};
use crate::compare::step::{self, RUNNER_FACTOR, Step, is_crowded};
use crate::statistics::geometric_mean;

const MOST_NAMED: usize = 3;

/// A change beyond noise.
#[derive(Debug)]
pub(super) struct ChangePoint {
    /// The index in [`History::solvers`] of the first build that shows it.
    pub at: usize,
    /// None if answers were lost or gained.
    pub measure: Option<Measure>,
    pub words: String,
}

/// An instance whose wall time and CPU time changed differently.
#[derive(Debug)]
pub(super) struct ClockGap {
    pub at: usize,
    /// The factor between the two.
    pub gap: f64,
    pub words: String,
}

/// An instance in one build and in the last one before that has a value for it.
#[derive(Clone)]
struct Link<'a> {
    member: &'a Member<'a>,
    earlier: usize,
    factor: f64,
}

/// Some instances in the builds of one configuration.
pub(super) struct History<'a> {
    pub members: Vec<&'a Member<'a>>,
    pub solvers: Vec<usize>,
}

impl<'a> History<'a> {
    fn value(&self, member: &Member, at: usize, measure: Measure) -> Option<f64> {
        let solver = self.solvers[at];
        if measure != Measure::Work {
            return Some(member.cells[solver]?.value(measure)?.max(1e-4));
        }
        // Work on several threads varies from run to run, so it makes no trend.
        let is_exact = |row: &&Row| !row.is_correct() || row.is_repeatable();
        let runs = Some(&member.runs[solver]).filter(|runs| runs.iter().all(is_exact))?;
        Some(Cell::new(runs, true)?.value(measure)?.max(1.0))
    }

    /// For each build, its links to earlier ones.
    fn links(&self, measure: Measure) -> Vec<Vec<Link<'a>>> {
        let mut links = vec![Vec::new(); self.solvers.len()];
        for &member in &self.members {
            let values =
                (0..links.len()).filter_map(|at| Some((at, self.value(member, at, measure)?)));
            for &[(earlier, old), (at, new)] in Vec::from_iter(values).array_windows() {
                links[at].push(Link {
                    member,
                    earlier,
                    factor: new / old,
                });
            }
        }
        links
    }

    /// The old and the new repeats.
    fn runs(&self, link: &Link<'a>, at: usize) -> [&'a [&'a Row]; 2] {
        [link.earlier, at].map(|at| &link.member.runs[self.solvers[at]][..])
    }

    fn readings(&self, link: &Link<'a>, at: usize) -> Option<Readings> {
        let [old, new] = self.runs(link, at);
        Readings::new(old, new)
    }

    /// For each build, its factor against the first. An instance is only ever set against itself,
    /// so one that joins or leaves moves nothing. A build with nothing to go by has no level.
    pub fn levels(&self, measure: Measure) -> Vec<Option<f64>> {
        self.levels_along(&self.links(measure), measure)
    }

    fn levels_along(&self, links: &[Vec<Link>], measure: Measure) -> Vec<Option<f64>> {
        let mut levels: Vec<Option<f64>> = Vec::new();
        // What a build without a level passes on to the instances that it introduces.
        let mut latest: Vec<f64> = Vec::new();
        for (at, links) in links.iter().enumerate() {
            let linked = Vec::from_iter(links.iter().map(|it| latest[it.earlier] * it.factor));
            let has_value = |member: &&Member| self.value(member, at, measure).is_some();
            let level = if linked.is_empty() {
                let is_first = levels.iter().all(Option::is_none);
                (is_first && self.members.iter().any(has_value)).then_some(1.0)
            } else {
                Some(geometric_mean(&linked))
            };
            latest.push(level.or(latest.last().copied()).unwrap_or(1.0));
            levels.push(level);
        }
        levels
    }

    pub fn change_points(&self) -> (Vec<ChangePoint>, Vec<ClockGap>) {
        let [time, work] = [Measure::Time, Measure::Work].map(|it| self.links(it));
        let (levels, mut change_points) = (self.levels_along(&time, Measure::Time), self.answers());
        let (runners, mut clock_gaps) = (step::runner_factors(&levels), Vec::new());
        for at in (1..self.solvers.len()).filter(|at| !time[*at].is_empty()) {
            let runs = Vec::from_iter(time[at].iter().map(|link| self.runs(link, at)));
            if let Some((step, clock)) = step::of_time(&runs, runners[at]) {
                change_points.push(self.change_point(at, clock, step, &time[at]));
            }
            let factors = Vec::from_iter(work[at].iter().map(|link| link.factor));
            if let Some(step) = step::of_work(&factors) {
                change_points.push(self.change_point(at, Measure::Work, step, &work[at]));
            }
            clock_gaps.extend(time[at].iter().filter_map(|link| {
                let readings = self.readings(link, at)?;
                let (gap, both) = (readings.gap()?, both_clocks(readings.factors()));
                let words = format!("{}: {both}", link.member.name);
                Some(ClockGap { at, gap, words })
            }));
        }
        change_points.extend(self.lasting_steps(&levels, &change_points));
        (change_points, clock_gaps)
    }

    fn change_point(
        &self,
        at: usize,
        measure: Measure,
        step: Step,
        links: &[Link<'a>],
    ) -> ChangePoint {
        let other_clock = |links: &[Link<'a>]| {
            let readings = Vec::from_iter(links.iter().filter_map(|it| self.readings(it, at)));
            match (measure, Readings::medians(&readings)) {
                (Measure::Time, [_, Some(factor)]) => format!(" (CPU time {})", change(factor)),
                (Measure::Cpu, [Some(factor), _]) => format!(" (wall time {})", change(factor)),
                _ => String::new(),
            }
        };
        let words = match step {
            Step::Overall(factor) => {
                let instances = counted(links.len(), "instance");
                format!("{} over {instances}{}", change(factor), other_clock(links))
            }
            Step::Cases(mut cases) => {
                cases.sort_by(|a, b| b.1.ln().abs().total_cmp(&a.1.ln().abs()));
                let case = |(index, factor): (usize, f64)| {
                    let other = other_clock(&links[index..=index]);
                    format!("{} on {}{other}", change(factor), links[index].member.name)
                };
                some_of(cases.into_iter().map(case), MOST_NAMED)
            }
        };
        ChangePoint {
            at,
            measure: Some(measure),
            words: format!("{} {words}", measure.noun()),
        }
    }

    /// The steps in time that only show over several builds, between those that are known.
    fn lasting_steps(&self, levels: &[Option<f64>], known: &[ChangePoint]) -> Vec<ChangePoint> {
        let is_of_time = |it: &&ChangePoint| it.measure.is_some_and(Measure::is_time);
        let known = BTreeSet::from_iter(known.iter().filter(is_of_time).map(|it| it.at));
        let calm_level = |(at, solver): (usize, &usize)| {
            let runs = self.members.iter().flat_map(|member| &member.runs[*solver]);
            Some((at, levels[at]?)).filter(|_| !is_crowded(&Vec::from_iter(runs.copied())))
        };
        let calm = Vec::from_iter(self.solvers.iter().enumerate().filter_map(calm_level));
        let change_points = calm.chunk_by(|a, b| known.range(a.0 + 1..=b.0).next().is_none());
        let change_points = change_points.flat_map(|stretch| {
            let times = Vec::from_iter(stretch.iter().map(|(_, level)| level / stretch[0].1));
            let steps = step::of_levels(&times).into_iter();
            steps.map(move |(index, factor)| ChangePoint {
                at: stretch[index].0,
                measure: Some(Measure::Time),
                words: format!("wall time {} from this build on", change(factor)),
            })
        });
        change_points.collect()
    }

    fn answers(&self) -> Vec<ChangePoint> {
        // By the build, and whether they were gained.
        let mut changes: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for member in &self.members {
            let cells = self.solvers.iter().enumerate();
            let cells = cells.filter_map(|(at, solver)| Some((at, member.cells[*solver]?)));
            for &[(_, old), (at, new)] in Vec::from_iter(cells).array_windows() {
                let (is_gain, name) = match (old, new) {
                    (_, Cell::Unsolved(row)) if is_clearly_better(old, row) => {
                        (false, format!("{} ({})", member.name, why_unsolved(row)))
                    }
                    (Cell::Unsolved(row), _) if is_clearly_better(new, row) => {
                        (true, member.name.clone())
                    }
                    _ => continue,
                };
                changes.entry((at, is_gain)).or_default().push(name);
            }
        }
        let change_point = |((at, is_gain), names): (_, Vec<_>)| {
            let verb = if is_gain { "gained" } else { "lost" };
            let answers = counted(names.len(), "answer");
            let words = format!("{verb} {answers}: {}", some_of(&names, MOST_NAMED));
            let measure = None;
            ChangePoint { at, measure, words }
        };
        changes.into_iter().map(change_point).collect()
    }
}

/// Whether the cell is solved, and a slower runner or a shorter limit cannot explain the failure.
fn is_clearly_better(cell: Cell, failure: &Row) -> bool {
    let (clock, limit) = Measure::limit_reached(failure).unwrap_or((Measure::Time, f64::INFINITY));
    (cell.value(clock)).is_some_and(|time| time * RUNNER_FACTOR <= limit)
}

fn change(factor: f64) -> String {
    let direction = if factor > 1.0 { "up" } else { "down" };
    format!("{direction} {:.2}×", factor.max(factor.recip()))
}
