//! How each configuration has fared on each family from build to build, in words.

use std::collections::BTreeMap;

use super::history::{ChangePoint, ClockGap, History};
use super::{Member, Report, counted, some_of};
use crate::compare::clock::WHY_CLOCKS_PART;
use crate::compare::step::RUNNER_FACTOR;

pub(super) const STEP_HEADINGS: [&str; 5] = ["Build", "After", "Family", "Configuration", "Change"];

/// Of more builds at which the clocks part, the warning names the first.
const MOST_CLOCK_GAPS: usize = 5;

/// One configuration on one family.
#[derive(Debug)]
pub(super) struct Trend {
    pub family: String,
    /// Its solver in each build that ran the family. There are two or more.
    pub solvers: Vec<usize>,
    pub change_points: Vec<ChangePoint>,
    clock_gaps: Vec<ClockGap>,
}

impl Report<'_> {
    /// For each configuration, its builds that ran any of these instances.
    pub(super) fn histories<'a>(&self, members: Vec<&'a Member<'a>>) -> Vec<History<'a>> {
        let mut solvers = self.all_solvers();
        solvers.retain(|solver| members.iter().any(|member| member.cells[*solver].is_some()));
        let lineages =
            solvers.chunk_by(|a, b| self.solvers[*a].lineage == self.solvers[*b].lineage);
        let history = |solvers: &[usize]| History {
            members: members.clone(),
            solvers: solvers.to_vec(),
        };
        let lineages = lineages.filter(|solvers| solvers.len() > 1);
        lineages.map(history).collect()
    }

    pub(super) fn trends(&self) -> &[Trend] {
        self.trends.get_or_init(|| {
            let mut trends = Vec::new();
            for (family, members) in &self.families {
                for history in self.histories(members.iter().collect()) {
                    let (change_points, clock_gaps) = history.change_points();
                    trends.push(Trend {
                        family: family.clone(),
                        solvers: history.solvers,
                        change_points,
                        clock_gaps,
                    });
                }
            }
            trends
        })
    }

    /// Names the builds at which wall time and CPU time changed differently, each with its worst case.
    pub(super) fn clock_gaps_in_words(&self) -> Option<String> {
        let mut widest: BTreeMap<usize, &ClockGap> = BTreeMap::new();
        for trend in self.trends() {
            for clock_gap in &trend.clock_gaps {
                let build = self.solvers[trend.solvers[clock_gap.at]].build;
                let known = widest.entry(build).or_insert(clock_gap);
                if clock_gap.gap > known.gap {
                    *known = clock_gap;
                }
            }
        }
        let words =
            |(at, it): (&usize, &&ClockGap)| format!("{} ({})", self.builds[*at].name, it.words);
        let builds = some_of(widest.iter().map(words), MOST_CLOCK_GAPS);
        (!widest.is_empty()).then(|| format!("the clocks part at {builds}; {WHY_CLOCKS_PART}"))
    }

    /// The rows under [`STEP_HEADINGS`], from the oldest build to the newest.
    pub(super) fn steps_in_words(&self) -> Vec<[String; 5]> {
        let trends = self.trends();
        let mut steps: BTreeMap<_, Vec<&str>> = BTreeMap::new();
        for (index, trend) in trends.iter().enumerate() {
            for ChangePoint { at, words, .. } in &trend.change_points {
                let build = self.solvers[trend.solvers[*at]].build;
                steps.entry((build, index, *at)).or_default().push(words);
            }
        }
        let rows = steps.into_iter().map(|((_, index, at), words)| {
            let trend = &trends[index];
            let [new, old] = [at, at - 1].map(|at| &self.solvers[trend.solvers[at]]);
            let [build, after] = [new, old].map(|solver| self.builds[solver.build].name.clone());
            let (family, lineage) = (trend.family.clone(), new.lineage.clone());
            [build, after, family, lineage, words.join("; ")]
        });
        rows.collect()
    }

    pub(super) fn history_in_words(&self, steps: usize) -> String {
        let count = self.builds.len();
        let [first, last] = [0, count - 1].map(|build| &self.builds[build].name);
        let steps = match steps {
            0 => "no change".into(),
            _ => counted(steps, "change"),
        };
        format!(
            "{count} builds, from {first} to {last}, with {steps} beyond noise. \
             A change is more than {RUNNER_FACTOR}× in wall time, or less where the other builds \
             are steady, 10% in work on one thread, or a lost or gained answer. On a crowded \
             machine, CPU time takes the place of wall time."
        )
    }
}
