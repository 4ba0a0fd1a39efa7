//! A probability as text and as JSON: its exact value, or else guaranteed bounds.

use pctl_ast::Rational;
use pctl_model::Probability;
use serde_json::{Value, json};

/// A longer fraction would hide the decimal behind it.
const SHORT_FRACTION: usize = 40;

/// Bounds are shown with nine decimals.
const BILLION: u32 = 1_000_000_000;

pub fn add_to(mut object: Value, probability: &Probability) -> Value {
    let with_value = |mut object: Value, value: &Rational| {
        object["value"] = value.to_string().into();
        object["approximate"] = value.to_f64().value().into();
        object
    };
    match (&probability.exact, decimal_bounds(probability)) {
        (Some(range), _) if range.start() == range.end() => return with_value(object, range.end()),
        (Some(range), _) => {
            object["min"] = with_value(json!({}), range.start());
            object["max"] = with_value(json!({}), range.end());
        }
        (None, Some(bounds)) => object["bounds"] = json!(bounds),
        (None, None) => {}
    }
    if let Some(error) = &probability.error {
        object["detail"] = error.to_string().into();
    }
    object
}

/// Rounded outwards.
fn decimal_bounds(probability: &Probability) -> Option<[String; 2]> {
    let (bounds, scale) = (probability.bounds.as_ref()?, Rational::from(BILLION));
    let (low, high) = (bounds.start() * &scale, bounds.end() * &scale);
    let decimal = |digits| format!("{}.{:09}", &digits / BILLION, &digits % BILLION);
    Some([low.floor(), high.ceil()].map(decimal))
}

pub fn in_words(probability: &Probability) -> String {
    let value = match (&probability.exact, decimal_bounds(probability)) {
        (Some(range), _) if range.start() == range.end() => exactly(range.end()),
        (Some(all), _) => format!("from {} to {}", exactly(all.start()), exactly(all.end())),
        (None, Some([low, high])) => format!("between {low} and {high}, exact value unknown"),
        (None, None) => "unknown".into(),
    };
    match &probability.error {
        Some(error) => format!("probability {value} ({error})"),
        None => format!("probability {value}"),
    }
}

fn exactly(value: &Rational) -> String {
    let fraction = value.to_string();
    let decimal = match value.to_f64().value() {
        // Whole numbers need no decimal, and the smallest fractions have none.
        decimal if value.is_int() || decimal == 0.0 => return fraction,
        decimal if decimal < 1e-3 => format!("{decimal:.3e}"),
        decimal => format!("{decimal:.6}"),
    };
    match fraction.len() {
        ..=SHORT_FRACTION => format!("{fraction} (~{decimal})"),
        _ => format!("~{decimal}, exactly {fraction}"),
    }
}
