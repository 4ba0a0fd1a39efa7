//! The charts of a history: each configuration from build to build, with its steps marked.

use indexmap::IndexSet;
use itertools::iproduct;

use super::axis::Axis;
use super::chart::{Curve, Flag, Plot, Point, Style};
use super::history::{ChangePoint, History};
use super::{Measure, Report};

/// A history has a chart for each family, so their tips would outweigh the rest of the page.
const MOST_TIPS: usize = 60;

impl Report<'_> {
    /// The trend of one family or of all, if there are two builds to draw a line between.
    pub(super) fn trend_plot(&self, family: Option<&str>, measure: Measure) -> Option<Plot> {
        let histories = self.histories(self.members_of(family));
        let mut curves = Vec::from_iter(histories.iter().map(|it| self.trend_curve(it, measure)));
        curves.retain(|curve| !curve.points.is_empty());
        // Either clock may have found a step, so the plots of both show it.
        let is_alike = |it: Measure| it == measure || it.is_time() && measure.is_time();
        let is_shown = |it: &&ChangePoint| it.measure.is_none_or(is_alike);
        let (trends, mut flags) = (self.trends().iter(), Vec::new());
        for trend in trends.filter(|trend| family.is_none_or(|it| it == trend.family)) {
            for ChangePoint { at, words, .. } in trend.change_points.iter().filter(is_shown) {
                let solver = &self.solvers[trend.solvers[*at]];
                if let Some(curve) = curves.iter().find(|curve| curve.name == solver.lineage) {
                    let x = solver.build as f64;
                    let point = curve.points.binary_search_by(|it| it.x.total_cmp(&x));
                    flags.push(Flag {
                        x,
                        y: point.ok().map(|index| curve.points[index].y),
                        label: self.builds[solver.build].name.clone(),
                        tip: format!("{} on {}: {words}", trend.family, solver.name),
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
        let levels = curves.iter().flat_map(|it| &it.points).map(|it| it.y);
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
        let mut families =
            IndexSet::<_>::from_iter(self.trends().iter().map(|it| Some(&*it.family)));
        if families.len() > 1 {
            families.shift_insert(0, None);
        }
        let measures = IndexSet::from([Measure::Time, Measure::Cpu, Measure::Work, self.measure]);
        let plot = |(family, measure): (_, &Measure)| self.trend_plot(family, *measure);
        iproduct!(families, &measures).filter_map(plot).collect()
    }

    fn trend_curve(&self, history: &History, measure: Measure) -> Curve {
        let point = |(solver, level): (&usize, Option<f64>)| {
            let cells = history.members.iter().filter_map(|it| it.cells[*solver]);
            let solved = cells.clone().filter(|cell| cell.is_solved()).count();
            let (y, solver, count) = (level?, &self.solvers[*solver], cells.count());
            Some(Point {
                x: solver.build as f64,
                y,
                is_solved: true,
                tip: format!("{}: {y:.2}×, {solved} of {count} solved", solver.name),
            })
        };
        let name = &self.solvers[history.solvers[0]].lineage;
        let lineages: IndexSet<_> = self.solvers.iter().map(|solver| &solver.lineage).collect();
        let levels = history.solvers.iter().zip(history.levels(measure));
        Curve {
            name: name.clone(),
            style: Style::Marked(lineages.get_index_of(name).unwrap_or_default()),
            points: levels.filter_map(point).collect(),
        }
    }
}
