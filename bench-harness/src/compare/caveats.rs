//! What weakens a comparison.

use indexmap::IndexSet;

use super::clock::{WHY_CLOCKS_PART, both_clocks};
use super::timing::ENOUGH_REPEATS;
use super::{Cases, Timed};
use crate::{Row, Table};

pub(super) const FIRST_RELEASE: &str = "A table is from the first release, which gated only answers \
    and time, so encoding size and memory are shown and do not fail. To gate them, pass --gate \
    time,size,memory.";

pub(super) fn of_time(old: &Table, new: &Table, cases: &[&Timed]) -> Vec<String> {
    let mut caveats = Vec::new();
    let parted = cases.iter().filter_map(|it| Some((it.readings.gap()?, it)));
    if let Some((_, widest)) = parted.clone().max_by(|a, b| a.0.total_cmp(&b.0)) {
        let (count, row) = (parted.count(), widest.row);
        let readings = both_clocks(widest.readings.factors());
        caveats.push(format!(
            "Warning: the clocks part in {count} of the cases, most in {row} ({readings}); \
             {WHY_CLOCKS_PART}."
        ));
    }
    if cases.iter().any(|it| it.sample.repeats() < ENOUGH_REPEATS) {
        caveats.push(format!(
            "Some cases ran fewer than {ENOUGH_REPEATS} times, so noise is assumed, not measured. \
             Run with --repeat 5."
        ));
    }
    let crowded = cases.iter().filter(|it| it.sample.is_processor_time);
    if let count @ 1.. = crowded.count() {
        caveats.push(format!(
            "The machine was crowded, so {count} of the cases are compared by processor time. That \
             misses a run that sleeps or waits, so measure again on a calm machine."
        ));
    }
    if let Some((old, new)) = old.rows().first().zip(new.rows().first()) {
        let facts = [
            ("hosts", &old.host, &new.host),
            ("processors", &old.processor, &new.processor),
        ];
        for (what, old, new) in facts.into_iter().filter(|it| differ(it.1, it.2)) {
            caveats.push(format!(
                "The times come from different {what}: {old} and {new}."
            ));
        }
    }
    caveats
}

/// A change of the solver may be what is being judged, or may be taken for one of pctl.
pub(super) fn of_solvers(old: &Cases, new: &Cases) -> IndexSet<String> {
    let pairs = new
        .iter()
        .filter_map(|(key, rows)| Some([old.get(key)?[0], rows[0]]));
    let changes = pairs.flat_map(|[old, new]: [&Row; 2]| {
        let backend = &new.configuration.backend;
        let facts = old.solver().into_iter().zip(new.solver());
        (facts.filter(|(old, new)| differ(old, new))).map(move |(old, new)| {
            format!("The backend {backend} has changed from {old} to {new}.")
        })
    });
    changes.collect()
}

/// An earlier table may not record a fact.
fn differ(old: &str, new: &str) -> bool {
    old != new && !old.is_empty() && !new.is_empty()
}
