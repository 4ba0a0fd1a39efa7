//! The chain in which several chains step together and independently.

use indexmap::IndexSet;
use pctl_ast::{Rational, Stop};
use rustc_hash::FxBuildHasher;

use crate::chain::DEADLOCK_LABEL;
use crate::limits::Budget;
use crate::{Chain, CheckError};

const MAX_STATES: usize = 10_000;
const MAX_TRANSITIONS: usize = 200_000;

/// Its states are the reachable tuples. One is a deadlock if all its members are.
pub(super) fn of(chains: &[&Chain], stop: &Stop) -> Result<Chain, CheckError> {
    if let [only] = chains {
        return Ok((*only).clone());
    }
    let too_large = || {
        CheckError::Limit(format!(
            "the product of {} parts has more than the limit of {MAX_STATES} states or \
             {MAX_TRANSITIONS} transitions",
            chains.len()
        ))
    };
    let mut tuples = IndexSet::<Vec<usize>, FxBuildHasher>::default();
    tuples.insert(chains.iter().map(|it| it.initial()).collect());
    let (mut rows, mut transitions, mut budget) = (Vec::new(), 0usize, Budget::default());
    while let Some(tuple) = tuples.get_index(rows.len()).cloned() {
        stop.check()?;
        let own = Vec::from_iter(chains.iter().zip(tuple).map(|(it, at)| it.successors(at)));
        let width = (own.iter()).fold(1usize, |width, row| width.saturating_mul(row.len()));
        transitions = transitions.saturating_add(width);
        if width > MAX_STATES || transitions > MAX_TRANSITIONS {
            return Err(too_large());
        }
        let mut row = Vec::with_capacity(width);
        for mut choice in 0..width {
            let (mut targets, mut probability) = (Vec::new(), Rational::ONE);
            for successors in &own {
                let (target, share) = &successors[choice % successors.len()];
                choice /= successors.len();
                targets.push(*target);
                probability *= share;
            }
            budget.charge(&probability)?;
            row.push((tuples.insert_full(targets).0, probability));
        }
        if tuples.len() > MAX_STATES {
            return Err(too_large());
        }
        rows.push(row);
    }
    let mut product = Chain::new(0, rows).expect("rows that sum to 1 have a product that does");
    for (state, tuple) in tuples.iter().enumerate() {
        stop.check()?;
        let mut deadlocks = 0;
        for (chain, &own) in chains.iter().zip(tuple) {
            let mut facts = chain.as_state(own, 0, 0);
            deadlocks += usize::from(facts.labels.remove(DEADLOCK_LABEL));
            product.add_facts(state, &facts);
        }
        if deadlocks == chains.len().max(1) {
            product.add_label(state, DEADLOCK_LABEL);
        }
    }
    Ok(product)
}
