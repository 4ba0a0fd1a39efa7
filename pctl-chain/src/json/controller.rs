//! The JSON form of a controller.

use std::collections::BTreeMap;

use pctl_ast::Rational;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::numbers::Fraction;
use crate::limits::Budget;
use crate::{Chain, Controller, Gate, Number};

/// Unknown keys are refused, since a misspelt `labels` would change the verdict unnoticed.
#[derive(Default, Serialize, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "a controller: an object with the keys `gates` and `labels`"
)]
struct ControllerObject {
    inputs: Vec<String>,
    gates: Vec<Gate>,
    dice: Vec<Vec<Fraction>>,
    memory: Vec<usize>,
    chains: Vec<Chain>,
    labels: BTreeMap<String, usize>,
    numbers: BTreeMap<String, NumberObject>,
}

#[derive(Serialize, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a number: an object with the keys `real` and `cases`"
)]
struct NumberObject {
    real: bool,
    cases: Vec<(usize, Fraction)>,
}

impl Serialize for Controller {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let own = self.clone();
        let die = |faces: Vec<_>| faces.into_iter().map(Fraction).collect();
        let number = |(name, Number { is_real, cases })| {
            let cases = cases.into_iter().map(|(gate, it)| (gate, Fraction(it)));
            let (real, cases) = (is_real, cases.collect());
            (name, NumberObject { real, cases })
        };
        let object = ControllerObject {
            inputs: own.inputs,
            gates: own.gates,
            dice: own.dice.into_iter().map(die).collect(),
            memory: own.memory,
            chains: own.chains,
            labels: own.labels,
            numbers: own.numbers.into_iter().map(number).collect(),
        };
        object.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Controller {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let object = ControllerObject::deserialize(deserializer)?;
        let die = |faces: Vec<Fraction>| faces.into_iter().map(|it| it.0).collect();
        let number = |(name, NumberObject { real, cases })| {
            let cases = cases.into_iter().map(|(gate, it)| (gate, it.0));
            let (is_real, cases) = (real, cases.collect());
            (name, Number { is_real, cases })
        };
        let controller = Self {
            inputs: object.inputs,
            gates: object.gates,
            dice: object.dice.into_iter().map(die).collect(),
            memory: object.memory,
            chains: object.chains,
            labels: object.labels,
            numbers: object.numbers.into_iter().map(number).collect(),
        };
        let fault = |cause| D::Error::custom(format!("in the controller, {cause}"));
        validate(&controller).map_err(fault)?;
        Ok(controller)
    }
}

fn validate(circuit: &Controller) -> Result<(), String> {
    for (at, gate) in circuit.gates.iter().enumerate() {
        let lacks = match *gate {
            Gate::Constant(_) | Gate::Coin => None,
            Gate::Die { die, .. } => (die >= circuit.dice.len()).then_some("a die"),
            Gate::Memory(bit) => (bit >= circuit.memory.len()).then_some("a bit of memory"),
            Gate::Within { chain, ref states } => match circuit.chains.get(chain) {
                Some(chain) => states
                    .iter()
                    .any(|it| *it >= chain.size())
                    .then_some("a state"),
                None => Some("a chain"),
            },
            Gate::Choose { .. } if gate.operands().all(|it| it < at) => None,
            Gate::Choose { .. } => return Err(format!("gate {at} may only use earlier gates")),
        };
        if let Some(what) = lacks {
            return Err(format!("gate {at} uses {what} that does not exist"));
        }
    }
    if let Some(gate) = circuit.roots().find(|gate| *gate >= circuit.gates.len()) {
        return Err(format!("gate {gate} is used, but does not exist"));
    }
    for (at, faces) in circuit.dice.iter().enumerate() {
        let mut sum = Rational::ZERO;
        for face in faces {
            sum += face;
            Budget::default()
                .charge(&sum)
                .map_err(|it| it.to_string())?;
        }
        if !sum.is_one() || faces.iter().any(|it| *it <= Rational::ZERO) {
            return Err(format!(
                "die {at} needs positive probabilities that sum to exactly 1"
            ));
        }
    }
    for (name, Number { is_real, cases }) in &circuit.numbers {
        if cases.is_empty() {
            return Err(format!("the number {name:?} has no case"));
        }
        if !is_real && cases.iter().any(|(_, value)| !value.is_int()) {
            return Err(format!(
                "the number {name:?} takes a fraction, but is not `real`"
            ));
        }
    }
    Ok(())
}
