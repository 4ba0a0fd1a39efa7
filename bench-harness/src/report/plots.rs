//! The cactus plots, and the plots of how a family scales.

use indexmap::IndexMap;

use super::axis::Axis;
use super::chart::{Curve, Plot, Point, Style};
use super::pivot::split_parameters;
use super::{Cell, Measure, Member, Report};

const MOST_TIPS: usize = 500;

/// Each mark of more curves than this would have a tip only to be hidden by the others.
const MOST_CURVES_WITH_TIPS: usize = 8;

/// More names than this, such as those of files, are a collection and no scale.
const MOST_CATEGORIES: usize = 8;

impl<'a> Report<'a> {
    /// For each solver, how many instances of one family or of all it solves within a given amount.
    pub(super) fn cactus(&self, family: Option<&str>, measure: Measure) -> Plot {
        let members: Vec<_> = match family {
            Some(family) => self.families[family].iter().collect(),
            None => self.members().collect(),
        };
        let curve = |name: &str, style, cell: &dyn Fn(&Member<'a>) -> Option<Cell<'a>>| {
            let solved = members
                .iter()
                .filter_map(|it| Some((cell(it)?.value(measure)?, &it.name)));
            let mut solved: Vec<_> = solved.collect();
            solved.sort_by(|a, b| a.0.total_cmp(&b.0));
            let points = solved
                .into_iter()
                .zip(1..)
                .map(|((y, instance), rank)| Point {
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
            curve(
                &self.solvers[solver].name,
                Style::Marked(style),
                &|member| member.cells[solver],
            )
        });
        let mut curves: Vec<_> = real.collect();
        // The best of builds that are not drawn would only puzzle.
        if self.shown.len() == self.solvers.len() {
            let rivals = self.rivals();
            let best = rivals.iter().enumerate().map(|(index, it)| {
                curve(&it.best, Style::Dashed(index), &|member| {
                    it.best_cell(member)
                })
            });
            curves.extend(best.filter(|curve| !curve.points.is_empty()));
        }
        let values = curves
            .iter()
            .flat_map(|curve| &curve.points)
            .map(|point| point.y);
        let limits = limits(&members, &self.shown, measure);
        let timeouts = limits
            .iter()
            .filter(|_| measure.is_time())
            .map(|limit| limit.0);
        let y = Axis::decades(
            &measure.with_unit(measure.noun()),
            values.chain(timeouts),
            false,
        );
        Plot {
            name: format!("cactus {measure} {}", family.unwrap_or_default()),
            caption: format!(
                "{}: lower and further right is better{}",
                family.unwrap_or("Cactus plot"),
                match members.iter().any(|it| it.was_skipped_by_any()) {
                    true => "; some runs were skipped, so a curve may end early",
                    false => "",
                }
            ),
            x: Axis::linear("instances solved", &[0.0, members.len() as f64]),
            y: y.with_limits(limits),
            most_tips: most_tips(&curves),
            curves,
            flags: Vec::new(),
            is_scatter: false,
        }
    }

    /// For each parameter that varies, the measure along its longest run of members.
    pub(super) fn scaling(&self, family: &str, measure: Measure) -> Vec<Plot> {
        let members = &self.families[family];
        let (varying, _) = split_parameters(members);
        let along = |name: &&str| {
            let others: Vec<_> = varying
                .iter()
                .copied()
                .filter(|other| other != name)
                .collect();
            let mut runs: IndexMap<_, Vec<_>> = IndexMap::new();
            for member in members {
                runs.entry(member.values(&others)).or_default().push(member);
            }
            let run = runs
                .into_values()
                .max_by_key(Vec::len)
                .filter(|run| run.len() > 1)?;
            let caption = format!("{}, by {name}", run[0].title(family, &others));
            self.scaling_along(family, caption, name, &run, measure)
        };
        let mut plots: Vec<_> = varying.iter().filter_map(along).collect();
        if plots.is_empty() && members.len() > MOST_CATEGORIES && self.families.len() > 1 {
            plots.push(self.cactus(Some(family), measure));
        }
        plots.retain(|plot| plot.curves.iter().any(|curve| !curve.points.is_empty()));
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
        let numbers: Option<Vec<_>> = run
            .iter()
            .map(|member| member.value(name)?.number())
            .collect();
        let x = match &numbers {
            Some(numbers) => Axis::parameter(name, numbers),
            None if run.len() > MOST_CATEGORIES => return None,
            None => Axis::categories(
                name,
                &Vec::from_iter(run.iter().flat_map(|m| m.values(&[name]))),
            ),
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
        Some(Plot {
            name: format!("scaling {measure} {family} {name}"),
            caption,
            x,
            y,
            most_tips: most_tips(&curves),
            curves,
            flags: Vec::new(),
            is_scatter: false,
        })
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

fn most_tips(curves: &[Curve]) -> usize {
    if curves.len() > MOST_CURVES_WITH_TIPS {
        0
    } else {
        MOST_TIPS
    }
}

/// The distinct limits that these solvers were under.
fn limits(members: &[&Member], solvers: &[usize], measure: Measure) -> Vec<(f64, String)> {
    let runs = members
        .iter()
        .flat_map(|member| solvers.iter().filter_map(|it| member.runs[*it].first()));
    let mut limits: Vec<_> = runs.filter_map(|row| measure.limit(row)).collect();
    limits.sort_by(f64::total_cmp);
    limits.dedup();
    Vec::from_iter(
        limits
            .into_iter()
            .map(|it| (it, measure.limit_in_words(it))),
    )
}

/// An axis for all these cells. It reaches the time limit if one of them is unsolved.
pub(super) fn measure_axis(members: &[&Member], solvers: &[usize], measure: Measure) -> Axis {
    let cells = members
        .iter()
        .flat_map(|member| solvers.iter().filter_map(|it| member.cells[*it]));
    let has_unsolved = cells.clone().any(|cell| !cell.is_solved());
    let limits = limits(members, solvers, measure);
    let timeouts = limits.iter().filter(|_| has_unsolved && measure.is_time());
    let values = cells
        .filter_map(|cell| cell.value(measure))
        .chain(timeouts.map(|limit| limit.0));
    Axis::decades(&measure.with_unit(measure.noun()), values, has_unsolved).with_limits(limits)
}

/// Where the cell stands on a [`measure_axis`]. It has no place if the measure was not recorded.
pub(super) fn position(cell: Cell, measure: Measure, axis: &Axis) -> Option<f64> {
    match cell {
        Cell::Solved { .. } => cell.value(measure),
        Cell::Unsolved(_) => Some(axis.unsolved()),
    }
}
