//! Compares what a case costs apart from time: its work, its encoding and its memory.

use super::{Gate, Kind, Tolerance};
use crate::Row;
use crate::statistics::median;

/// Two threads race, and what the loser has done by then varies. Work often does so twofold.
const RACING_COUNTS: f64 = 4.0;
const RACING_MEMORY: f64 = 2.0;

/// Less than this is the allocator's affair.
const LEAST_MEBIBYTES: f64 = 8.0;

/// One cost of one case, in the correct runs of both tables. Neither side is empty.
pub(super) struct Cost {
    pub gate: Gate,
    old: Vec<f64>,
    new: Vec<f64>,
    /// Whether all those runs were on one thread.
    pub is_repeatable: bool,
}

impl Cost {
    pub fn new(gate: Gate, before: &[&Row], after: &[&Row]) -> Option<Self> {
        let value = |row: &&Row| match gate {
            Gate::Time => None,
            Gate::Work => row.work.map(|work| work as f64),
            Gate::Size => row.encoding_size.map(|size| size as f64),
            Gate::Memory => row.peak_memory,
        };
        let is_correct = |row: &&&Row| row.is_correct();
        let [old, new] = [before, after]
            .map(|rows| Vec::from_iter(rows.iter().filter(is_correct).filter_map(value)));
        let mut rows = before.iter().chain(after).filter(is_correct);
        (!old.is_empty() && !new.is_empty()).then(|| Self {
            gate,
            old,
            new,
            is_repeatable: rows.all(|row| row.is_repeatable()),
        })
    }

    /// The new median by the old, where nothing counts as 1.
    pub fn factor(&self) -> f64 {
        let [old, new] = self.medians();
        new.max(1.0) / old.max(1.0)
    }

    fn medians(&self) -> [f64; 2] {
        [&self.old, &self.new].map(|side| median(side.iter().copied()))
    }

    pub fn finding(&self, tolerance: &Tolerance) -> Option<(Kind, String)> {
        let (kind, noun, decimals, racing, least) = match self.gate {
            Gate::Work => (Kind::MoreWork, "work", 0, RACING_COUNTS, 0.0),
            Gate::Size => (Kind::LargerEncoding, "encoding size", 0, RACING_COUNTS, 0.0),
            _ => (Kind::MoreMemory, "MiB", 1, RACING_MEMORY, LEAST_MEBIBYTES),
        };
        let mut threshold = tolerance.factor(self.gate);
        if !self.is_repeatable {
            threshold = threshold.max(racing);
        }
        // Every run of one side must be beyond every run of the other.
        let exceeds = |higher: &[f64], lower: &[f64]| {
            let high = higher.iter().copied().fold(f64::INFINITY, f64::min);
            let low = lower.iter().copied().fold(0.0, f64::max);
            // A race may be over before anything is encoded.
            high > low * threshold && high - low > least && (low > 0.0 || self.is_repeatable)
        };
        let kind = if exceeds(&self.new, &self.old) {
            kind
        } else if exceeds(&self.old, &self.new) {
            Kind::Cheaper
        } else {
            return None;
        };
        let ([old, new], factor) = (self.medians(), self.factor());
        let detail = format!("{noun}: {old:.decimals$} → {new:.decimals$}, {factor:.2}×");
        Some((kind, detail))
    }
}
