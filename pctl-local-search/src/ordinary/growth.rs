//! The moves that add states, or change many at once.

use itertools::Itertools;
use pctl_ast::normal::TermId;

use super::LocalSearch;
use super::assessment::Assessed;
use super::chain::FloatChain;
use super::focus::Focus;
use super::moves::Move;

impl LocalSearch<'_> {
    pub fn grow(
        &mut self,
        chain: &mut FloatChain,
        how: Move,
        focus: &Focus,
        share: f64,
    ) -> Option<()> {
        let (source, target) = (focus.source, focus.target);
        let is_like_source = how == Move::Insert && self.random.bool();
        let like = if is_like_source { source } else { target };
        let is_blank = how == Move::Trap && self.random.bool();
        let base = Some(&*chain.states[like].kind).filter(|_| !is_blank);
        let soft = match self.random.usize(..8) {
            0 | 1 => Vec::new(),
            2 | 3 => Vec::from_iter(self.switch(chain, like)),
            _ => focus.soft.clone(),
        };
        let kind = self.types.near(base, &soft, false, &mut self.random)?;
        let new = chain.add(kind);
        match how {
            Move::Split => {
                chain.states[new].edges = chain.states[target].edges.clone();
                match self.random.usize(..3) {
                    0 => chain.divert(target, new, share),
                    _ => chain.states[source].divert(target, new, share),
                }
            }
            Move::Insert => {
                chain.states[new].lead_to(target, if self.random.bool() { 1.0 } else { 0.5 });
                if self.random.bool() {
                    chain.states[new].lead_to(focus.better, self.types.claims.finest / 2.0);
                }
                match self.random.usize(..3) {
                    0 => chain.states[source].divert(target, new, share),
                    1 => chain.states[source].divert(target, new, 1.0),
                    _ => (0..new).for_each(|state| chain.states[state].divert(target, new, 1.0)),
                }
            }
            _ if self.random.bool() => self.drain(chain, new),
            _ => chain.states[source].divert(target, new, share),
        }
        Some(())
    }

    /// Stretches `source`, or all states that have its labels.
    pub fn stretch(&mut self, chain: &mut FloatChain, source: usize, most: usize) -> Option<()> {
        let (size, like) = (chain.size(), chain.states[source].kind.clone());
        let twin = self.types.near(Some(&like), &[], false, &mut self.random)?;
        let is_alone = self.random.bool();
        for state in 0..size {
            let is_alike = |&atom: &TermId| chain.holds(state, atom) == like.holds(atom);
            let joins =
                !is_alone && chain.size() < most && self.types.propositions.iter().all(is_alike);
            if state == source || joins {
                chain.stretch(state, twin.clone());
            }
        }
        (chain.size() > size).then_some(())
    }

    /// Retypes all states, and takes that back where it makes a state's own claims much worse.
    pub fn spread(&mut self, current: &Assessed, soft: &[TermId]) -> FloatChain {
        let mut chain = current.chain.clone();
        for state in 0..chain.size() {
            if !soft.iter().all(|&wanted| chain.holds(state, wanted)) {
                self.retype(&mut chain, state, soft);
            }
        }
        let mut spread = self.assess(chain, Some(current));
        let mut losses = vec![0.0; current.chain.size()];
        (spread.misses.iter()).for_each(|miss| losses[miss.state] += miss.cost);
        (current.misses.iter()).for_each(|miss| losses[miss.state] -= miss.cost);
        let borne = self.random.f64() * 2.0;
        for state in losses.into_iter().positions(|loss| loss > borne) {
            spread.chain.states[state].kind = current.chain.states[state].kind.clone();
        }
        spread.chain
    }

    pub fn drain(&mut self, chain: &mut FloatChain, sink: usize) {
        let share = self.types.claims.finest / 2.0;
        for state in 0..chain.size() {
            let kind = &chain.states[state].kind;
            let has_room = kind.steps.iter().all(|claim| {
                let chance = chain.chance(state, claim.event) * (1.0 - share);
                claim.distance(chance + share * f64::from(chain.holds(sink, claim.event))) <= 0.0
            });
            let is_trap = matches!(&chain.states[state].edges[..], [only] if only.target == state);
            if has_room && (state == 0 || !is_trap) {
                chain.states[state].lead_to(sink, share);
            }
        }
    }
}
