//! The type of a state: the propositions that hold, and the bounds that are claimed.
//!
//! A type satisfies the invariants if its claims are true. So a chain of types is a model as soon
//! as its numbers make all claims true, whatever the formula's Boolean structure and nesting.

use fixedbitset::FixedBitSet;
use pctl_ast::normal::TermId;

use super::claims::{Claims, Measure, RunClaim, StepClaim};
use crate::until::Reachability;

#[derive(Clone, Default)]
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

    /// The untils from step 0 whose value it claims to be 0.
    pub fn bans(&self, claims: &Claims) -> impl Iterator<Item = Reachability> {
        let zeros = self
            .runs
            .iter()
            .filter(|claim| claim.limit == 0.0 && !claim.is_lower);
        zeros.filter_map(|claim| match claims.measures[claim.measure] {
            Measure::Until(until) if until.steps.first() == 0 => Some(until),
            _ => None,
        })
    }

    /// Terms that it claims of every next state.
    pub fn after(&self, claims: &Claims) -> Vec<TermId> {
        let never = self
            .steps
            .iter()
            .filter(|claim| claim.limit == 0.0)
            .map(|claim| claim.event);
        let avoided = self
            .bans(claims)
            .filter(|until| !until.is_negated)
            .map(|until| until.goal);
        never.chain(avoided).map(|term| !term).collect()
    }

    /// Whether an edge to `next` breaks no claim by being there at all.
    pub fn may_precede(&self, next: &Type, claims: &Claims) -> bool {
        self.steps
            .iter()
            .all(|claim| claim.limit > 0.0 || !next.holds(claim.event))
            && self
                .bans(claims)
                .all(|until| until.decided(next) != Some(1.0))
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

impl Reachability {
    /// As [`Self::decided_by`], in a state of this type.
    pub fn decided(&self, kind: &Type) -> Option<f64> {
        self.decided_by(|term| kind.holds(term))
    }
}
