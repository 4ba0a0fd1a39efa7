//! The scale and the ticks of one axis of a chart.

use std::f64::consts::LOG10_2;

const MOST_TICKS: usize = 8;
const LONGEST_TICK: usize = 12;
const CHARACTERS_ACROSS: usize = 48;

/// On a linear axis, the smaller values of a parameter that grows by this factor would crowd.
const WIDE_FACTOR: f64 = 16.0;

/// Smaller values are drawn as this, since a logarithmic axis has no 0.
const LEAST: f64 = 1e-4;
const GREATEST: f64 = 1e18;

#[derive(Clone)]
pub(super) struct Axis {
    pub title: String,
    pub is_logarithmic: bool,
    low: f64,
    high: f64,
    pub ticks: Vec<(f64, String)>,
    /// Where to draw a dashed line, such as the time limit.
    pub limits: Vec<(f64, String)>,
}

impl Axis {
    fn new(title: &str, is_logarithmic: bool, ends: [f64; 2], ticks: Vec<(f64, String)>) -> Self {
        Self {
            title: title.into(),
            is_logarithmic,
            low: ends[0],
            high: ends[1],
            ticks,
            limits: Vec::new(),
        }
    }

    /// Whole powers of ten that cover the values. If `with_unsolved`, [`Axis::unsolved`] lies beyond.
    pub fn decades(title: &str, values: impl Iterator<Item = f64>, with_unsolved: bool) -> Self {
        let exponents: Vec<_> = values.map(|x| x.clamp(LEAST, GREATEST).log10()).collect();
        let low = exponents.iter().copied().reduce(f64::min);
        let low = low.unwrap_or(0.0).floor();
        let high = exponents.iter().copied().fold(low + 1.0, f64::max).ceil();
        let tick = |exponent: i32| {
            let (value, decimals) = (10_f64.powi(exponent), (-exponent).max(0) as usize);
            match exponent {
                ..5 => (value, format!("{value:.decimals$}")),
                _ => (value, format!("1e{exponent}")),
            }
        };
        let every = ((high - low) as usize).div_ceil(MOST_TICKS);
        let exponents = (low as i32..=high as i32).step_by(every);
        let mut ticks: Vec<_> = exponents.map(tick).collect();
        let high = high + f64::from(with_unsolved) * (high - low) / 6.0;
        ticks.extend(with_unsolved.then(|| (10_f64.powf(high), "unsolved".into())));
        Self::new(title, true, [low, high], ticks)
    }

    /// Powers of two that cover the factors, and at least a half and a double.
    pub fn factors(title: &str, factors: impl Iterator<Item = f64>) -> Self {
        let exponents = factors.map(|factor| factor.clamp(LEAST, GREATEST).log2());
        let (low, high) = exponents.fold((-1.0, 1.0), |(low, high), x| (x.min(low), x.max(high)));
        let (low, high) = (low.floor() as i32, high.ceil() as i32);
        let every = (high - low - 1) / MOST_TICKS as i32 + 1;
        let tick = |exponent: i32| match 2_f64.powi(exponent) {
            factor if exponent < 0 => (factor, format!("1/{}", factor.recip())),
            factor => (factor, factor.to_string()),
        };
        let ticks = (low..=high).filter(|exponent| exponent % every == 0);
        let ends = [low, high].map(|exponent| f64::from(exponent) * LOG10_2);
        Self::new(title, true, ends, ticks.map(tick).collect())
    }

    /// Round ticks that cover the values: whole numbers, if the values are.
    pub fn linear(title: &str, values: &[f64]) -> Self {
        let low = values.iter().copied().reduce(f64::min).unwrap_or(0.0);
        let high = values.iter().copied().fold(low, f64::max);
        let high = if high > low { high } else { low + 1.0 };
        let are_whole = values.iter().all(|value| value.fract() == 0.0);
        let rough = ((high - low) / MOST_TICKS as f64).max(f64::from(are_whole));
        let power = 10_f64.powf(rough.log10().floor());
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
        let step = steps.find(|step| *step >= rough).unwrap_or(10.0 * power);
        let decimals = (-step.log10().floor()).max(0.0) as usize;
        let values = (0..=MOST_TICKS).map(|index| ((low / step).ceil() + index as f64) * step);
        let values = values.filter(|value| *value <= high + step / 1e6);
        let ticks = Vec::from_iter(values.map(|value| (value, format!("{value:.decimals$}"))));
        let margin = (high - low) / 25.0;
        Self::new(title, false, [low - margin, high + margin], ticks)
    }

    /// For rising values of a parameter. It is logarithmic if they span a large factor.
    pub fn parameter(title: &str, values: &[f64]) -> Self {
        let (first, last) = (values[0], values[values.len() - 1]);
        if first < 1.0 || last < first * WIDE_FACTOR {
            return Self::linear(title, values);
        }
        let (low, high) = (first.log10(), last.log10());
        let (margin, gap) = ((high - low) / 25.0, (high - low) / (MOST_TICKS + 2) as f64);
        let mut ticks: Vec<_> = values.iter().map(|&x| (x, x.to_string())).collect();
        ticks.dedup_by(|next, kept| (next.0 / kept.0).log10() < gap);
        Self::new(title, true, [low - margin, high + margin], ticks)
    }

    /// Names at the positions 0, 1, 2 and so on. As many are shown as fit, the last among them.
    pub fn categories(title: &str, names: &[String]) -> Self {
        let names = Vec::from_iter(names.iter().map(|name| shortened(name, LONGEST_TICK)));
        let widest = names.iter().map(|name| name.chars().count()).max();
        let every = (names.len() * (widest.unwrap_or(0) + 2)).div_ceil(CHARACTERS_ACROSS);
        let ends = [-0.5, names.len() as f64 - 0.5];
        let ticks = names.into_iter().enumerate().rev().step_by(every.max(1));
        let ticks = ticks.map(|(index, name)| (index as f64, name));
        Self::new(title, false, ends, ticks.collect())
    }

    /// Adds those of the limits that lie on the axis.
    pub fn with_limits(self, mut limits: Vec<(f64, String)>) -> Self {
        limits.retain(|(limit, _)| (self.low..=self.high).contains(&limit.log10()));
        Self { limits, ..self }
    }

    /// The values at both ends of a logarithmic axis, as exponents.
    pub fn exponents(&self) -> [f64; 2] {
        [self.low, self.high]
    }

    /// The values at both ends.
    pub fn ends(&self) -> [f64; 2] {
        match self.is_logarithmic {
            true => self.exponents().map(|end| 10_f64.powf(end)),
            false => [self.low, self.high],
        }
    }

    /// The value at the far end of an axis of decades.
    pub fn unsolved(&self) -> f64 {
        10_f64.powf(self.high)
    }

    /// The coordinate of a value, if the axis runs from `start` to `end`.
    pub fn place(&self, mut value: f64, start: f64, end: f64) -> f64 {
        if self.is_logarithmic {
            value = value.max(LEAST).log10();
        }
        let fraction = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        (10.0 * (start + fraction * (end - start))).round() / 10.0
    }
}

/// Leaves out the middle, since names tend to differ at one of their ends.
pub(super) fn shortened(name: &str, most: usize) -> String {
    let mut characters: Vec<_> = name.chars().collect();
    if characters.len() > most {
        let tail = most / 3;
        characters.splice(most - tail - 1..characters.len() - tail, ['…']);
    }
    characters.into_iter().collect()
}
