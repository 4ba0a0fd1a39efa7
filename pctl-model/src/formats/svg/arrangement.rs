//! Decides which arrows are drawn. The others are written inside the state that they leave.

use std::cmp::Reverse;

use super::depths;
use super::layers::{Edge, Layers};
use crate::formats::Kind;
use crate::formats::picture::Picture;

/// Beyond this many waypoints, the longest arrows are written out instead of drawn.
const MAX_WAYPOINTS: usize = 3000;
/// In an ordinary chain, the most layers that an arrow descends or climbs.
const MAX_SPAN: usize = 4;
/// In an ordinary chain, the most arrows that meet the top or the bottom of a state.
const MAX_FAN: usize = 6;
/// A larger ordinary chain gets just one arrow into each state.
const MAX_UNTANGLED: usize = 100;

pub(super) fn arrange(picture: &Picture) -> Layers<'_> {
    let order = depths::forward_order(picture);
    let mut longest = depths::longest(picture, &order);
    if picture.kind == Kind::Simple {
        return nearly_complete(picture, &order, &mut longest);
    }
    let options = [longest, depths::shortest(picture, &order)];
    let [deep, flat] = options.map(|depths| untangled(picture, &order, &depths));
    let drawbacks = |layers: &Layers| layers.jumps.iter().flatten().count() + layers.rows.len() / 3;
    std::cmp::min_by_key(deep, flat, drawbacks)
}

fn span(edge: &Edge, depths: &[usize]) -> usize {
    depths[edge.source].abs_diff(depths[edge.target])
}

/// The shortest come first, and none is drawn yet.
fn edges<'a>(picture: &'a Picture, order: &[usize], depths: &[usize]) -> Vec<Edge<'a>> {
    let mut edges = Vec::new();
    for &source in order {
        let others = (picture.states[source].arrows.iter()).filter(|(target, _)| *target != source);
        edges.extend(others.map(|(target, probability)| Edge {
            source,
            target: *target,
            probability,
            is_drawn: false,
        }));
    }
    edges.sort_by_key(|edge| span(edge, depths));
    edges
}

fn nearly_complete<'a>(picture: &'a Picture, order: &[usize], depths: &mut [usize]) -> Layers<'a> {
    depths::lower_sinks(picture, depths);
    let mut edges = edges(picture, order, depths);
    let mut waypoints = 0;
    for edge in &mut edges {
        let span = span(edge, depths);
        edge.is_drawn = span == 1 || (span > 1 && waypoints + 2 * span <= MAX_WAYPOINTS);
        waypoints += if edge.is_drawn { 2 * span - 1 } else { 0 };
    }
    Layers::new(order, depths, &edges)
}

/// Keeps one arrow down into each state, and of the others as many as can be followed by eye.
fn untangled<'a>(picture: &'a Picture, order: &[usize], depths: &[usize]) -> Layers<'a> {
    let mut edges = edges(picture, order, depths);
    let mut is_entered = vec![false; picture.size()];
    let mut enters_first = |edge: &Edge| {
        depths[edge.source] < depths[edge.target]
            && !std::mem::replace(&mut is_entered[edge.target], true)
    };
    let is_kept: Vec<bool> = edges.iter().map(&mut enters_first).collect();
    let (mut tops, mut bottoms) = (vec![0; picture.size()], vec![0; picture.size()]);
    let mut by_priority: Vec<_> = edges.iter_mut().zip(&is_kept).collect();
    by_priority.sort_by_key(|(_, is_kept)| Reverse(**is_kept));
    for (edge, &is_kept) in by_priority {
        let mut ends = [edge.source, edge.target];
        ends.sort_by_key(|&state| depths[state]);
        let has_room = bottoms[ends[0]] < MAX_FAN && tops[ends[1]] < MAX_FAN;
        let is_short = (1..=MAX_SPAN).contains(&span(edge, depths));
        edge.is_drawn = is_kept || (has_room && is_short && picture.size() <= MAX_UNTANGLED);
        bottoms[ends[0]] += usize::from(edge.is_drawn);
        tops[ends[1]] += usize::from(edge.is_drawn);
    }
    loop {
        let mut layers = Layers::new(order, depths, &edges);
        (layers.jumps.iter_mut()).for_each(|jumps| jumps.sort_by_key(|(target, _)| *target));
        if picture.size() > MAX_UNTANGLED {
            return layers;
        }
        let crossings = layers.crossings_by_route();
        let total = crossings.iter().sum::<usize>() / 2;
        let drawn = (0..edges.len()).filter(|&edge| edges[edge].is_drawn);
        let mut tangled: Vec<_> = (drawn.zip(crossings))
            .filter(|&(edge, crossings)| crossings > 0 && !is_kept[edge])
            .collect();
        if total <= 3 + picture.size() / 4 || tangled.is_empty() {
            return layers;
        }
        tangled.sort_by_key(|&(edge, crossings)| Reverse((crossings, edge)));
        for &(edge, _) in &tangled[..tangled.len().div_ceil(8)] {
            edges[edge].is_drawn = false;
        }
    }
}
