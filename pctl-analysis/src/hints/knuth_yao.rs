//! Guesses a distribution, and picks a small graph of coin tosses that gives it.
//!
//! Nothing rests on a guess being right: a model built from it is refined and checked like any.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;
use pctl_ast::Rational;
use pctl_chain::TossGraph;

use crate::fractions::{Interval, least_common_multiple};
use crate::sorted_set;

/// The longest denominator for which a graph of tosses is guessed, in bits.
const MAX_TOSS_BITS: usize = 512;

/// How events lie to each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overlap {
    Exclusive,
    /// The less likely ones imply the more likely ones.
    Nested,
}

/// The smallest graph found whose outcomes make up events with probabilities in the intervals.
pub fn guess(intervals: &[&Interval], overlap: Overlap) -> Option<TossGraph> {
    let mut unit = UBig::ONE;
    for exact in intervals.iter().filter_map(|interval| interval.exact()) {
        unit = least_common_multiple(&unit, exact.denominator());
        if unit.bit_len() > MAX_TOSS_BITS {
            return None;
        }
    }
    let shares = |total: UBig| weights(intervals, overlap, &total);
    let doubled = (0..MAX_TOSS_BITS).filter_map(|bits| shares(&unit << bits));
    let multiples = (3..=16usize).filter_map(|factor| shares(&unit * factor));
    let options = doubled.take(3).chain(multiples);
    let graphs =
        options.flat_map(|weights| [true, false].map(|bulk| TossGraph::new(&weights, bulk)));
    graphs.min_by_key(|graph| (graph.tosses.len(), graph.repeats()))
}

/// Positive weights that sum to `total` and make up the events, if the intervals have room.
fn weights(intervals: &[&Interval], overlap: Overlap, total: &UBig) -> Option<Vec<UBig>> {
    let share = |weight: &UBig| Rational::from_parts(weight.clone().into(), total.clone());
    let least = |interval: &&Interval| {
        let scaled = &interval.lower.value * Rational::from(total.clone());
        let below = scaled.floor().unsigned_abs();
        let fits = |weight: &UBig| interval.contains(&share(weight));
        [below.clone(), below + UBig::ONE].into_iter().find(fits)
    };
    let mut weights: Vec<UBig> = intervals.iter().map(least).collect::<Option<_>>()?;
    if overlap == Overlap::Nested {
        let cuts = sorted_set(weights.into_iter().chain([UBig::ZERO, total.clone()]));
        return Some(cuts.windows(2).map(|pair| &pair[1] - &pair[0]).collect());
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
    use pctl_ast::normal::Threshold;

    use super::*;
    use crate::fractions::tosses_for;

    #[test]
    fn one_exact_probability_takes_the_fewest_tosses() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let share = Rational::from(random.u32(1..500)) / Rational::from(random.u32(500..999));
            let fewest = tosses_for(share.denominator());
            let interval = Interval {
                complement: Threshold::at_least(Rational::ONE - &share),
                lower: Threshold::at_least(share),
            };
            let graph = guess(&[&interval], Overlap::Exclusive);
            assert_eq!(graph.unwrap().tosses.len(), fewest, "{interval:?}");
        }
    }
}
