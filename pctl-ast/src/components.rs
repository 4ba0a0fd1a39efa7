//! Grouping by shared names, which splits a specification into independent parts.

use std::hash::Hash;

use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The connected components of `items`, where two are adjacent if they mention the same name.
///
/// A component lists the positions of its items, ascending, and the components are in the order of
/// their first items. An item with no name is alone. The time is almost linear in all mentions, so
/// for formulas with shared subterms let each node be an item that names itself and its operands.
///
/// ```
/// let groups = pctl_ast::components(["ab", "x", "cd", "", "bc"], str::chars);
/// assert_eq!(groups, [vec![0, 2, 4], vec![1], vec![3]]);
/// ```
pub fn components<Item, Names>(
    items: impl IntoIterator<Item = Item>,
    mut names_of: impl FnMut(Item) -> Names,
) -> Vec<Vec<usize>>
where
    Names: IntoIterator<Item: Hash + Eq>,
{
    let (mut sets, mut first_mention) = (UnionFind::<usize>::new_empty(), FxHashMap::default());
    for item in items {
        let position = sets.new_set();
        for name in names_of(item) {
            sets.union(*first_mention.entry(name).or_insert(position), position);
        }
    }
    let mut groups = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    for (position, set) in sets.into_labeling().into_iter().enumerate() {
        groups.entry(set).or_default().push(position);
    }
    groups.into_values().collect()
}
