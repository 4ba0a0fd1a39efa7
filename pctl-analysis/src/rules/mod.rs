//! The sound rules. Each has its proof beside it, and returns its number with its [`Argument`].
//!
//! `denominators`, `rarity` and `branching` hold for chains of coin tosses only.

mod branching;
pub(crate) mod case_splits;
mod clique;
pub(crate) mod denominators;
mod distances;
pub(crate) mod distribution;
mod explain;
pub(crate) mod lassos;
pub(crate) mod occurrences;
pub(crate) mod pins;
mod premises;
mod rarity;
pub(crate) mod recurrence;
mod waypoints;

use dashu_int::UBig;
use pctl_ast::Rational;
use pctl_ast::normal::{PathId, TermId};

use crate::reasoner::Seeds;

/// A case that needs this many more states is kept even if another case gains nothing.
pub const WORTHWHILE_GAIN: usize = 3;

/// A lower bound on a number of states, with its reason.
#[derive(Debug, Clone, Default)]
pub struct AtLeast {
    pub states: usize,
    pub because: Argument,
}

/// Why that many states are needed.
#[derive(Debug, Clone, Default)]
pub enum Argument {
    /// No rule has anything to say.
    #[default]
    Trivial,
    /// These conditions occur, and no real state satisfies two.
    Exclusion(Vec<Seeds>),
    /// The goal of an until is at least so many steps away, and these conditions hold in other states.
    Distance(PathId, usize, Vec<Seeds>),
    /// No state branches, and these many pins have no pin left to lead to.
    Successors(usize),
    /// One step has these exclusive outcomes, and hidden states must fork between them.
    Forks(Vec<TermId>),
    /// The hidden states must build this common denominator, or a larger one.
    Denominator(UBig),
    /// Each of these next-step events needs that denominator, from hidden states of its own.
    SeparateTosses(Vec<(TermId, UBig)>),
    /// An unbounded path needs this denominator, from states where it is undecided.
    Undecided(PathId, UBig),
    /// A bounded until is at most this likely, although its goal can be reached.
    Rarity(PathId, Rational),
    /// These exclusive conditions last for ever, and a probability may need a cycle before them.
    Branching(Vec<Seeds>, Option<Rational>),
    /// These count different states.
    Sum(Vec<AtLeast>),
}

impl AtLeast {
    pub(crate) fn new(states: usize, because: Argument) -> Self {
        Self { states, because }
    }

    /// The bound on both kinds of state together.
    pub(crate) fn plus(self, other: Self) -> Self {
        Self::new(self.states + other.states, Argument::Sum(vec![self, other]))
    }

    /// The higher bound, or the first of two equal ones.
    pub(crate) fn max(self, other: Self) -> Self {
        std::cmp::max_by_key(other, self, |bound| bound.states)
    }
}
