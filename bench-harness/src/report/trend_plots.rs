//! The charts of a history: each configuration from build to build, with its steps marked.

use indexmap::IndexSet;

use super::axis::Axis;
use super::chart::{Curve, Flag, Plot, Point, Style};
use super::history::History;
use super::{Measure, Report};

/// A history has a chart for each family, so their tips would outweigh the rest of the page.
const MOST_TIPS: usize = 60;

impl Report<'_> {
    /// The trend of one family or of all, if there are two builds to draw a line between.
    pub(super) fn trend_plot(&self, family: Option<&str>, measure: Measure) -> Option<Plot> {
        let members = match family {
            Some(family) => self.families[family].iter().collect(),
            None => self.members().collect(),
        };
        let histories = self.histories(members);
        let mut curves: Vec<_> = histories
            .iter()
            .map(|it| self.trend_curve(it, measure))
            .collect();
        curves.retain(|curve| !curve.points.is_empty());
        let trends = self
            .trends()
            .iter()
            .filter(|trend| family.is_none_or(|it| it == trend.family));
        let mut flags = Vec::new();
        for trend in trends {
            let change_points = trend.change_points.iter();
            // Either clock may have found a step, so the plots of both show it.
            let is_shown = |it: Measure| it == measure || it.is_time() && measure.is_time();
            for change_point in
                change_points.filter(|change_point| change_point.measure.is_none_or(is_shown))
            {
                let solver = &self.solvers[trend.solvers[change_point.at]];
                let x = solver.build as f64;
                let curve = curves.iter().find(|curve| curve.name == solver.lineage);
                let point = curve.and_then(|Curve { points, .. }| {
                    Some(&points[points.binary_search_by(|it| it.x.total_cmp(&x)).ok()?])
                });
                if curve.is_some() {
                    flags.push(Flag {
                        x,
                        y: point.map(|point| point.y),
                        label: self.builds[solver.build].name.clone(),
                        tip: format!(
                            "{} on {}: {}",
                            trend.family, solver.name, change_point.words
                        ),
                    });
                }
            }
        }
        flags.sort_by(|a, b| a.x.total_cmp(&b.x));
        let has_line = curves.iter().any(|curve| curve.points.len() > 1);
        if !has_line && (flags.is_empty() || measure != Measure::Time) {
            return None;
        }
        let names: Vec<_> = self.builds.iter().map(|build| build.name.clone()).collect();
        let levels = curves
            .iter()
            .flat_map(|curve| &curve.points)
            .map(|point| point.y);
        let (noun, title) = (measure.noun(), family.unwrap_or("All families"));
        Some(Plot {
            name: format!("trend {measure} {}", family.unwrap_or_default()),
            caption: format!("{title}: {noun} by build"),
            x: Axis::categories("build", &names),
            y: Axis::factors(&format!("{noun}, against the first build"), levels),
            curves,
            flags,
            is_scatter: false,
            most_tips: MOST_TIPS,
        })
    }

    /// Both clocks and work for each family, after those for all families together if there are several.
    pub(super) fn trend_plots(&self) -> Vec<Plot> {
        let families: IndexSet<_> = self
            .trends()
            .iter()
            .map(|trend| Some(&*trend.family))
            .collect();
        let together = (families.len() > 1).then_some(None);
        let measures: IndexSet<_> =
            [Measure::Time, Measure::Cpu, Measure::Work, self.measure].into();
        let plots = together.into_iter().chain(families).flat_map(|family| {
            measures
                .iter()
                .filter_map(move |measure| self.trend_plot(family, *measure))
        });
        plots.collect()
    }

    fn trend_curve(&self, history: &History, measure: Measure) -> Curve {
        let point = |(solver, level): (&usize, Option<f64>)| {
            let (y, cells) = (
                level?,
                history.members.iter().filter_map(|it| it.cells[*solver]),
            );
            let solved = cells.clone().filter(|cell| cell.is_solved()).count();
            let solver = &self.solvers[*solver];
            Some(Point {
                x: solver.build as f64,
                y,
                is_solved: true,
                tip: format!(
                    "{}: {y:.2}×, {solved} of {} solved",
                    solver.name,
                    cells.count()
                ),
            })
        };
        let name = &self.solvers[history.solvers[0]].lineage;
        let lineages: IndexSet<_> = self.solvers.iter().map(|solver| &solver.lineage).collect();
        Curve {
            name: name.clone(),
            style: Style::Marked(lineages.get_index_of(name).unwrap_or_default()),
            points: history
                .solvers
                .iter()
                .zip(history.levels(measure))
                .filter_map(point)
                .collect(),
        }
    }
}
