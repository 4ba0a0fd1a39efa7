//! One solver against another, instance by instance.

use itertools::{Itertools, iproduct};
use maud::{Markup, html};
use serde_json::json;

use super::axis::Axis;
use super::chart::{BOTTOM, Curve, LEFT, Plot, Point, RIGHT, Style, TOP};
use super::html::figure;
use super::plots::{measure_axis, position};
use super::{Measure, Member, Report};
use crate::Error;
use crate::error::refuse;
use crate::statistics::median;

/// With more solvers than this, each is plotted against one other only.
const MOST_FOR_ALL_PAIRS: usize = 6;
const MOST_TIPS: usize = 100;
const UNLIKE: &str = "; their tasks differ";
const LEFT_OUT: &str = " skipped and left out";

impl Report<'_> {
    /// Asks for the scatter plot of two solvers, named as in [`Report::scores`], in the place of the
    /// usual ones. The names of two builds stand for each configuration that they share.
    pub fn add_pair(&mut self, first: &str, second: &str) -> Result<(), Error> {
        let (firsts, seconds) = (self.solvers_called(first)?, self.solvers_called(second)?);
        let is_single = firsts.len() == 1 && seconds.len() == 1;
        let is_meant =
            |&[a, b]: &[usize; 2]| is_single || self.solvers[a].lineage == self.solvers[b].lineage;
        let mut pairs = Vec::from_iter(iproduct!(&firsts, &seconds).map(|(a, b)| [*a, *b]));
        pairs.retain(|pair| is_meant(pair) && self.have_met(*pair));
        if pairs.is_empty() {
            let cause = match firsts == seconds {
                true => "they are the same",
                false => "they have no case in common",
            };
            refuse!("cannot plot `{first}` against `{second}`: {cause}");
        }
        self.pairs.extend(pairs);
        Ok(())
    }

    fn have_met(&self, [a, b]: [usize; 2]) -> bool {
        a != b
            && self
                .members()
                .any(|it| it.cells[a].and(it.cells[b]).is_some())
    }

    /// The user's pairs, or all. Of many solvers, each meets its previous build, or else the first.
    fn pairs(&self) -> Vec<[usize; 2]> {
        if !self.pairs.is_empty() {
            return self.pairs.clone();
        }
        let mut pairs = Vec::new();
        for (place, &solver) in self.shown.iter().enumerate().skip(1) {
            let earlier = &self.shown[..place];
            let partners =
                match self.solvers[earlier[place - 1]].lineage == self.solvers[solver].lineage {
                    _ if self.solvers.len() <= MOST_FOR_ALL_PAIRS => earlier,
                    true => &earlier[place - 1..],
                    false => &earlier[..1],
                };
            pairs.extend(partners.iter().map(|partner| [*partner, solver]));
        }
        pairs.retain(|pair| self.have_met(*pair));
        pairs.sort_unstable();
        pairs
    }

    /// All scatter plots share it, so that they compare at a glance.
    fn scatter_axis(&self, measure: Measure) -> Axis {
        measure_axis(&self.members_of(None), &self.all_solvers(), measure)
    }

    pub(super) fn scatters(&self) -> Vec<Plot> {
        let axis = self.scatter_axis(self.measure);
        let mut pairs = self.pairs();
        pairs.retain(|pair| pair.iter().all(|it| self.is_ranked(*it, self.measure)));
        pairs.iter().map(|it| self.scatter(*it, &axis)).collect()
    }

    fn scatter(&self, pair: [usize; 2], axis: &Axis) -> Plot {
        let measure = self.measure;
        let point = |member: &Member| {
            let (x, y) = (member.cells[pair[0]]?, member.cells[pair[1]]?);
            let [first, second] = [x, y].map(|cell| cell.marked_text(measure));
            Some(Point {
                x: position(x, measure, axis)?,
                y: position(y, measure, axis)?,
                is_solved: x.is_solved() && y.is_solved(),
                tip: format!("{}: {first} against {second}", member.name),
            })
        };
        let points: Vec<_> = self.members().filter_map(point).collect();
        let [first, second] = pair.map(|solver| &self.solvers[solver].name);
        let wins = points.iter().filter(|point| point.x < point.y).count();
        let [verb, ratio] = phrases(measure);
        let mut caption = format!("{first} {verb} on {wins} of {}", points.len());
        let is_timed = |it: &&Point| it.is_solved && it.x > 0.0 && it.y > 0.0;
        let solved = points.iter().filter(is_timed);
        let factor = median(solved.map(|point| (point.y / point.x).ln())).exp();
        if factor.is_finite() {
            let decimals = if factor < 10.0 { 2 } else { 0 };
            caption += &format!("; {ratio} {factor:.decimals$}× in the median where both solve");
        }
        let is_left_out = |member: &&Member| {
            pair.iter().all(|it| member.was_given_to(*it))
                && pair.iter().any(|it| member.is_skipped(*it))
        };
        if let count @ 1.. = self.members().filter(is_left_out).count() {
            caption += &format!("; {count}{LEFT_OUT}");
        }
        if self.task(pair[0]) != self.task(pair[1]) {
            caption += UNLIKE;
        }
        let mut plot = scatter_plot(axis, format!("{} on one instance", measure.noun()), points);
        [plot.x.title, plot.y.title] = [first, second].map(|name| measure.with_unit(name));
        let [first, second] = pair.map(|solver| &self.solvers[solver].full_name);
        plot.name = format!("scatter {measure} {first} vs {second}");
        Plot { caption, ..plot }
    }

    /// Two menus, and for each measure an empty plot with the data that `report.js` fills it from.
    pub(super) fn scatter_chooser(&self) -> Markup {
        let Some(&pair) = self.pairs().first() else {
            return html! { p { "No two configurations have an instance in common." } };
        };
        let instances = json!(Vec::from_iter(self.members().map(|member| &member.name)));
        html! {
            #chooser hidden data-instances=(instances) data-unlike=(UNLIKE) data-left-out=(LEFT_OUT) {
                @for (name, chosen) in ["Horizontal ", "Vertical "].into_iter().zip(pair) {
                    label { (name) select {
                        @for (index, solver) in self.solvers.iter().enumerate() {
                            option selected[index == chosen] data-task=(self.task(index)) { (solver.name) }
                        }
                    } }
                }
                @for measure in self.measures() { (self.empty_scatter(measure)) }
            }
        }
    }

    fn empty_scatter(&self, measure: Measure) -> Markup {
        let axis = self.scatter_axis(measure);
        // In an attribute, every quote of JSON would take six bytes.
        let line = |solver: usize| {
            let text = |member: &Member| match member.cells[solver] {
                _ if !self.is_ranked(solver, measure) => String::new(),
                None if member.is_skipped(solver) => "?".into(),
                Some(cell) if !cell.is_solved() => {
                    format!("!{}", cell.text(measure).replace([',', ';'], " "))
                }
                // With the digits of a table, the script would count other wins than `scatter` does.
                Some(cell) if let Some(value) = cell.value(measure) => (value as f32).to_string(),
                _ => String::new(),
            };
            self.members().map(text).join(",")
        };
        let cells = (0..self.solvers.len()).map(line).join(";");
        let layout = json!({
            "exponents": axis.exponents(),
            "ends": [[LEFT, RIGHT], [BOTTOM, TOP]],
            "unit": measure.with_unit(""),
            "phrases": phrases(measure),
        });
        let plot = scatter_plot(&axis, String::new(), Vec::new());
        html! { div class=(measure) data-cells=(cells) data-layout=(layout) { (figure(&plot)) } }
    }
}

/// One curve of this name between two copies of an axis, with no caption yet.
fn scatter_plot(axis: &Axis, name: String, points: Vec<Point>) -> Plot {
    let (style, axes) = (Style::Marked(0), [axis.clone(), axis.clone()]);
    let curves = vec![Curve {
        name,
        style,
        points,
    }];
    Plot {
        is_scatter: true,
        most_tips: MOST_TIPS,
        ..Plot::new(String::new(), String::new(), axes, curves)
    }
}

/// How a caption says that the first solver wins, and by how much.
fn phrases(measure: Measure) -> [&'static str; 2] {
    match measure {
        Measure::Time => ["is faster", "its speed is"],
        Measure::Cpu => ["takes less CPU time", "the other takes"],
        Measure::Memory => ["takes less memory", "the other takes"],
        Measure::Work => ["does less work", "the other does"],
    }
}
