//! The order of the names in a task's diagrams. It is a matter of speed alone.
//!
//! A diagram is small if few names link its upper half with its lower. So the task is cut into small
//! parts, and each next part is one that leaves the fewest names open.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use pctl_ast::Node;
use pctl_symbolic::{Board, Meter, Name, Task};

/// A part with more names is cut further, and one with more than the second is no part itself.
const NAMES: (usize, usize) = (6, 20);

/// The work of weighing one part against the others.
const PART_COST: u64 = 20;

/// Gives all names of the board's task their variables.
pub fn arrange(board: &mut Board, meter: &Meter) {
    let (names, mut left) = parts(&board.task);
    let (mut users, mut opened) = (vec![0; names.len()], vec![None; names.len()]);
    left.iter().flatten().for_each(|it| users[*it] += 1);
    let mut order = Vec::new();
    while !left.is_empty() && meter.charge(PART_COST * left.len() as u64) {
        let cost = |at: &usize| {
            let change = |it: &usize| i32::from(users[*it] > 1) - i32::from(opened[*it].is_some());
            let oldest = left[*at].iter().filter_map(|it| opened[*it]).min();
            (
                oldest.is_none(),
                left[*at].iter().map(change).sum::<i32>(),
                oldest,
            )
        };
        for name in left.remove((0..left.len()).min_by_key(cost).unwrap_or(0)) {
            users[name] -= 1;
            if opened[name].is_none() {
                opened[name] = Some(order.len());
                order.push(&names[name]);
            }
        }
    }
    board.spread(&order, meter);
}

/// The names, and for each part the positions of its own.
fn parts(task: &Task) -> (IndexSet<Name>, Vec<BTreeSet<usize>>) {
    let (formula, setting) = (&task.formula, &task.setting);
    let (mut names, mut below) = (IndexSet::new(), Vec::<BTreeSet<usize>>::new());
    for node in formula.nodes() {
        let mut own =
            BTreeSet::from_iter(node.operands().flat_map(|it| &below[it.index()]).copied());
        if let Node::Atom(atom) = node {
            let all = setting
                .cells
                .names(formula.atom(*atom), &setting.environment);
            own.extend(all.into_iter().map(|it| names.insert_full(it).0));
        }
        below.push(own.into_iter().take(NAMES.1 + 1).collect());
    }
    let mut pending = task.roots();
    let (mut seen, mut parts) = (BTreeSet::new(), IndexSet::new());
    pending.reverse();
    while let Some(id) = pending.pop() {
        let (own, node) = (&below[id.index()], formula.node(id));
        if seen.insert(id) && own.len() > NAMES.0 {
            pending.extend(Vec::from_iter(node.operands()).into_iter().rev());
        }
        let is_list = matches!(node, Node::And(_)) || node.operands().count() == 1;
        if own.len() <= if is_list { NAMES.0 } else { NAMES.1 } {
            parts.insert(own.clone());
        }
    }
    (names, parts.into_iter().collect())
}
