//! The layer in which each state lies.

use std::collections::VecDeque;

use crate::formats::picture::Picture;

/// The states in reverse post-order of a depth-first search, so that only cycles point back.
pub(super) fn forward_order(picture: &Picture) -> Vec<usize> {
    let mut seen = vec![false; picture.size()];
    let mut order = Vec::new();
    for root in picture.initial.iter().copied().chain(0..picture.size()) {
        let mut finished = Vec::new();
        let mut pending = vec![(root, false)];
        while let Some((index, is_finished)) = pending.pop() {
            if is_finished {
                finished.push(index);
            } else if !std::mem::replace(&mut seen[index], true) {
                pending.push((index, true));
                pending.extend(picture.states[index].targets().map(|it| (it, false)));
            }
        }
        order.extend(finished.into_iter().rev());
    }
    order
}

/// By the longest forward paths, so that hardly any arrow stays within a layer.
pub(super) fn longest(picture: &Picture, order: &[usize]) -> Vec<usize> {
    let mut depths = vec![0; picture.size()];
    let mut done = vec![false; picture.size()];
    for &index in order {
        done[index] = true;
        for target in picture.states[index].targets() {
            if !done[target] && !picture.is_initial(target) {
                depths[target] = depths[target].max(depths[index] + 1);
            }
        }
    }
    depths
}

/// Puts the absorbing states side by side at the bottom.
pub(super) fn lower_sinks(picture: &Picture, depths: &mut [usize]) {
    let bottom = depths.iter().copied().max().unwrap_or(0);
    for (index, depth) in depths.iter_mut().enumerate() {
        if picture.is_sink(index) {
            *depth = bottom;
        }
    }
}

/// By the shortest paths, which gives few layers and short arrows.
pub(super) fn shortest(picture: &Picture, order: &[usize]) -> Vec<usize> {
    let mut depths = vec![None; picture.size()];
    for roots in std::iter::once(&picture.initial[..]).chain(order.chunks(1)) {
        let mut pending = VecDeque::from_iter(roots.iter().map(|root| (*root, 0)));
        while let Some((state, depth)) = pending.pop_front() {
            if depths[state].is_none() {
                depths[state] = Some(depth);
                pending.extend(picture.states[state].targets().map(|it| (it, depth + 1)));
            }
        }
    }
    depths.into_iter().flatten().collect()
}
