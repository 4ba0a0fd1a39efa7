//! How a certificate spells the moves of the environment.

use std::collections::BTreeMap;

use pctl_ast::environment::{Moves, Valuation};
use pctl_ast::linear::Variable;
use serde::{Deserialize, Serialize};

use crate::term::Number;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MovesObject {
    first: Move,
    later: Vec<Move>,
    scripts: Vec<Vec<Move>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Move {
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    labels: BTreeMap<String, bool>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    integers: BTreeMap<String, Number>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    reals: BTreeMap<String, Number>,
}

impl From<&Moves> for MovesObject {
    fn from(moves: &Moves) -> Self {
        let spelt = |valuation: &Valuation| {
            let [integers, reals] = [false, true].map(|is_real| {
                let own = valuation
                    .numbers
                    .iter()
                    .filter(|it| it.0.is_real == is_real);
                (own.map(|(it, value)| (it.name.clone(), Number(value.clone())))).collect()
            });
            Move {
                labels: valuation.labels.clone(),
                integers,
                reals,
            }
        };
        Self {
            first: spelt(&moves.first),
            later: moves.later.iter().map(spelt).collect(),
            scripts: (moves
                .scripts
                .iter()
                .map(|it| it.iter().map(spelt).collect()))
            .collect(),
        }
    }
}

impl From<MovesObject> for Moves {
    fn from(object: MovesObject) -> Self {
        let read = |own: Move| {
            let typed = |is_real| move |(name, Number(value))| (Variable { name, is_real }, value);
            let integers = own.integers.into_iter().map(typed(false));
            Valuation {
                labels: own.labels,
                numbers: (integers.chain(own.reals.into_iter().map(typed(true)))).collect(),
            }
        };
        Self {
            first: read(object.first),
            later: object.later.into_iter().map(read).collect(),
            scripts: (object
                .scripts
                .into_iter()
                .map(|it| it.into_iter().map(read).collect()))
            .collect(),
        }
    }
}
