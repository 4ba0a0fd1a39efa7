//! What is known of one probability: its exact value, or else guaranteed bounds.

use std::fmt;
use std::ops::RangeInclusive;

use pctl_ast::definitions::{Aggregate, Query};
use pctl_ast::{NodeId, Rational};
use pctl_model::CheckError;
use serde_json::{Value, json};

use super::Checked;

/// A longer fraction would hide the decimal behind it.
const SHORT_FRACTION: usize = 40;

/// Bounds are shown with nine decimals.
const BILLION: u32 = 1_000_000_000;

/// The value of a `P` operator in the initial states.
pub struct Probability {
    /// The operators that have the value, each with the states in which it does.
    cases: Vec<(NodeId, Vec<usize>)>,
    aggregate: Aggregate,
    bounds: Option<RangeInclusive<Rational>>,
    /// The least and the greatest of the values that are asked for.
    exact: Result<Option<[Rational; 2]>, CheckError>,
}

/// What `aggregate` asks of some values.
fn aggregated<'a>(
    values: impl Iterator<Item = &'a Rational> + Clone,
    aggregate: Aggregate,
) -> Option<[Rational; 2]> {
    let (least, most) = values.clone().min().zip(values.max())?;
    let ends = match aggregate {
        Aggregate::Min => [least, least],
        Aggregate::Max => [most, most],
        Aggregate::Range | Aggregate::Other => [least, most],
    };
    Some(ends.map(Rational::clone))
}

impl Probability {
    /// What can be had cheaply of one operator.
    pub fn of_operator(checked: Checked, node: NodeId) -> Self {
        let case = (checked.interpretation.node(node), checked.initial.to_vec());
        Self::bounded(checked, vec![case], Aggregate::Range)
    }

    /// What can be had cheaply of a query.
    pub fn of_query(checked: Checked, query: &Query) -> Self {
        let cases = query.cases.iter().map(|&(condition, operator)| {
            let states: Vec<_> = checked.initial_where(condition, true).collect();
            (checked.interpretation.node(operator), states)
        });
        let cases = cases.filter(|(_, states)| !states.is_empty()).collect();
        Self::bounded(checked, cases, query.aggregate)
    }

    fn bounded(checked: Checked, cases: Vec<(NodeId, Vec<usize>)>, aggregate: Aggregate) -> Self {
        // The limit that ends this ends the exact value too, and is reported there.
        let bounds = |(node, states): &(_, Vec<_>)| {
            checked
                .evaluation
                .bounds_in(*node, states)
                .unwrap_or_default()
        };
        let all: Vec<_> = cases.iter().flat_map(bounds).collect();
        let low = aggregated(all.iter().map(RangeInclusive::start), aggregate);
        let high = aggregated(all.iter().map(RangeInclusive::end), aggregate);
        let ends = low.zip(high).filter(|_| all.len() == checked.initial.len());
        Self {
            cases,
            aggregate,
            bounds: ends.map(|([low, _], [_, high])| low..=high),
            exact: Ok(None),
        }
    }

    pub fn make_exact(&mut self, checked: Checked) {
        let extremes = |(node, states): &(_, Vec<_>)| checked.evaluation.extremes(*node, states);
        let extremes: Result<Vec<_>, _> = self.cases.iter().map(extremes).collect();
        self.exact = extremes.map(|all| aggregated(all.iter().flatten().flatten(), self.aggregate));
    }

    pub fn is_exact(&self) -> bool {
        matches!(self.exact, Ok(Some(_)))
    }

    pub fn add_to(&self, mut object: Value) -> Value {
        let with_value = |mut object: Value, value: &Rational| {
            object["value"] = value.to_string().into();
            object["approximate"] = value.to_f64().value().into();
            object
        };
        match &self.exact {
            Ok(Some([least, most])) if least == most => return with_value(object, least),
            Ok(Some([least, most])) => {
                object["min"] = with_value(json!({}), least);
                object["max"] = with_value(json!({}), most);
            }
            _ => {
                if let Some(bounds) = self.decimal_bounds() {
                    object["bounds"] = json!(bounds);
                }
            }
        }
        if let Err(error) = &self.exact {
            object["detail"] = error.to_string().into();
        }
        object
    }

    /// Rounded outwards.
    fn decimal_bounds(&self) -> Option<[String; 2]> {
        let (bounds, scale) = (self.bounds.as_ref()?, Rational::from(BILLION));
        let scaled = [
            (bounds.start() * &scale).floor(),
            (bounds.end() * &scale).ceil(),
        ];
        Some(scaled.map(|digits| format!("{}.{:09}", &digits / BILLION, &digits % BILLION)))
    }
}

impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.exact, self.decimal_bounds()) {
            (Ok(Some([least, most])), _) if least == most => f.write_str(&in_words(least))?,
            (Ok(Some([least, most])), _) => {
                write!(f, "from {} to {}", in_words(least), in_words(most))?
            }
            (_, Some([low, high])) => write!(f, "between {low} and {high}, exact value unknown")?,
            (_, None) => f.write_str("unknown")?,
        }
        self.exact
            .as_ref()
            .err()
            .map_or(Ok(()), |error| write!(f, " ({error})"))
    }
}

fn in_words(value: &Rational) -> String {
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
