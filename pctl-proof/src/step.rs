//! The steps of a proof. The `rules` say what each one needs and adds.

use serde::{Deserialize, Serialize};

use crate::term::{Literal, Number};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Step {
    Clause(Vec<Literal>),
    Shift(Vec<Literal>),
    Unfold(Literal),
    Within(Literal, Literal),
    Induct {
        invariant: Literal,
        until: Literal,
    },
    Keep {
        invariant: Literal,
        until: Literal,
    },
    Finite(Literal),
    Sure(Literal),
    Mean(Literal),
    Reach(Literal),
    Unique(Literal),
    Order(Literal, Literal),
    Deadlock(Literal),
    Filter(Literal),
    Weigh {
        guard: Vec<Literal>,
        weights: Vec<Weighted>,
        cells: Vec<Vec<Literal>>,
    },
    Table(Table),
}

pub type Weighted = (Number, Literal);

/// Lemmas that may cite each other.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    pub splits: Vec<Split>,
    pub lemmas: Vec<Lemma>,
}

/// Each successor of a state that satisfies `guard` satisfies `given`, and so one of `cells`.
/// All three are conjunctions.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Split {
    pub guard: Vec<Literal>,
    pub given: Vec<Literal>,
    pub cells: Vec<Vec<Literal>>,
}

/// In each state that satisfies the guard of `split`, the untils in `sum` have probabilities from
/// the next step on whose weighted sum is at most `bound`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lemma {
    pub split: usize,
    pub sum: Vec<Weighted>,
    pub bound: Number,
    /// The multipliers of claims in the guard.
    pub weights: Vec<Weighted>,
    /// For each cell, the lemma that bounds what is left of the sum there.
    pub cites: Vec<Option<usize>>,
    /// Multipliers by which the claims need some successor outside a circle of citations.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub exits: Vec<Weighted>,
}
