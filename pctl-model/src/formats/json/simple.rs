//! The JSON form of a simple chain.

use std::collections::{BTreeMap, BTreeSet};

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::numbers::Fraction;
use crate::{SimpleChain, State};

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a model: an object with the keys `initial` and `states`")]
struct ChainObject {
    initial: usize,
    states: Vec<StateObject>,
}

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

impl Serialize for SimpleChain {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let object = |state: State| StateObject {
            real: state.real,
            labels: state.labels,
            values: state.values,
            reals: (state.reals.into_iter())
                .map(|(name, value)| (name, Fraction(value)))
                .collect(),
            left: state.left,
            right: state.right,
        };
        let states = self.states().iter().cloned().map(object).collect();
        ChainObject {
            initial: self.initial(),
            states,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for SimpleChain {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let ChainObject { initial, states } = ChainObject::deserialize(deserializer)?;
        let state = |object: StateObject| State {
            real: object.real,
            labels: object.labels,
            values: object.values,
            reals: (object.reals.into_iter())
                .map(|(name, value)| (name, value.0))
                .collect(),
            left: object.left,
            right: object.right,
        };
        Self::new(initial, states.into_iter().map(state).collect()).map_err(D::Error::custom)
    }
}
