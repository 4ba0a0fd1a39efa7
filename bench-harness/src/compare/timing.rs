//! Tells a change of speed from noise. Times are compared as logarithms, so changes are factors.
//!
//! A slowdown must stand out from how much the repeats differ, by three standard errors. The fastest
//! run must be slower too, and a single case by at least 1 ms. With fewer than three repeats the
//! noise is assumed, and a case must lose 50 ms. If eight or more cases all drift a little, that
//! drift is not held against one of them.

use crate::statistics::{median, spread};
use crate::{Measure, Row};

/// How many standard errors a change must exceed.
const CONFIDENCE: f64 = 3.0;

/// With fewer repeats than this, the noise of a case cannot be measured.
pub(super) const ENOUGH_REPEATS: usize = 3;

/// With fewer runs than this, one slow spell of the machine can cover a whole configuration.
const ENOUGH_RUNS: usize = 8;

/// With fewer cases than this, what they share says nothing about the machine.
const ENOUGH_CASES: usize = 8;

/// The relative noise of one run is never taken to be less, and the seconds by which a single case
/// must change never to be fewer, than these.
struct Floor {
    noise: f64,
    seconds: f64,
}

const MEASURED: Floor = Floor {
    noise: 0.02,
    seconds: 0.001,
};
const ASSUMED: Floor = Floor {
    noise: 0.1,
    seconds: 0.05,
};

/// The times of one case in both tables. Neither side is empty.
pub(super) struct Sample {
    old: Vec<f64>,
    new: Vec<f64>,
    /// Otherwise they are wall times.
    pub is_processor_time: bool,
}

/// A factor from old to new, and what noise alone could explain.
#[derive(Debug, Clone, Copy)]
pub(super) struct Change {
    pub factor: f64,
    /// The factor that noise explains.
    pub noise: f64,
    /// Whether the evidence apart from the two factors agrees.
    is_supported: bool,
}

impl Sample {
    pub fn new(old: &[f64], new: &[f64]) -> Option<Self> {
        // A spreadsheet may have rounded a short time to 0.
        let logarithms = |times: &[f64]| times.iter().map(|time| time.max(1e-4).ln()).collect();
        (!old.is_empty() && !new.is_empty()).then(|| Self {
            old: logarithms(old),
            new: logarithms(new),
            is_processor_time: false,
        })
    }

    /// The times of the correct answers, by this clock.
    pub fn of(clock: Measure, before: &[&Row], after: &[&Row]) -> Option<Self> {
        let mut sample = Self::new(&clock.of_correct(before), &clock.of_correct(after))?;
        sample.is_processor_time = clock == Measure::Cpu;
        Some(sample)
    }

    /// The old and the new median, in seconds.
    pub fn medians(&self) -> [f64; 2] {
        [&self.old, &self.new].map(|side| median(side.iter().copied()).exp())
    }

    pub fn repeats(&self) -> usize {
        self.old.len().min(self.new.len())
    }

    fn floor(&self) -> Floor {
        let is_measured = self.repeats() >= ENOUGH_REPEATS;
        if is_measured { MEASURED } else { ASSUMED }
    }

    /// The logarithm of the factor between the medians.
    pub fn shift(&self) -> f64 {
        let [old, new] = self.medians();
        (new / old).ln()
    }

    /// Noise only ever adds time, so the fastest runs are the cleanest.
    fn shift_of_fastest(&self) -> f64 {
        let fastest = |side: &[f64]| side.iter().copied().fold(f64::INFINITY, f64::min);
        fastest(&self.new) - fastest(&self.old)
    }

    fn own_noise(&self) -> f64 {
        spread(&self.old).hypot(spread(&self.new)) / 2_f64.sqrt()
    }

    /// A few repeats often agree by luck, so the noise is at least that which is typical.
    fn standard_error(&self, typical_noise: f64) -> f64 {
        let noise = self.own_noise().max(typical_noise).max(self.floor().noise);
        // The median of many runs varies a quarter more than their mean.
        let variance = |runs: usize| if runs > 2 { 1.57 } else { 1.0 } / runs as f64;
        noise * (variance(self.old.len()) + variance(self.new.len())).sqrt()
    }

    pub fn change(&self, typical_noise: f64, drift: f64, threshold: f64) -> Change {
        let [old, new] = self.medians();
        let fastest = self.shift_of_fastest() * self.shift().signum();
        let drift = (drift * self.shift().signum()).max(0.0);
        Change {
            factor: new / old,
            noise: (CONFIDENCE * self.standard_error(typical_noise) + drift).exp(),
            is_supported: fastest > threshold.ln() && (new - old).abs() > self.floor().seconds,
        }
    }
}

/// The relative noise of one run on the machines of these samples.
pub(super) fn typical_noise(samples: &[&Sample]) -> f64 {
    let repeated = samples.iter().filter(|sample| sample.repeats() > 1);
    // `max` also turns the NaN of no repeats into 0.
    median(repeated.map(|sample| sample.own_noise())).max(0.0)
}

/// The change of all cases together, which shows what is too small or too noisy to see in one.
pub(super) fn overall_change(samples: &[&Sample], threshold: f64) -> Change {
    let (count, typical) = (samples.len() as f64, typical_noise(samples));
    let shifts: Vec<_> = samples.iter().map(|sample| sample.shift()).collect();
    let shift = median(shifts.iter().copied());
    let within = median(samples.iter().map(|sample| sample.standard_error(typical)));
    let error = within.max(spread(&shifts)) * (1.57 / count).sqrt();
    let fastest = median(samples.iter().map(|sample| sample.shift_of_fastest()));
    let runs: usize = samples.iter().map(|sample| sample.repeats()).sum();
    Change {
        factor: shift.exp(),
        noise: (CONFIDENCE * error).exp(),
        is_supported: runs >= ENOUGH_RUNS && fastest * shift.signum() > threshold.ln(),
    }
}

/// The shift that many cases share, if it is within the threshold. A machine's speed drifts that
/// much between two tables, so it adds to the noise of each case.
pub(super) fn drift(overall: Change, cases: usize, threshold: f64) -> f64 {
    let shift = overall.factor.ln();
    let is_drift = cases >= ENOUGH_CASES && shift.abs() <= threshold.ln();
    if is_drift { shift } else { 0.0 }
}

impl Change {
    /// Whether it is beyond both the threshold and the noise, in either direction.
    pub fn is_real(self, threshold: f64) -> bool {
        self.is_supported && self.factor.max(self.factor.recip()) > threshold.max(self.noise)
    }
}
