//! Summaries of measured times that a few outliers do not move.

/// The middle value, or the mean of the two. It is NaN for no values.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    match values.len() {
        0 => f64::NAN,
        count => f64::midpoint(values[(count - 1) / 2], values[count / 2]),
    }
}

/// It is NaN for no values.
pub(crate) fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// The median absolute deviation, scaled to equal the standard deviation of normal values.
pub(crate) fn spread(values: &[f64]) -> f64 {
    let middle = median(values.iter().copied());
    1.4826 * median(values.iter().map(|value| (value - middle).abs()))
}

/// Seconds, with four decimals below 0.01, three below 10, and fewer above.
pub fn format_seconds(seconds: f64) -> String {
    let steps = [0.01, 10.0, 100.0, 1000.0];
    let decimals = steps.iter().filter(|step| seconds < **step).count();
    format!("{seconds:.decimals$}")
}
