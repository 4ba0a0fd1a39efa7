//! Picks conditions that exclude each other pairwise. Each needs a real state of its own.

use std::cmp::{Reverse, max_by_key};

use fixedbitset::FixedBitSet;
use pctl_ast::normal::TermId;
use rustc_hash::FxHashMap;

use super::distances::Way;
use crate::reasoner::{Condition, Obligations, Reasoner, joined};
use crate::sorted_set;

/// The indices, in order, of many conditions that exclude each other pairwise. Among equals, those
/// with 0 win. If the way is returned too, they also exclude each of its states.
///
/// Up to `max_tried_in_pairs` conditions, every pair is also tried together, one step ahead.
pub fn distinct_states<'w>(
    reasoner: &mut Reasoner,
    conditions: &[&Condition],
    way: Option<&'w Way>,
    max_tried_in_pairs: usize,
) -> (Vec<usize>, Option<&'w Way>) {
    let (count, mut all) = (conditions.len(), conditions.to_vec());
    all.extend(way.iter().flat_map(|way| &way.states));
    let mut excludes = opposed(reasoner, &all);
    let mut counts = [all.len(), count].into_iter();
    for a in 0..counts.find(|&n| n <= max_tried_in_pairs).unwrap_or(0) {
        for b in 0..a.min(count) {
            if !excludes[a].contains(b) && clash(reasoner, all[a], all[b]) {
                excludes[a].insert(b);
                excludes[b].insert(a);
            }
        }
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_cached_key(|&i| Reverse((excludes[i].count_ones(..count), all[i].implied.len())));
    let grow = |mut clique: Vec<usize>| {
        let mut candidates = excludes[clique[0]].clone();
        for &member in &clique {
            candidates.intersect_with(&excludes[member]);
        }
        for &next in &order {
            if candidates.contains(next) {
                candidates.intersect_with(&excludes[next]);
                clique.push(next);
            }
        }
        clique
    };
    let starts = [0].iter().chain(order.iter().take(8));
    let cliques = starts.map(|&start| grow(vec![start]));
    let best = cliques.fold(Vec::new(), |best, it| max_by_key(it, best, Vec::len));
    let with_way = way.map(|way| grow((count..all.len()).chain([way.start]).collect()));
    if let Some(mut with_way) = with_way.filter(|with_way| with_way.len() > best.len()) {
        return (sorted_set(with_way.split_off(all.len() - count + 1)), way);
    }
    (sorted_set(best), None)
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
    let obligations = reasoner.assuming(&joined(&a.seeds, &b.seeds), Obligations::of);
    obligations.is_none_or(|it| it.demands().any(|demand| !reasoner.allows(&[&demand])))
}
