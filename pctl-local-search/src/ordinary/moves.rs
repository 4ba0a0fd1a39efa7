//! Changes to the types and edges of a chain.

use std::iter::repeat_n;

use pctl_ast::normal::TermId;

use super::assessment::Assessed;
use super::chain::FloatChain;
use super::rows::Reach;
use super::{LocalSearch, MOVE_COST};

/// The share of moves that also change a label somewhere.
const RELABELLING_SHARE: f64 = 0.15;
/// The share of good moves whose kind is tried again at once.
const REPEATED_SHARE: f64 = 0.7;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Move {
    /// The state that makes the claim gets a type without it.
    Disclaim,
    /// The target of the step gets the soft terms.
    Retype,
    /// So does every state that does not make false claims by it.
    Spread,
    /// A further edge leads to a better state.
    Link,
    /// The step leads to a better state instead.
    Redirect,
    /// The source of the step gets a way to the claim's goal, through new states if it must.
    Route,
    /// The step goes.
    Cut,
    /// A copy of the target with the soft terms takes over some of the steps to it.
    Split,
    /// A new state with the soft terms is put on the step.
    Insert,
    /// The step leads to a new state with the soft terms, which stays where it is.
    Trap,
    /// Every state that may gets a small edge to a better state, for the descent to weigh.
    Drain,
    /// The source of the step gets an edge to itself.
    Linger,
    /// States that linger do so in two stages, twice as fast, which makes their time more certain.
    Stretch,
    /// The target is replaced by a state that is like it.
    Merge,
    /// The step gets another probability.
    Reweigh,
}

/// How often each is drawn.
const MOVES: [(Move, usize); 15] = [
    (Move::Disclaim, 3),
    (Move::Retype, 8),
    (Move::Spread, 1),
    (Move::Link, 4),
    (Move::Redirect, 3),
    (Move::Route, 1),
    (Move::Cut, 2),
    (Move::Split, 3),
    (Move::Insert, 2),
    (Move::Trap, 2),
    (Move::Drain, 1),
    (Move::Linger, 2),
    (Move::Stretch, 1),
    (Move::Merge, 1),
    (Move::Reweigh, 1),
];

impl LocalSearch<'_> {
    /// A chain near `current` with at most `most` states, unless the change that was drawn fails.
    pub fn change(&mut self, current: &Assessed, most: usize) -> Option<FloatChain> {
        let mut chain = current.chain.clone();
        self.work += MOVE_COST.of(chain.size());
        let focus = self.focus(current)?;
        let (source, target) = (focus.source, focus.target);
        let (drawn, share) = (self.draw_move()?, self.share());
        self.last = drawn;
        match drawn {
            Move::Disclaim => self.retype(&mut chain, focus.claimant.0, &[!focus.claimant.1])?,
            Move::Retype => self.retype(&mut chain, target, &focus.soft)?,
            Move::Spread => chain = self.spread(current, &focus.soft),
            Move::Link => chain.states[source].lead_to(focus.better, share),
            Move::Redirect if focus.better == target => return None,
            Move::Redirect => {
                let share = share.max(f64::from(self.random.bool()));
                chain.states[source].divert(target, focus.better, share);
            }
            Move::Route => self.route(&mut chain, source, focus.goal?, most)?,
            Move::Cut => {
                chain.states[source].cut(target);
                self.mend_row(&mut chain, source, Reach::AllBut(target));
            }
            Move::Drain => self.drain(&mut chain, focus.better),
            Move::Linger => chain.states[source].lead_to(source, share),
            Move::Stretch => self.stretch(&mut chain, source, most)?,
            Move::Merge => self.merge(&mut chain, target)?,
            Move::Reweigh => chain.states[source].lead_to(target, share.min(0.99)),
            Move::Split | Move::Insert | Move::Trap => {
                self.grow(&mut chain, drawn, &focus, share)?
            }
        }
        if self.random.f64() < RELABELLING_SHARE {
            let elsewhere = (!self.random.bool()).then(|| self.random.usize(..chain.size()));
            let state = elsewhere.unwrap_or(target);
            let wanted = self.switch(&chain, state)?;
            self.retype(&mut chain, state, &[wanted]);
        }
        chain.drop_unreachable();
        self.shrink(&mut chain, most)?;
        let grows = self.random.f64() < 0.5;
        self.mend(&mut chain, if grows { most } else { 0 });
        Some(chain)
    }

    fn draw_move(&mut self) -> Option<Move> {
        if self.repeats && self.random.f64() < REPEATED_SHARE {
            return Some(self.last);
        }
        let mut tickets = MOVES.iter().flat_map(|&(how, count)| repeat_n(how, count));
        tickets.nth(self.random.usize(..tickets.clone().count()))
    }

    /// Merges states until there are at most `most`.
    pub fn shrink(&mut self, chain: &mut FloatChain, most: usize) -> Option<()> {
        while chain.size() > most {
            // Of a few states, the one that has the closest twin goes.
            let drawn = (0..self.random.usize(1..=chain.size())).map(|_| {
                let state = self.random.usize(1..chain.size());
                let others = (0..chain.size()).filter(|&other| other != state);
                let kind = |state: usize| &chain.states[state].kind;
                let distances = others.map(|other| kind(other).distance(kind(state)));
                (distances.min(), state)
            });
            let (_, state) = drawn.take(8).min()?;
            self.merge(chain, state)?;
            chain.drop_unreachable();
        }
        Some(())
    }

    pub fn merge(&mut self, chain: &mut FloatChain, state: usize) -> Option<()> {
        let own = &chain.states[state].kind;
        let others = (0..chain.size()).filter(|&other| other != state && state > 0);
        let noisy =
            |other: usize| (2 + chain.states[other].kind.distance(own)) * self.random.usize(8..24);
        let (_, twin) = others.clone().map(noisy).zip(others).min()?;
        self.work += MOVE_COST.of(chain.size() * (1 + own.holds.len() / 8192));
        if self.random.bool() {
            let edges = chain.states[state].edges.clone();
            chain.states[twin].edges.extend(edges);
            chain.states[twin].tidy();
        }
        chain.divert(state, twin, 1.0);
        Some(())
    }

    pub fn retype(&mut self, chain: &mut FloatChain, state: usize, soft: &[TermId]) -> Option<()> {
        let (old, random) = (&chain.states[state].kind, &mut self.random);
        let new = self.types.near(Some(old), soft, state == 0, random)?;
        (new.distance(old) > 0).then(|| chain.states[state].kind = new)
    }

    /// A share of a probability, of any magnitude that the formula has a use for.
    fn share(&mut self) -> f64 {
        let finest = self.types.claims.finest.min(0.01);
        let small = finest.powf(self.random.f64().powi(2)) / 2.0;
        [1.0, 0.5, small, small, 1.0 - small][self.random.usize(..5)]
    }
}
