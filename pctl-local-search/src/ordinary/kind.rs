//! The type of a state: the propositions that hold, and the bounds that are claimed.
//!
//! A type satisfies the invariants if its claims are true. So a chain of types is a model as soon
//! as its numbers make all claims true, whatever the formula's Boolean structure and nesting.

use fixedbitset::FixedBitSet;
use pctl_ast::normal::TermId;

use super::claims::{RunClaim, StepClaim};

#[derive(Clone)]
pub struct Type {
    /// Decides each proposition, and each operand of a path.
    pub holds: FixedBitSet,
    pub steps: Vec<StepClaim>,
    pub runs: Vec<RunClaim>,
    pub is_deadlock: bool,
}

impl Type {
    #[inline]
    pub fn holds(&self, term: TermId) -> bool {
        self.holds.contains(term.index())
    }

    /// The type of a state of a product, from those of its factors.
    pub fn joined<'t>(mut factors: impl Iterator<Item = &'t Type>) -> Option<Type> {
        let mut joined = factors.next()?.clone();
        for factor in factors {
            joined.holds.union_with(&factor.holds);
            joined.steps.extend_from_slice(&factor.steps);
            joined.runs.extend_from_slice(&factor.runs);
        }
        Some(joined)
    }

    /// The number of terms that tell two types apart.
    pub fn distance(&self, other: &Type) -> usize {
        self.holds.symmetric_difference_count(&other.holds)
    }
}
