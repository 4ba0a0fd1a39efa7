//! Sets, tables and searches that all engines use.

use std::hash::Hash;

use fixedbitset::FixedBitSet;
use rustc_hash::FxBuildHasher;

pub type FxIndexSet<T> = indexmap::IndexSet<T, FxBuildHasher>;
pub type FxIndexMap<K, V> = indexmap::IndexMap<K, V, FxBuildHasher>;

/// The items in order, each once.
pub fn sorted_set<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}

/// The index of a key, which gets a value if it is new.
pub fn intern<K: Hash + Eq, V>(
    map: &mut FxIndexMap<K, V>,
    key: K,
    new: impl FnOnce() -> V,
) -> usize {
    let entry = map.entry(key);
    let index = entry.index();
    entry.or_insert_with(new);
    index
}

/// `start` and the vertices that it leads to, nearest first.
pub fn breadth_first<Next: Iterator<Item = usize>>(
    count: usize,
    start: usize,
    next: impl Fn(usize) -> Next,
) -> Vec<usize> {
    let mut seen = FixedBitSet::with_capacity(count);
    seen.insert(start);
    let (mut order, mut done) = (vec![start], 0);
    while let Some(&vertex) = order.get(done) {
        order.extend(next(vertex).filter(|&next| !seen.put(next)));
        done += 1;
    }
    order
}
