//! The edges that a claim of certainty forbids.
//!
//! As a mere cost, such a claim is no dearer for being broken twice, and the search would break it
//! at will to meet all others.

use super::chain::FloatChain;
use super::{LocalSearch, ROW_COST};
use crate::until::Reachability;

/// By state, the untils whose value must stay 0 there.
pub struct Bans(Vec<Vec<Reachability>>);

impl Bans {
    pub fn allow(&self, chain: &FloatChain, source: usize, target: usize) -> bool {
        let mut untils = self.0.get(source).into_iter().flatten();
        untils.all(|until| until.decided(&chain.states[target].kind) != Some(1.0))
    }
}

impl LocalSearch<'_> {
    /// The bans of a chain, if the run heeds them.
    pub fn bans(&mut self, chain: &FloatChain) -> Bans {
        let mut pending = Vec::new();
        if self.style.is_strict {
            for (state, own) in chain.states.iter().enumerate() {
                let start = |it: Reachability| (state, it, it.steps.last().unwrap_or(u32::MAX));
                pending.extend(own.kind.bans(&self.types.claims).map(start));
            }
        }
        let mut bans = vec![Vec::new(); if pending.is_empty() { 0 } else { chain.size() }];
        // Breadth first, so that each state is met with the most steps left.
        let mut next = 0;
        while let Some(&(state, until, steps)) = pending.get(next) {
            next += 1;
            let own = &chain.states[state];
            if steps > 0 && until.decided(&own.kind).is_none() && !bans[state].contains(&until) {
                bans[state].push(until);
                pending.extend(own.edges.iter().map(|edge| (edge.target, until, steps - 1)));
            }
        }
        self.work += ROW_COST.of(4 * pending.len());
        Bans(bans)
    }

    /// Cuts the edges that break the bans, and returns those.
    pub fn enforce_bans(&mut self, chain: &mut FloatChain) -> Bans {
        let bans = self.bans(chain);
        for state in 0..bans.0.len() {
            let mut kept = chain.states[state].edges.clone();
            kept.retain(|edge| bans.allow(chain, state, edge.target));
            let own = &mut chain.states[state];
            if kept.len() < own.edges.len() {
                own.edges = kept;
                own.tidy();
            }
            if own.edges.is_empty() {
                own.lead_to(state, 1.0);
            }
        }
        bans
    }
}
