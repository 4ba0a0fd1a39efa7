//! A graph of coin tosses that gives a distribution, after Knuth and Yao (*The complexity of
//! nonuniform random number generation*, 1976).

use std::ops::{Shl, ShrAssign, SubAssign};

use dashu_base::BitTest;
use dashu_int::UBig;

/// Where one side of a coin leads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// The outcome with this index.
    Outcome(usize),
    /// The toss with this index, which is a lower one.
    Toss(usize),
    /// Back to the first toss.
    Again,
}

/// Coin tosses, of which the last is thrown first.
#[derive(Debug, Clone)]
pub struct TossGraph {
    /// Both sides of each coin.
    pub tosses: Vec<[Side; 2]>,
}

impl TossGraph {
    /// The outcomes get these weights, and what is left to a power of 2 starts again.
    ///
    /// Pairing in `bulk` usually takes fewer tosses.
    pub fn new(weights: &[UBig], bulk: bool) -> Self {
        let total: UBig = weights.iter().sum();
        let levels = (&total - UBig::ONE).bit_len();
        let again = (UBig::ONE << levels) - total;
        let sides = (0..weights.len()).map(Side::Outcome).chain([Side::Again]);
        let points = weights.iter().chain([&again]).zip(sides);
        // Machine words are several times faster, and nearly always enough.
        let mut tosses = if levels < u64::BITS as usize {
            let word = |weight| u64::try_from(weight).expect("no weight exceeds the total");
            let points = points.map(|(weight, side)| (word(weight), side));
            pair_off(points.collect(), levels, bulk)
        } else {
            let points = points.map(|(weight, side)| (weight.clone(), side));
            pair_off(points.collect(), levels, bulk)
        };
        if tosses.is_empty() {
            tosses.push([Side::Outcome(0); 2]);
        }
        Self { tosses }
    }

    /// Whether any side starts again.
    pub fn repeats(&self) -> bool {
        self.tosses.as_flattened().contains(&Side::Again)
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

/// One toss between two points of odd weight takes over an odd weight from each: the smaller
/// one in `bulk`, and otherwise 1. Then all weights are even, and are halved.
fn pair_off<Weight>(mut points: Vec<(Weight, Side)>, levels: usize, bulk: bool) -> Vec<[Side; 2]>
where
    Weight: Ord + Clone + From<u8> + BitTest + ShrAssign<usize> + Shl<usize, Output = Weight>,
    Weight: for<'a> SubAssign<&'a Weight>,
{
    let (zero, one) = (Weight::from(0), Weight::from(1));
    let mut tosses = Vec::with_capacity(levels);
    for _ in 0..levels {
        points.retain(|(weight, _)| *weight != zero);
        points.sort_by(|a, b| a.0.cmp(&b.0));
        let mut unpaired = None;
        for at in 0..points.len() {
            if !points[at].0.bit(0) {
                continue;
            }
            let Some(lighter) = unpaired.take() else {
                unpaired = Some(at);
                continue;
            };
            let pair: [usize; 2] = [lighter, at];
            let taken = if bulk { &points[lighter].0 } else { &one }.clone();
            pair.iter().for_each(|&at| points[at].0 -= &taken);
            points.push((taken << 1, Side::Toss(tosses.len())));
            tosses.push(pair.map(|at| points[at].1));
        }
        points.iter_mut().for_each(|(weight, _)| *weight >>= 1);
    }
    tosses
}

#[cfg(test)]
mod tests {
    use pctl_ast::Rational;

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
