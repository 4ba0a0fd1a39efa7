//! A lower bound from outcomes that never meet again.

use super::distribution::Distribution;
use super::{Argument, AtLeast};
use crate::reasoner::{Condition, Obligations, Reasoner};

/// A lower bound on the size, from the pins that last for ever.
///
/// A pin lasts if its next states satisfy it again. The real states of k exclusive lasting pins,
/// with the hidden states behind them, form k disjoint closed sets. A tree of shortest paths from
/// the initial state into each set has k leaves, so it has k - 1 forks outside them.
///
/// Two pins on a way to a goal need not exclude each other. But one that lasted would never get there.
///
/// A model of just 2k - 1 states is that tree with a loop at each leaf. It has finitely many paths,
/// so the denominator of every probability is a power of 2. Any other one needs a further state.
pub fn least_size(reasoner: &mut Reasoner, pins: &[&Condition], root: &Condition) -> AtLeast {
    let lasting = pins.iter().filter(|pin| lasts(reasoner, pin));
    let lasting: Vec<_> = lasting.map(|pin| pin.seeds.clone()).collect();
    if lasting.len() < 2 {
        return AtLeast::default();
    }
    let distribution = Distribution::of(reasoner, root).ok().flatten();
    let paths = distribution.iter().flat_map(|known| &known.paths);
    let mut exact = paths.filter_map(|(_, interval)| interval.exact());
    let needs_a_cycle = exact.find(|value| value.denominator().count_ones() != 1);
    let states = 2 * lasting.len() - 1 + usize::from(needs_a_cycle.is_some());
    AtLeast::new(states, Argument::Branching(lasting, needs_a_cycle.cloned()))
}

fn lasts(reasoner: &mut Reasoner, pin: &Condition) -> bool {
    let obligations = reasoner.assuming(&pin.seeds, Obligations::of);
    let again = |reasoner: &mut Reasoner| pin.seeds.iter().all(|&term| reasoner.holds(term));
    obligations.and_then(|it| reasoner.assuming(&it.carried, again)) == Some(true)
}
