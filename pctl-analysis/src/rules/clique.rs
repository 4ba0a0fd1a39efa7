//! Picks conditions that exclude each other pairwise. Each needs a real state of its own.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use pctl_ast::normal::TermId;
use rustc_hash::FxHashMap;

use crate::reasoner::{Condition, Obligations, Reasoner, joined};

/// The indices of many pairwise exclusive conditions, in order. Among equals, those with 0 win.
/// Up to `max_tried_in_pairs` conditions, every pair is also tried together, one step ahead.
pub fn exclusive_conditions(
    reasoner: &mut Reasoner,
    conditions: &[&Condition],
    max_tried_in_pairs: usize,
) -> Vec<usize> {
    let mut excludes = opposed(reasoner, conditions);
    if conditions.len() <= max_tried_in_pairs {
        for a in 0..conditions.len() {
            for b in 0..a {
                if !excludes[a].contains(b) && clash(reasoner, conditions[a], conditions[b]) {
                    excludes[a].insert(b);
                    excludes[b].insert(a);
                }
            }
        }
    }
    let mut order: Vec<usize> = (0..conditions.len()).collect();
    order.sort_by_cached_key(|&i| {
        Reverse((excludes[i].count_ones(..), conditions[i].implied.len()))
    });
    let mut best = Vec::new();
    let starts = order.iter().take(reasoner.tuning.clique_starts);
    for &start in [0].iter().chain(starts) {
        let mut clique = vec![start];
        let mut candidates = excludes[start].clone();
        for &next in &order {
            if candidates.contains(next) {
                candidates.intersect_with(&excludes[next]);
                clique.push(next);
            }
        }
        if clique.len() > best.len() {
            best = clique;
        }
    }
    best.sort_unstable();
    best
}

/// For each condition, those that imply the negation of a term that it implies.
fn opposed(reasoner: &mut Reasoner, conditions: &[&Condition]) -> Vec<FixedBitSet> {
    let empty = FixedBitSet::with_capacity(conditions.len());
    // Each term is looked up twice, and stands for a row of bits, 512 of which fill a cache line.
    let visits = 2 + conditions.len() / 512;
    let mut implying: FxHashMap<TermId, FixedBitSet> = FxHashMap::default();
    for (index, condition) in conditions.iter().enumerate() {
        reasoner.state.steps += (condition.implied.len() * visits) as u64;
        for &term in &condition.implied {
            let row = implying.entry(term).or_insert_with(|| empty.clone());
            row.insert(index);
        }
    }
    let row = |condition: &&Condition| {
        let mut row = empty.clone();
        let others = condition.implied.iter().filter_map(|&t| implying.get(&!t));
        others.for_each(|others| row.union_with(others));
        row
    };
    conditions.iter().map(row).collect()
}

/// Whether a state with both conditions is contradictory, or demands one that is.
fn clash(reasoner: &mut Reasoner, a: &Condition, b: &Condition) -> bool {
    if a.implied.is_empty() || b.implied.is_empty() || reasoner.is_spent() {
        return false;
    }
    let Some(obligations) = reasoner.assuming(&joined(&a.seeds, &b.seeds), Obligations::of) else {
        return true;
    };
    obligations
        .demands()
        .any(|demand| !reasoner.allows(&[&demand]))
}
