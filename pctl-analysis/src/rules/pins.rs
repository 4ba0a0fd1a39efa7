//! What is known of each pinned state: its truths and its successors.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pctl_ast::normal::TermId;

use super::distribution::Distribution;
use crate::reasoner::{Condition, Obligations, Reasoner, Seeds};

/// A real state that every model of a case has.
pub struct Pin {
    /// The terms that define it.
    pub seeds: Vec<TermId>,
    /// The terms that hold in it.
    pub facts: FixedBitSet,
    pub may_be_initial: bool,
    /// The pins that may be its next state.
    pub successors: FixedBitSet,
    /// Pins that are next states of it if the model has no other states than the pins.
    pub needed: Vec<usize>,
}

/// The pins of `row` lie on a shortest way, so each leads to the next and none skips it.
pub fn describe(
    reasoner: &mut Reasoner,
    conditions: &[Condition],
    row: Range<usize>,
    root: &Condition,
) -> Vec<Pin> {
    let mut pins: Vec<Pin> = conditions.iter().map(|c| pin(reasoner, c, root)).collect();
    for (source, condition) in conditions.iter().enumerate() {
        let obligations = reasoner.assuming(&condition.seeds, Obligations::of);
        let obligations = obligations.unwrap_or_default();
        let support = Distribution::if_affordable(reasoner, condition).map(|step| step.support);
        // The pins of a long row differ in many terms, which makes propagation between them dear.
        let in_row = row.contains(&source);
        let unasked = if in_row { row.clone() } else { 0..0 };
        let support = support.unwrap_or(vec![obligations.carried]);
        let mut successors = successors(reasoner, &support, &pins, unasked);
        let next = Some(source + 1).filter(|next| in_row && row.contains(next));
        if let Some(next) = next {
            successors.remove_range(next + 1..row.end);
        }
        let mut needed = sole_witnesses(&obligations.steps, &successors, &pins);
        needed.extend(next.filter(|next| !needed.contains(next)));
        pins[source].needed = needed;
        pins[source].successors = successors;
    }
    pins
}

fn pin(reasoner: &mut Reasoner, condition: &Condition, root: &Condition) -> Pin {
    let mut facts = reasoner.state.all_that_hold().clone();
    facts.extend(condition.implied.iter().map(|term| term.index()));
    Pin {
        seeds: condition.seeds.clone(),
        facts,
        may_be_initial: reasoner.allows(&[&condition.seeds, &root.seeds]),
        successors: FixedBitSet::new(),
        needed: Vec::new(),
    }
}

/// The pins that may satisfy one of the conjunctions. Those that are `unasked` only must not oppose it.
fn successors(
    reasoner: &mut Reasoner,
    support: &[Seeds],
    pins: &[Pin],
    unasked: Range<usize>,
) -> FixedBitSet {
    let mut successors = FixedBitSet::with_capacity(pins.len());
    for next in support {
        reasoner.assuming(next, |reasoner| {
            if reasoner.is_spent() || reasoner.state.consequences().is_empty() {
                return successors.insert_range(..);
            }
            for (target, pin) in pins.iter().enumerate() {
                let is_opposed = next.iter().any(|&term| pin.facts.contains((!term).index()));
                if !is_opposed
                    && !successors.contains(target)
                    && (unasked.contains(&target) || reasoner.allows(&[&pin.seeds]))
                {
                    successors.insert(target);
                }
            }
        });
    }
    successors
}

/// The successors that alone may satisfy one of the terms that some next state satisfies.
fn sole_witnesses(steps: &[TermId], successors: &FixedBitSet, pins: &[Pin]) -> Vec<usize> {
    let sole_witness = |&step: &TermId| {
        let may_hold = |&target: &usize| !pins[target].facts.contains((!step).index());
        successors.ones().filter(may_hold).exactly_one().ok()
    };
    steps.iter().filter_map(sole_witness).unique().collect()
}
