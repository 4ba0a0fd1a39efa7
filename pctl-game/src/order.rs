//! The order in which the parts of a task get their variables. It is a matter of speed alone.
//!
//! A diagram is small if few names link its upper half with its lower. So each next part is one that
//! leaves the fewest names open.

use pctl_ast::{Formula, Node, NodeId, Path, Steps};
use pctl_symbolic::{Name, Task};
use rustc_hash::FxHashMap;

/// Parts of the form `P>=1 [ … ]` whose conjunction is `id`.
pub fn pieces(id: NodeId, formula: &mut Formula) -> Vec<NodeId> {
    let (mut pending, mut found) = (vec![id], Vec::new());
    while let Some(id) = pending.pop() {
        let path = formula.node(id).as_probability().map(|it| it.2);
        let (body, steps) = match path.filter(|it| formula.certain(*it) == id) {
            Some(Path::Globally(body, steps)) => (body, steps),
            Some(Path::Eventually(body, steps)) if steps.last() == Some(0) => (body, steps),
            _ => {
                found.push(id);
                continue;
            }
        };
        match (formula.conjuncts(body), formula.node(body)) {
            (_, &Node::Temporal(path @ Path::Globally(_, Steps::UNBOUNDED)))
                if steps.last() == Some(0) =>
            {
                pending.push(formula.certain(path));
            }
            (parts, Node::And(_)) => {
                pending.extend(
                    parts
                        .into_iter()
                        .rev()
                        .map(|it| formula.certain(Path::Globally(it, steps))),
                );
            }
            _ => found.push(id),
        }
    }
    found
}

/// Positions in `parts`.
pub fn arranged(parts: &[NodeId], task: &Task) -> Vec<usize> {
    let (mut numbers, mut users) = (FxHashMap::<Name, usize>::default(), Vec::new());
    let mut number = |name| {
        let count = numbers.len();
        *numbers.entry(name).or_insert(count)
    };
    let own = |id: &NodeId| task.setting.own_names(&task.formula, &[*id]).into_iter();
    let names = Vec::from_iter(
        parts
            .iter()
            .map(|it| Vec::from_iter(own(it).map(&mut number))),
    );
    users.resize(numbers.len(), 0);
    names.iter().flatten().for_each(|it| users[*it] += 1);
    let (mut opened, mut left) = (vec![None; users.len()], Vec::from_iter(0..parts.len()));
    let mut order = Vec::new();
    while !left.is_empty() {
        let cost = |at: &usize| {
            let change = |it: &usize| i32::from(users[*it] > 1) - i32::from(opened[*it].is_some());
            let oldest = names[left[*at]].iter().filter_map(|it| opened[*it]).min();
            (
                oldest.is_none(),
                names[left[*at]].iter().map(change).sum::<i32>(),
                oldest,
            )
        };
        let part = left.remove((0..left.len()).min_by_key(cost).unwrap_or(0));
        for name in &names[part] {
            users[*name] -= 1;
            opened[*name].get_or_insert(order.len());
        }
        order.push(part);
    }
    order
}
