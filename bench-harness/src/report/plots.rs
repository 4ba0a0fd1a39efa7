//! The cactus plots, and the plots of how a family scales.

use itertools::Itertools;

use super::axis::Axis;
use super::chart::{Curve, Plot, Point, Style};
use super::pivot::split_parameters;
use super::{Cell, Measure, Member, Report};
use crate::grouping::grouped;

/// More names than this, such as those of files, are a collection and no scale.
const MOST_CATEGORIES: usize = 8;

impl<'a> Report<'a> {
    /// For each solver, how many instances of one family or of all it solves within a given amount.
    pub(super) fn cactus(&self, family: Option<&str>, measure: Measure) -> Plot {
        let members = self.members_of(family);
        let curve = |name: &str, style, cell: &dyn Fn(&Member<'a>) -> Option<Cell<'a>>| {
            let solved = |it: &&Member<'a>| Some((cell(it)?.value(measure)?, it.name.clone()));
            let solved = members.iter().filter_map(solved);
            let ranked = (1..).zip(solved.sorted_by(|a, b| a.0.total_cmp(&b.0)));
            let points = ranked.map(|(rank, (y, instance))| Point {
                x: f64::from(rank),
                y,
                is_solved: true,
                tip: format!("{instance} on {name}: {}", measure.format(y)),
            });
            Curve {
                name: name.into(),
                style,
                points: points.collect(),
            }
        };
        let real = self.solvers_of(&members, measure).map(|(style, solver)| {
            let name = &self.solvers[solver].name;
            curve(name, Style::Marked(style), &|member| member.cells[solver])
        });
        let mut curves: Vec<_> = real.collect();
        // The best of builds that are not drawn would only puzzle.
        if self.shown.len() == self.solvers.len() {
            for (style, rivals) in self.rivals().iter().enumerate() {
                let best = curve(&rivals.best, Style::Dashed(style), &|it| {
                    rivals.best_cell(it)
                });
                curves.extend(Some(best).filter(|curve| !curve.points.is_empty()));
            }
        }
        let values = curves.iter().flat_map(|it| &it.points).map(|it| it.y);
        let limits = limits(&members, &self.shown, measure);
        let timeouts = limits.iter().filter(|_| measure.is_time()).map(|it| it.0);
        let title = measure.with_unit(measure.noun());
        let y = Axis::decades(&title, values.chain(timeouts), false).with_limits(limits);
        let x = Axis::linear("instances solved", &[0.0, members.len() as f64]);
        let subject = family.unwrap_or("Cactus plot");
        let mut caption = format!("{subject}: lower and further right is better");
        if members.iter().any(|it| it.was_skipped_by_any()) {
            caption += "; some runs were skipped, so a curve may end early";
        }
        let name = format!("cactus {measure} {}", family.unwrap_or_default());
        Plot::new(name, caption, [x, y], curves)
    }

    /// For each parameter that varies, the measure along its longest run of members.
    pub(super) fn scaling(&self, family: &str, measure: Measure) -> Vec<Plot> {
        let members = &self.families[family];
        let (varying, _) = split_parameters(members);
        let along = |name: &&str| {
            let others = Vec::from_iter(varying.iter().copied().filter(|other| other != name));
            let runs = grouped(members, |member| member.values(&others)).into_values();
            let run = runs.max_by_key(Vec::len).filter(|run| run.len() > 1)?;
            let caption = format!("{}, by {name}", run[0].title(family, &others));
            self.scaling_along(family, caption, name, &run, measure)
        };
        let mut plots: Vec<_> = varying.iter().filter_map(along).collect();
        if plots.is_empty() && members.len() > MOST_CATEGORIES && self.families.len() > 1 {
            plots.push(self.cactus(Some(family), measure));
        }
        plots.retain(|plot| plot.points().next().is_some());
        plots
    }

    fn scaling_along(
        &self,
        family: &str,
        caption: String,
        name: &str,
        run: &[&Member],
        measure: Measure,
    ) -> Option<Plot> {
        let numbers: Option<Vec<_>> = run.iter().map(|it| it.value(name)?.number()).collect();
        let names = Vec::from_iter(run.iter().flat_map(|it| it.values(&[name])));
        let x = match &numbers {
            Some(numbers) => Axis::parameter(name, numbers),
            None if run.len() > MOST_CATEGORIES => return None,
            None => Axis::categories(name, &names),
        };
        let places = numbers.unwrap_or_else(|| (0..run.len()).map(|index| index as f64).collect());
        let y = measure_axis(run, &self.shown, measure);
        let curve = |(style, solver): (usize, usize)| {
            let name = &self.solvers[solver].name;
            let point = |(member, x): (&&Member, &f64)| {
                let cell = member.cells[solver]?;
                Some(Point {
                    x: *x,
                    y: position(cell, measure, &y)?,
                    is_solved: cell.is_solved(),
                    tip: format!("{} on {name}: {}", member.name, cell.marked_text(measure)),
                })
            };
            Curve {
                name: name.clone(),
                style: Style::Marked(style),
                points: run.iter().zip(&places).filter_map(point).collect(),
            }
        };
        let curves: Vec<_> = self.solvers_of(run, measure).map(curve).collect();
        let name = format!("scaling {measure} {family} {name}");
        Some(Plot::new(name, caption, [x, y], curves))
    }

    /// The style and the index of each shown solver that ran any of the members, and has the measure.
    fn solvers_of(
        &self,
        members: &[&Member],
        measure: Measure,
    ) -> impl Iterator<Item = (usize, usize)> {
        let shown = self.shown.iter().copied().enumerate();
        let ran = |&(_, solver): &(usize, usize)| {
            self.is_ranked(solver, measure) && members.iter().any(|it| it.cells[solver].is_some())
        };
        Vec::from_iter(shown.filter(ran)).into_iter()
    }
}

/// The distinct limits that these solvers were under.
fn limits(members: &[&Member], solvers: &[usize], measure: Measure) -> Vec<(f64, String)> {
    let cases = members.iter().cartesian_product(solvers);
    let limits = cases.filter_map(|(member, it)| measure.limit(member.runs[*it].first()?));
    let limits = limits.sorted_by(f64::total_cmp).dedup();
    limits.map(|it| (it, measure.limit_in_words(it))).collect()
}

/// An axis for all these cells. It reaches the time limit if one of them is unsolved.
pub(super) fn measure_axis(members: &[&Member], solvers: &[usize], measure: Measure) -> Axis {
    let cases = members.iter().cartesian_product(solvers);
    let cells = cases.filter_map(|(member, it)| member.cells[*it]);
    let has_unsolved = cells.clone().any(|cell| !cell.is_solved());
    let limits = limits(members, solvers, measure);
    let timeouts = limits.iter().filter(|_| has_unsolved && measure.is_time());
    let values = cells.filter_map(|cell| cell.value(measure));
    let values = values.chain(timeouts.map(|limit| limit.0));
    Axis::decades(&measure.with_unit(measure.noun()), values, has_unsolved).with_limits(limits)
}

/// Where the cell stands on a [`measure_axis`]. It has no place if the measure was not recorded.
pub(super) fn position(cell: Cell, measure: Measure, axis: &Axis) -> Option<f64> {
    match cell {
        Cell::Solved { .. } => cell.value(measure),
        Cell::Unsolved(_) => Some(axis.unsolved()),
    }
}
