//! The regression gate: what got worse from one table to the next.

mod answers;
mod caveats;
pub(crate) mod clock;
mod costs;
mod findings;
mod json;
mod markdown;
pub(crate) mod step;
mod timing;
mod tolerance;

use indexmap::IndexMap;

use crate::error::refuse;
use crate::grouping::grouped;
use crate::statistics::{format_seconds, geometric_mean};
use crate::table::Witnesses;
use crate::{Configuration, Error, Row, Table};
use answers::{lost_or_gained, wrong};
use clock::{Clock, Readings, both_clocks};
use costs::Cost;
pub use findings::{Finding, Kind};
use timing::{Change, Sample, drift, overall_change, typical_noise};
pub use tolerance::{Gate, Tolerance};

/// The differences between two tables.
#[derive(Debug, Clone)]
pub struct Comparison {
    tolerance: Tolerance,
    clock: Clock,
    findings: Vec<Finding>,
    /// The gates that apply, and that some case has figures for.
    gates: Vec<Gate>,
    overall: IndexMap<Configuration, Overall>,
    common_cases: usize,
    caveats: Vec<String>,
}

/// How the cases of a configuration that both tables answer have changed together.
#[derive(Debug, Clone, Default)]
struct Overall {
    cases: usize,
    time: Option<Change>,
    /// The factors of wall time and of processor time.
    clocks: [Option<f64>; 2],
    /// The factor of each cost of each case.
    costs: Vec<(Gate, f64)>,
}

impl Overall {
    /// For a cost, it is the geometric mean.
    fn factor(&self, gate: Gate) -> Option<f64> {
        if gate == Gate::Time {
            return self.time.map(|change| change.factor);
        }
        let own = self.costs.iter().filter(|(other, _)| *other == gate);
        let factors = Vec::from_iter(own.map(|(_, factor)| *factor));
        (!factors.is_empty()).then(|| geometric_mean(&factors))
    }
}

/// A case that both tables answer.
struct Timed<'a> {
    row: &'a Row,
    /// By the clock that judges it.
    sample: Sample,
    readings: Readings,
}

impl<'a> Timed<'a> {
    fn new(clock: Clock, before: &[&Row], after: &[&'a Row]) -> Option<Self> {
        Some(Self {
            row: after[0],
            sample: clock.sample(before, after)?,
            readings: Readings::new(before, after)?,
        })
    }
}

type Cases<'a> = IndexMap<(String, &'a Configuration), Vec<&'a Row>>;

impl Comparison {
    /// Compares the cases, which are matched by instance and configuration. Where a table holds
    /// several builds or labels of a case, the latest counts.
    pub fn new(old: &Table, new: &Table, tolerance: Tolerance) -> Result<Self, Error> {
        let all_rows = old.rows().len() + new.rows().len();
        let (old, new) = (&old.latest(), &new.latest());
        let [old_cases, new_cases]: [Cases; 2] =
            [old, new].map(|it| grouped(it.rows(), |row| (row.instance(), &row.configuration)));
        let clock = Clock::choose(old.rows(), new.rows());
        let mut comparison = Self {
            tolerance,
            clock,
            findings: Vec::new(),
            gates: Vec::new(),
            overall: IndexMap::new(),
            common_cases: 0,
            caveats: Vec::new(),
        };
        let (old_models, new_models) = (Witnesses::new(old.rows()), Witnesses::new(new.rows()));
        let mut timed = Vec::new();
        let mut racing = 0;
        for (key, after) in &new_cases {
            let before = old_cases.get(key).map_or(&[][..], Vec::as_slice);
            let same =
                |row: &&Row| (&row.formula, row.bound) == (&after[0].formula, after[0].bound);
            let is_comparable = !before.is_empty() && before.iter().chain(after).all(same);
            comparison.common_cases += usize::from(is_comparable);
            let finding = if let Some(detail) = wrong(before, after, &old_models, &new_models) {
                Some((Kind::Wrong, detail))
            } else if before.is_empty() {
                let detail = format!("only in the new table: {}", after[0].answer());
                Some((Kind::NotCompared, detail))
            } else if !is_comparable {
                let detail = "the formula or its bound has changed";
                Some((Kind::NotCompared, detail.into()))
            } else {
                if let Some(case) = Timed::new(clock, before, after) {
                    racing += usize::from(!comparison.compare_costs(before, after));
                    timed.extend(tolerance.applies(Gate::Time).then_some(case));
                }
                lost_or_gained(before, after, tolerance.threshold)
            };
            if let Some((kind, detail)) = finding {
                comparison.add(kind, after[0], detail);
            }
        }
        for (key, before) in &old_cases {
            let kind = match before.iter().any(|row| row.is_correct()) {
                _ if new_cases.contains_key(key) => continue,
                true if !tolerance.allow_missing => Kind::Lost,
                _ => Kind::NotCompared,
            };
            comparison.add(kind, before[0], "missing from the new table".into());
        }
        if comparison.common_cases == 0 && comparison.passes() {
            refuse!("the two tables have no instance and configuration in common");
        }
        let timed = grouped(timed, |case| &case.row.configuration);
        for (configuration, cases) in &timed {
            comparison.compare_times(configuration, cases);
        }
        comparison.list_gates()?;
        let caveats = &mut comparison.caveats;
        if tolerance.applies(Gate::Time) {
            let timed = Vec::from_iter(timed.values().flatten());
            caveats.extend(caveats::of_time(old, new, &timed));
        }
        caveats.extend(caveats::of_solvers(&old_cases, &new_cases));
        if (comparison.findings.iter()).any(|it| it.kind.can_fail() && !it.fails) {
            caveats.push(caveats::FIRST_RELEASE.into());
        }
        if racing > 0 {
            caveats.push(format!(
                "In {racing} of the cases two threads may have raced, so only large changes of \
                 work, size and memory count there. Run with --threads 1."
            ));
        }
        if old.rows().len() + new.rows().len() < all_rows {
            let note = "A table holds several builds, labels or solvers. The latest is compared.";
            caveats.push(note.into());
        }
        Ok(comparison)
    }

