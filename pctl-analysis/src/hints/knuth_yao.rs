//! Builds a graph of coin tosses that gives a guessed distribution, after Knuth and Yao (*The
//! complexity of nonuniform random number generation*, 1976).
//!
//! Nothing rests on a guess being right: a model built from it is refined and checked like any.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;
use pctl_ast::Rational;

use crate::Tuning;
use crate::fractions::{Interval, least_common_multiple, tosses_for};

/// Where one side of a coin leads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Outcome(usize),
    Toss(usize),
    /// Back to the first toss.
    Again,
}

/// Coin tosses, of which the last is thrown first.
#[derive(Debug, Clone)]
pub struct TossGraph {
    pub tosses: Vec<[Side; 2]>,
}

/// How events lie to each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overlap {
    Exclusive,
    /// The less likely ones imply the more likely ones.
    Nested,
}

impl TossGraph {
    /// The smallest graph found whose outcomes make up events with probabilities in the intervals.
    pub fn guess(intervals: &[&Interval], overlap: Overlap, tuning: &Tuning) -> Option<Self> {
        let mut unit = UBig::ONE;
        for exact in intervals.iter().filter_map(|interval| interval.exact()) {
            unit = least_common_multiple(&unit, exact.denominator());
            if unit.bit_len() > tuning.max_toss_bits {
                return None;
            }
        }
        let shares = |total: UBig| weights(intervals, overlap, &total);
        let doubled = (0..tuning.max_toss_bits).filter_map(|bits| shares(&unit << bits));
        let multiples = (3..=tuning.toss_multiples).filter_map(|factor| shares(&unit * factor));
        let options = doubled.take(tuning.toss_doublings).chain(multiples);
        let graphs =
            options.flat_map(|weights| [true, false].map(|bulk| Self::new(&weights, bulk)));
        graphs.min_by_key(|graph| (graph.tosses.len(), graph.repeats()))
    }

    /// The outcomes get these weights, and what is left to a power of 2 starts again.
    ///
    /// One toss between two points of odd weight takes over an odd weight from each: the smaller
    /// one in `bulk`, and otherwise 1. Then all weights are even, and are halved.
    fn new(weights: &[UBig], bulk: bool) -> Self {
        let total: UBig = weights.iter().sum();
        let levels = tosses_for(&total);
        let outcomes = weights.iter().cloned().zip((0..).map(Side::Outcome));
        let mut points: Vec<(UBig, Side)> = outcomes.collect();
        points.push(((UBig::ONE << levels) - total, Side::Again));
        let mut tosses = Vec::new();
        for _ in 0..levels {
            points.retain(|(weight, _)| !weight.is_zero());
            points.sort_by(|a, b| a.0.cmp(&b.0));
            let odd: Vec<usize> = (0..points.len())
                .filter(|&at| points[at].0.bit(0))
                .collect();
            for pair in odd.chunks_exact(2) {
                let taken = if bulk {
                    points[pair[0]].0.clone()
                } else {
                    UBig::ONE
                };
                pair.iter().for_each(|&at| points[at].0 -= &taken);
                points.push((taken << 1, Side::Toss(tosses.len())));
                tosses.push([points[pair[0]].1, points[pair[1]].1]);
            }
            points.iter_mut().for_each(|(weight, _)| *weight >>= 1);
        }
        if tosses.is_empty() {
            tosses.push([Side::Outcome(0); 2]);
        }
        Self { tosses }
    }

    fn repeats(&self) -> bool {
        self.tosses
            .iter()
            .flatten()
            .any(|&side| side == Side::Again)
    }

    /// Makes the first toss a copy that is never returned to, so that it all happens in one step.
    pub fn in_one_step(mut self) -> Self {
        if self.repeats() {
            let first = self.tosses.len() - 1;
            let sides = self.tosses.iter_mut().flatten();
            for side in sides.filter(|side| **side == Side::Again) {
                *side = Side::Toss(first);
            }
            self.tosses.push(self.tosses[first]);
        }
        self
    }
}

/// Positive weights that sum to `total` and make up the events, if the intervals have room.
fn weights(intervals: &[&Interval], overlap: Overlap, total: &UBig) -> Option<Vec<UBig>> {
    let share = |weight: &UBig| Rational::from_parts(weight.clone().into(), total.clone());
    let least = |interval: &&Interval| {
        let below = (&interval.lower.value * Rational::from(total.clone()))
            .floor()
            .unsigned_abs();
        let fits = |weight: &UBig| interval.contains(&share(weight));
        [below.clone(), below + UBig::ONE].into_iter().find(fits)
    };
    let mut weights: Vec<UBig> = intervals.iter().map(least).collect::<Option<_>>()?;
    if overlap == Overlap::Nested {
        weights.extend([UBig::ZERO, total.clone()]);
        weights.sort();
        weights.dedup();
        return Some(weights.windows(2).map(|pair| &pair[1] - &pair[0]).collect());
    }
    let taken: UBig = weights.iter().sum();
    let mut rest = (taken <= *total).then(|| total - taken)?;
    // Doubling a weight costs no toss, and may spare the outcome "none of them".
    for (weight, interval) in weights.iter_mut().zip(intervals) {
        if *weight <= rest && interval.contains(&share(&(&*weight << 1))) {
            rest -= &*weight;
            *weight <<= 1;
        }
    }
    weights.push(rest);
    weights.retain(|weight| !weight.is_zero());
    Some(weights)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The probability of each outcome, found by pushing it down from the first toss.
    fn distribution(graph: &TossGraph, outcomes: usize) -> Vec<Rational> {
        let mut mass = vec![Rational::ZERO; graph.tosses.len()];
        *mass.last_mut().unwrap() = Rational::ONE;
        let mut outcomes = vec![Rational::ZERO; outcomes];
        let mut decided = Rational::ONE;
        for (index, toss) in graph.tosses.iter().enumerate().rev() {
            let half = &mass[index] / Rational::from(2u8);
            for side in toss {
                match *side {
                    Side::Outcome(outcome) => outcomes[outcome] += &half,
                    Side::Toss(next) => mass[next] += &half,
                    Side::Again => decided -= &half,
                }
            }
        }
        outcomes.iter().map(|mass| mass / &decided).collect()
    }

    #[test]
    fn outcomes_get_their_weights() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let weights: Vec<usize> = (0..random.usize(1..6))
                .map(|_| random.usize(1..40))
                .collect();
            let total = Rational::from(weights.iter().sum::<usize>());
            let shares: Vec<_> = weights
                .iter()
                .map(|&w| Rational::from(w) / &total)
                .collect();
            let weights: Vec<UBig> = weights.into_iter().map(UBig::from).collect();
            assert_eq!(
                distribution(&TossGraph::new(&weights, random.bool()), shares.len()),
                shares
            );
        }
    }
}
