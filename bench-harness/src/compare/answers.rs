//! Compares the answers of one case: the rows `before` and `after`, one for each repeat.

use super::Kind;
use crate::statistics::{format_seconds, median};
use crate::table::Witnesses;
use crate::{Measure, Row, Verdict};

/// Says why a case counts as wrong, if it does.
pub(super) fn wrong(
    before: &[&Row],
    after: &[&Row],
    old: &Witnesses,
    new: &Witnesses,
) -> Option<String> {
    let is_wrong = |row: &&&Row| row.verdict == Verdict::Wrong;
    let in_new = after.iter().find(is_wrong).map(|row| outcome(row));
    let by_old = |row: &&Row| {
        let refutation = old.refute(row)?;
        Some(format!("{}: {refutation} in the old table", row.answer()))
    };
    let by_new = |row: &&Row| {
        let refutation = new.refute(row)?;
        Some(format!("the old answer, {}, is {refutation}", row.answer()))
    };
    // An old answer that was known to be wrong has been mended. Any other is news.
    let mut believed = before.iter().filter(|row| !is_wrong(row));
    in_new
        .or_else(|| after.iter().find_map(by_old))
        .or_else(|| believed.find_map(by_new))
}

/// The finding for a case that only one of the tables answers, if this is one.
pub(super) fn lost_or_gained(
    before: &[&Row],
    after: &[&Row],
    threshold: f64,
) -> Option<(Kind, String)> {
    let [old_times, new_times] = [before, after].map(|rows| Measure::Time.of_correct(rows));
    let failures = Vec::from_iter(after.iter().filter(|row| !row.is_correct()));
    if old_times.is_empty() {
        let detail = || format!("{} → {} s", before[0].answer(), median_seconds(&new_times));
        return (!new_times.is_empty()).then(|| (Kind::Gained, detail()));
    }
    // An answer that was unreliable already is only lost when it never comes.
    let failure = failures
        .first()
        .filter(|_| old_times.len() == before.len() || new_times.is_empty())?;
    let is_borderline = failures.iter().all(|row| {
        Measure::limit_reached(row).is_some_and(|(clock, limit)| {
            let times = before.iter().filter_map(|row| clock.of(row));
            clock.limit(before[0]) == Some(limit) && times.fold(0.0, f64::max) * threshold > limit
        })
    });
    let (old, count, runs) = (median_seconds(&old_times), failures.len(), after.len());
    let detail = format!("{old} s → {} ({count} of {runs} runs)", outcome(failure));
    if is_borderline {
        let detail = format!("{detail}; it was close to the limit already");
        return Some((Kind::NotCompared, detail));
    }
    Some((Kind::Lost, detail))
}

fn median_seconds(times: &[f64]) -> String {
    format_seconds(median(times.iter().copied()))
}

fn outcome(row: &Row) -> String {
    match row.note.as_str() {
        "" => row.answer(),
        note => format!("{}: {note}", row.answer()),
    }
}