    /// For a case that both tables answer. Returns whether its costs were held to their thresholds.
    fn compare_costs(&mut self, before: &[&Row], after: &[&Row]) -> bool {
        let (tolerance, row) = (self.tolerance, after[0]);
        let gates = Gate::ALL.iter().filter(|gate| tolerance.applies(**gate));
        let costs = Vec::from_iter(gates.filter_map(|gate| Cost::new(*gate, before, after)));
        let overall = self.overall.entry(row.configuration.clone()).or_default();
        overall.cases += 1;
        (overall.costs).extend(costs.iter().map(|cost| (cost.gate, cost.factor())));
        let answered = before.iter().chain(after).copied();
        let is_gated = tolerance.gates_costs(answered.filter(|it| it.is_correct()));
        for (kind, detail) in costs.iter().filter_map(|cost| cost.finding(&tolerance)) {
            self.add(kind, row, detail).fails &= is_gated;
        }
        costs.iter().all(|cost| cost.is_repeatable)
    }

    /// A gate that was asked for must not pass for want of figures.
    fn list_gates(&mut self) -> Result<(), Error> {
        for &gate in Gate::ALL {
            if self.overall.values().any(|all| all.factor(gate).is_some()) {
                self.gates.push(gate);
            } else if self.tolerance.requires(gate) && self.passes() {
                refuse!(
                    "no case has its {} in both tables, so that gate cannot be judged; measure \
                     both again with this version of pctl",
                    gate.name()
                );
            }
        }
        Ok(())
    }

    fn compare_times(&mut self, configuration: &Configuration, cases: &[Timed]) {
        let threshold = self.tolerance.threshold;
        let kind = |change: Change| match change.factor > 1.0 {
            true => Kind::Slower,
            false => Kind::Faster,
        };
        let samples: Vec<_> = cases.iter().map(|case| &case.sample).collect();
        let overall = overall_change(&samples, threshold);
        let clocks = Readings::medians(&Vec::from_iter(cases.iter().map(|case| case.readings)));
        let own = &mut self.overall[configuration];
        (own.time, own.clocks) = (Some(overall), clocks);
        if cases.len() > 1 && overall.is_real(threshold) {
            let (Change { factor, noise, .. }, clocks) = (overall, both_clocks(clocks));
            let detail = format!("{factor:.2}× in the median; noise {noise:.2}×; {clocks}");
            self.add(kind(overall), cases[0].row, detail).instance =
                format!("all {} instances", cases.len());
        }
        let noise = typical_noise(&samples);
        let drift = drift(overall, cases.len(), threshold);
        for case in cases {
            let change = case.sample.change(noise, drift, threshold);
            if change.is_real(threshold) {
                let [old, new] = case.sample.medians().map(format_seconds);
                let Change { factor, noise, .. } = change;
                let both = both_clocks(case.readings.factors());
                let detail = format!("{old} s → {new} s, {factor:.2}×; noise {noise:.2}×; {both}");
                self.add(kind(change), case.row, detail);
            }
        }
    }

    fn add(&mut self, kind: Kind, row: &Row, detail: String) -> &mut Finding {
        let (instance, configuration) = (row.instance(), row.configuration.clone());
        self.findings.push_mut(Finding {
            kind,
            instance,
            configuration,
            detail,
            fails: kind.can_fail(),
        })
    }

    /// The differences of one sort.
    pub fn findings(&self, kind: Kind) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(move |it| it.kind == kind)
    }

    /// Whether there is no wrong answer, no lost answer, and no gated cost that grew too much.
    pub fn passes(&self) -> bool {
        !self.findings.iter().any(|finding| finding.fails)
    }
}
