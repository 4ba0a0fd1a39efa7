//! Proofs that a formula has no finite model of any size, by type elimination (Pratt, 1979).
//!
//! A SAT solver holds clauses that every reachable state of every finite model satisfies (`types`).
//! Each solution is a type of state, which makes `demands` on its successors. A demand that cannot
//! be met yields another clause (`successors`, `elimination`). The formula is refuted when no type
//! is left for the initial state. Wherever the work is cut short, a demand counts as met, so a limit
//! can lose a proof but never invent one.
//!
//! This crate serves `pctl-solve`, and may change in any release.

mod certificate;
mod cover;
mod demands;
mod elimination;
mod goal;
mod invariants;
mod numeric;
mod solver;
mod successors;
mod trace;
mod types;
mod unroll;

#[doc(hidden)]
pub use certificate::Writer;
use elimination::Elimination;
use goal::Goal;
#[doc(hidden)]
pub use numeric::{Ceiling, Guess, Numeric, Progress};
use pctl_ast::normal::NormalForm;
use pctl_ast::{Formula, Stop};
use pctl_proof::{Certificate, Rejected};
#[doc(hidden)]
pub use solver::{Budget, Unfinished};
use trace::Trace;
use types::Types;

/// Where a recursion has less than the first of its stack left, it gets the second, in bytes.
const STACK: (usize, usize) = (256 << 10, 4 << 20);

/// The proof that no finite chain satisfies a formula.
#[doc(hidden)]
#[derive(Debug)]
#[non_exhaustive]
pub struct Refuted {
    /// What the initial state must satisfy, and no type does.
    pub impossible: String,
    trace: Box<Trace>,
}

impl Refuted {
    /// Proves it again, step by step, from the formula whose normal form was refuted.
    pub fn certify(self, formula: &Formula, stop: &Stop) -> Result<Certificate, Rejected> {
        certificate::replay(*self.trace, formula, stop)
    }
}

/// Tries to refute a formula. With `None` the method has nothing more to say, on any budget.
///
/// It looks near the initial state first, or a large consistent part could hide a plain clash.
#[doc(hidden)]
pub fn refute(normal: &NormalForm, budget: &Budget) -> Result<Option<Refuted>, Unfinished> {
    let tuning = budget.tuning;
    let (mut depth, mut horizon) = (1u32, tuning.first_horizon);
    let mut elimination = Elimination::new(Types::new(normal, horizon, budget)?);
    loop {
        tracing::debug!(depth, horizon, "eliminating types");
        for quantitative in [false, true] {
            if let Some(core) = elimination.refutes(depth, quantitative)? {
                let terms: Vec<_> = core.iter().filter_map(Goal::term).collect();
                let impossible = elimination.types.terms.normal.show(&terms);
                let Types { terms, events, .. } = elimination.types;
                let trace = Box::new(Trace { terms, events });
                return Ok(Some(Refuted { impossible, trace }));
            }
        }
        let deeper = elimination.was_cut_off() && depth < tuning.max_depth;
        depth = depth.saturating_mul(tuning.growth).min(tuning.max_depth);
        if elimination.types.terms.weakened_a_path() {
            horizon = horizon.saturating_mul(tuning.growth);
            elimination = Elimination::new(Types::new(normal, horizon, budget)?);
        } else if !deeper {
            return Ok(None);
        }
    }
}
