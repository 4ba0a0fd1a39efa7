//! The JSON form of a simple chain.

use std::collections::{BTreeMap, BTreeSet};

use pctl_ast::Rational;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::ChainObject;
use super::numbers::{Fraction, fractions};
use crate::{SimpleChain, State};

/// Unknown keys are refused, since a misspelt `labels` would change the verdict unnoticed.
#[derive(Serialize, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a state: an object with the keys `real`, `left` and `right`"
)]
struct StateObject {
    real: bool,
    #[serde(default)]
    labels: BTreeSet<String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    values: BTreeMap<String, i64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    reals: BTreeMap<String, Fraction>,
    left: usize,
    right: usize,
}

fn whole(number: &Rational) -> Option<i64> {
    let numerator = i64::try_from(number.numerator()).ok();
    numerator.filter(|_| number.is_int())
}

impl Serialize for SimpleChain {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Scripts look under `values` for the `s` of `s=4/2`, which was once an integer.
        let reals = self.states().iter().flat_map(|state| &state.reals);
        let fractional: BTreeSet<_> = reals
            .filter_map(|(name, value)| whole(value).is_none().then_some(name))
            .collect();
        let object = |state: State| StateObject {
            real: state.real,
            labels: state.labels,
            values: (state.reals.iter())
                .filter(|(name, _)| !fractional.contains(name))
                .filter_map(|(name, value)| Some((name.clone(), whole(value)?)))
                .chain(state.values)
                .collect(),
            reals: fractions(state.reals),
            left: state.left,
            right: state.right,
        };
        let states = Vec::from_iter(self.states().iter().cloned().map(object));
        let (initial, initial_states) = (self.initial(), Vec::new());
        ChainObject {
            initial,
            initial_states,
            states,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for SimpleChain {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let ChainObject::<Vec<_>> {
            initial,
            initial_states,
            states,
        } = ChainObject::deserialize(deserializer)?;
        if initial_states.iter().any(|state| *state != initial) {
            return Err(D::Error::custom(
                "only an ordinary chain can have several initial states",
            ));
        }
        let state = |object: StateObject| State {
            real: object.real,
            labels: object.labels,
            values: (object.values.into_iter())
                .filter(|(name, value)| {
                    object.reals.get(name).and_then(|real| whole(&real.0)) != Some(*value)
                })
                .collect(),
            reals: (object.reals.into_iter())
                .map(|(name, value)| (name, value.0))
                .collect(),
            left: object.left,
            right: object.right,
        };
        Self::new(initial, states.into_iter().map(state).collect()).map_err(D::Error::custom)
    }
}
