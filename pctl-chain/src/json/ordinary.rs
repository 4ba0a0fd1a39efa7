//! The JSON form of an ordinary chain.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use pctl_ast::Rational;
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::ChainObject;
use super::numbers::{Fraction, Probability, fractions, shown_sum};
use crate::limits::Budget;
use crate::{Chain, InvalidChain, State};

#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct States(#[serde(deserialize_with = "read_states")] Vec<StateObject>);

/// Unknown keys are refused, since a misspelt `labels` would change the verdict unnoticed.
#[derive(Serialize, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a state: an object with the key `successors`"
)]
struct StateObject {
    #[serde(default)]
    labels: BTreeSet<String>,
    #[serde(default)]
    values: BTreeMap<String, i64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    reals: BTreeMap<String, Fraction>,
    #[serde(deserialize_with = "read_row")]
    successors: Row,
}

type Row = BTreeMap<usize, Fraction>;

impl Serialize for Chain {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let object = |state| {
            let facts = self.as_state(state, 0, 0);
            StateObject {
                labels: facts.labels,
                values: facts.values,
                reals: fractions(facts.reals),
                successors: fractions(self.successors(state).iter().cloned()),
            }
        };
        let (initial, states) = (self.initial(), (0..self.size()).map(object));
        let states = States(states.collect());
        let several = Some(self.initial.clone()).filter(|all| all.len() > 1);
        let initial_states = several.unwrap_or_default();
        ChainObject {
            initial,
            initial_states,
            states,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Chain {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let ChainObject {
            initial,
            initial_states,
            states,
        } = ChainObject::deserialize(deserializer)?;
        let States(mut states) = states;
        let row = |state: &mut StateObject| {
            let entries = std::mem::take(&mut state.successors).into_iter();
            entries.map(|(target, share)| (target, share.0)).collect()
        };
        let rows = states.iter_mut().map(row).collect();
        let mut chain = Self::new(initial, rows).map_err(|error| match error {
            InvalidChain::Initial(_) => {
                D::Error::custom(format!("the initial state {initial} does not exist"))
            }
            other => D::Error::custom(other),
        })?;
        let all = BTreeSet::from_iter(initial_states);
        if let Some(last) = all.last() {
            if *last >= chain.size() {
                return Err(D::Error::custom(format!(
                    "the initial state {last} does not exist"
                )));
            } else if !all.contains(&initial) {
                return Err(D::Error::custom(format!(
                    "`initial` is {initial}, which `initial_states` lacks"
                )));
            }
            chain.initial = all.into_iter().collect();
        }
        for (index, state) in states.into_iter().enumerate() {
            let reals = state.reals.into_iter();
            let facts = State {
                labels: state.labels,
                values: state.values,
                reals: reals.map(|(name, value)| (name, value.0)).collect(),
                ..State::real(0, 0)
            };
            chain.add_facts(index, &facts);
        }
        Ok(chain)
    }
}

/// Names the state in each error, since a model is often one long line.
fn read_states<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<StateObject>, D::Error> {
    struct List;

    impl<'de> Visitor<'de> for List {
        type Value = Vec<StateObject>;

        fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
            formatter.write_str("a list of states")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
            let (mut states, mut budget) = (Vec::new(), Budget::default());
            let within = |state, error| A::Error::custom(format!("in state {state}, {error}"));
            while let Some(state) =
                (list.next_element::<StateObject>()).map_err(|error| within(states.len(), error))?
            {
                for probability in state.successors.values() {
                    budget.charge(&probability.0).map_err(A::Error::custom)?;
                }
                states.push(state);
            }
            match states.is_empty() {
                true => Err(A::Error::custom("a chain needs at least one state")),
                false => Ok(states),
            }
        }
    }

    deserializer.deserialize_seq(List)
}

/// Checks the row as it is read, so that an error points into it.
fn read_row<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Row, D::Error> {
    struct Successors;

    impl<'de> Visitor<'de> for Successors {
        type Value = Row;

        fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
            formatter.write_str(r#"successors: an object such as {"0": "1/4", "1": "3/4"}"#)
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Row, A::Error> {
            let (mut row, mut sum, mut budget) = (Row::new(), Rational::ZERO, Budget::default());
            let fault = |message: String| A::Error::custom(message);
            while let Some(key) = entries.next_key::<String>()? {
                let no_state = |_| format!("the successor \"{key:.40}\" is no number of a state");
                let target = key.trim().parse().map_err(no_state).map_err(fault)?;
                if row.contains_key(&target) {
                    return Err(fault(format!("the successor {target} is given twice")));
                }
                let Probability(probability) = entries.next_value()?;
                sum += &probability;
                budget.charge(&probability).map_err(A::Error::custom)?;
                Budget::default().charge(&sum).map_err(A::Error::custom)?;
                row.insert(target, Fraction(probability));
            }
            match sum.is_one() {
                true => Ok(row),
                false if row.is_empty() => Err(A::Error::custom(
                    "there is no successor; a state that is never left is its own successor",
                )),
                false => Err(A::Error::custom(format!(
                    "the probabilities sum to {}, not to exactly 1",
                    shown_sum(&sum)
                ))),
            }
        }
    }

    deserializer.deserialize_map(Successors)
}
