//! Grouping by shared names, which splits a specification into independent parts.

use std::hash::Hash;

use rustc_hash::FxHashMap;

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
    // A union-find forest in which no parent comes after its child.
    let (mut parents, mut first_mention) = (Vec::new(), FxHashMap::default());
    for (position, item) in items.into_iter().enumerate() {
        parents.push(position);
        for name in names_of(item) {
            let earlier = *first_mention.entry(name).or_insert(position);
            let (a, b) = (root(&mut parents, earlier), root(&mut parents, position));
            parents[a.max(b)] = a.min(b);
        }
    }
    let (mut groups, mut group_of) = (Vec::<Vec<usize>>::new(), vec![0; parents.len()]);
    for (position, parent) in parents.into_iter().enumerate() {
        if parent == position {
            group_of[position] = groups.len();
            groups.push(Vec::new());
        }
        group_of[position] = group_of[parent];
        groups[group_of[position]].push(position);
    }
    groups
}

fn root(parents: &mut [usize], mut item: usize) -> usize {
    while parents[item] != item {
        parents[item] = parents[parents[item]];
        item = parents[item];
    }
    item
}
