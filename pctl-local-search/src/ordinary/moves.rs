//! Changes to the types and edges of a sketch.
//!
//! Most are aimed at one false claim, as in WalkSAT (Selman, Kautz and Cohen, 1994): they change a
//! step of a run on which the claim loses.

use pctl_ast::normal::TermId;

use super::Workshop;
use super::assessment::Assessed;
use super::claims::{Claim, Measure, RunClaim, Until};
use super::rows::Reach;
use super::sketch::Sketch;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Move {
    /// The state that makes the claim gets a type without it.
    Disclaim,
    /// The target of the step gets what is wished for.
    Retype,
    /// A further edge leads to a better state.
    Link,
    /// The step leads to a better state instead.
    Redirect,
    /// The step goes.
    Cut,
    /// A copy of the target with what is wished for takes over some of the steps to it.
    Split,
    /// A new state with what is wished for is put on the step.
    Insert,
    /// The step leads to a new state with what is wished for, which stays where it is.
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
const MOVES: [(Move, u32); 13] = [
    (Move::Disclaim, 3),
    (Move::Retype, 8),
    (Move::Link, 4),
    (Move::Redirect, 3),
    (Move::Cut, 2),
    (Move::Split, 3),
    (Move::Insert, 2),
    (Move::Trap, 2),
    (Move::Drain, 1),
    (Move::Linger, 1),
    (Move::Stretch, 1),
    (Move::Merge, 1),
    (Move::Reweigh, 1),
];

/// Where a change is made, and to what end.
struct Focus {
    claimant: (usize, TermId),
    source: usize,
    target: usize,
    /// What `target` would better satisfy.
    wishes: Vec<TermId>,
    /// A state that would be a better target.
    better: usize,
}

impl Workshop<'_> {
    /// A sketch near `current` with at most `most` states, unless the change that was drawn fails.
    pub fn change(&mut self, current: &Assessed, most: usize) -> Option<Sketch> {
        let mut sketch = current.sketch.clone();
        self.work += self.tuning.move_cost.of(sketch.size());
        let focus = self.focus(current)?;
        let (source, target) = (focus.source, focus.target);
        let mut ticket = self
            .random
            .u32(..MOVES.iter().map(|each| each.1).sum::<u32>());
        let drawn = MOVES.iter().find(|each| {
            let is_drawn = ticket < each.1;
            ticket = ticket.saturating_sub(each.1);
            is_drawn
        });
        let share = self.share();
        let drawn = if self.repeats && self.random.f64() < self.tuning.repeated {
            self.last
        } else {
            drawn?.0
        };
        self.last = drawn;
        match drawn {
            Move::Disclaim => self.retype(&mut sketch, focus.claimant.0, &[!focus.claimant.1])?,
            Move::Retype => self.retype(&mut sketch, target, &focus.wishes)?,
            Move::Link => sketch.states[source].lead_to(focus.better, share),
            Move::Redirect if focus.better == target => return None,
            Move::Redirect => sketch.states[source].divert(
                target,
                focus.better,
                share.max(f64::from(self.random.bool())),
            ),
            Move::Cut => {
                sketch.states[source]
                    .edges
                    .retain(|edge| edge.target != target);
                sketch.states[source].tidy();
                self.mend_row(&mut sketch, source, Reach::AllBut(target));
            }
            Move::Drain => self.drain(&mut sketch, focus.better),
            Move::Linger => sketch.states[source].lead_to(source, share),
            Move::Stretch => self.stretch(&mut sketch, source, most)?,
            Move::Merge => self.merge(&mut sketch, target)?,
            Move::Reweigh => sketch.states[source].lead_to(target, share.min(0.99)),
            Move::Split | Move::Insert | Move::Trap => {
                self.grow(&mut sketch, drawn, &focus, share)?
            }
        }
        if self.random.f64() < self.tuning.relabelling {
            let state = if self.random.bool() {
                target
            } else {
                self.random.usize(..sketch.size())
            };
            let wish = self.switch(&sketch, state)?;
            self.retype(&mut sketch, state, &[wish]);
        }
        sketch.drop_unreachable();
        self.shrink(&mut sketch, most)?;
        let grows = self.random.f64() < self.tuning.growing;
        self.mend(&mut sketch, if grows { most } else { 0 });
        Some(sketch)
    }

    /// Merges states until there are at most `most`.
    pub fn shrink(&mut self, sketch: &mut Sketch, most: usize) -> Option<()> {
        while sketch.size() > most {
            // Of a few states, the one that has the closest twin goes.
            let drawn = (0..self.random.usize(1..=sketch.size())).map(|_| {
                let state = self.random.usize(1..sketch.size());
                let others = (0..sketch.size()).filter(|&other| other != state);
                let kind = |state: usize| &sketch.states[state].kind;
                (
                    others.map(|other| kind(other).distance(kind(state))).min(),
                    state,
                )
            });
            let (_, state) = drawn.take(8).min()?;
            self.merge(sketch, state)?;
            sketch.drop_unreachable();
        }
        Some(())
    }

    pub fn merge(&mut self, sketch: &mut Sketch, state: usize) -> Option<()> {
        let own = &sketch.states[state].kind;
        let others = (0..sketch.size()).filter(|&other| other != state && state > 0);
        let noisy =
            |other: usize| (2 + sketch.states[other].kind.distance(own)) * self.random.usize(8..24);
        let (_, twin) = others.clone().map(noisy).zip(others).min()?;
        self.work += self.tuning.move_cost.of(sketch.size());
        if self.random.bool() {
            let edges = sketch.states[state].edges.clone();
            sketch.states[twin].edges.extend(edges);
            sketch.states[twin].tidy();
        }
        sketch.divert(state, twin, 1.0);
        Some(())
    }

    pub fn retype(&mut self, sketch: &mut Sketch, state: usize, wishes: &[TermId]) -> Option<()> {
        let old = &sketch.states[state].kind;
        let new = self
            .types
            .near(Some(old), wishes, state == 0, &mut self.random)?;
        (new.distance(old) > 0).then(|| sketch.states[state].kind = new)
    }

    fn grow(&mut self, sketch: &mut Sketch, how: Move, focus: &Focus, share: f64) -> Option<()> {
        let (source, target) = (focus.source, focus.target);
        let like = if how == Move::Insert && self.random.bool() {
            source
        } else {
            target
        };
        let is_blank = how == Move::Trap && self.random.bool();
        let base = Some(&*sketch.states[like].kind).filter(|_| !is_blank);
        let wishes = match self.random.usize(..8) {
            0 | 1 => Vec::new(),
            2 | 3 => Vec::from_iter(self.switch(sketch, like)),
            _ => focus.wishes.clone(),
        };
        let kind = self.types.near(base, &wishes, false, &mut self.random)?;
        let new = sketch.add(kind);
        match how {
            Move::Split => {
                sketch.states[new].edges = sketch.states[target].edges.clone();
                match self.random.usize(..3) {
                    0 => sketch.divert(target, new, share),
                    _ => sketch.states[source].divert(target, new, share),
                }
            }
            Move::Insert => {
                sketch.states[new].lead_to(target, if self.random.bool() { 1.0 } else { 0.5 });
                if self.random.bool() {
                    sketch.states[new].lead_to(focus.better, self.types.claims.finest / 2.0);
                }
                match self.random.usize(..3) {
                    0 => sketch.states[source].divert(target, new, share),
                    1 => sketch.states[source].divert(target, new, 1.0),
                    _ => sketch.states[..new]
                        .iter_mut()
                        .for_each(|state| state.divert(target, new, 1.0)),
                }
            }
            _ if self.random.bool() => self.drain(sketch, new),
            _ => sketch.states[source].divert(target, new, share),
        }
        Some(())
    }

    /// Stretches `source`, or all states that have its labels.
    fn stretch(&mut self, sketch: &mut Sketch, source: usize, most: usize) -> Option<()> {
        let (size, like) = (sketch.size(), sketch.states[source].kind.clone());
        let twin = self.types.near(Some(&like), &[], false, &mut self.random)?;
        let is_alone = self.random.bool();
        for state in 0..size {
            let is_alike = |&atom: &TermId| sketch.holds(state, atom) == like.holds(atom);
            let joins =
                !is_alone && sketch.size() < most && self.types.propositions.iter().all(is_alike);
            if state == source || joins {
                sketch.stretch(state, twin.clone());
            }
        }
        (sketch.size() > size).then_some(())
    }

    pub fn drain(&mut self, sketch: &mut Sketch, sink: usize) {
        let share = self.types.claims.finest / 2.0;
        for state in 0..sketch.size() {
            let kind = &sketch.states[state].kind;
            let has_room = kind.steps.iter().all(|claim| {
                let chance = sketch.chance(state, claim.event) * (1.0 - share);
                claim.distance(chance + share * f64::from(sketch.holds(sink, claim.event))) <= 0.0
            });
            let is_trap = matches!(&sketch.states[state].edges[..], [only] if only.target == state);
            if has_room && (state == 0 || !is_trap) {
                sketch.states[state].lead_to(sink, share);
            }
        }
    }

    /// A share of a probability, of any magnitude that the formula has a use for.
    fn share(&mut self) -> f64 {
        let small = self
            .types
            .claims
            .finest
            .min(0.01)
            .powf(self.random.f64().powi(2))
            / 2.0;
        [1.0, 0.5, small, small, 1.0 - small][self.random.usize(..5)]
    }

    /// The opposite of something that holds in the state.
    fn switch(&mut self, sketch: &Sketch, state: usize) -> Option<TermId> {
        let kind = &sketch.states[state].kind;
        let claimed = kind.steps.iter().map(|claim| claim.term);
        let claimed: Vec<_> = claimed
            .chain(kind.runs.iter().map(|claim| claim.term))
            .collect();
        let holding: Vec<_> = self
            .types
            .propositions
            .iter()
            .copied()
            .filter(|&a| kind.holds(a))
            .collect();
        let from = match self.random.usize(..4) {
            0 if !claimed.is_empty() => &claimed,
            1 if !holding.is_empty() => &holding,
            _ => &self.types.switches,
        };
        let term = *self.random.choice(from)?;
        Some(if kind.holds(term) { !term } else { term })
    }

    fn focus(&mut self, current: &Assessed) -> Option<Focus> {
        let sketch = &current.sketch;
        let miss = self.random.choice(&current.misses)?;
        let source = self.random.usize(..sketch.size());
        let mut focus = Focus {
            claimant: (miss.state, miss.term),
            source,
            target: sketch.states[source].any_successor(&mut self.random),
            wishes: Vec::new(),
            better: self.random.usize(..sketch.size()),
        };
        match self.types.claims.of(miss.term)? {
            _ if self.random.f64() < self.tuning.blind => {
                if self.random.usize(..sketch.size()) == 0 {
                    focus.target = 0;
                }
                focus.wishes.extend(self.switch(sketch, focus.target));
            }
            Claim::Step(claim) => {
                let wish = if claim.is_lower {
                    claim.event
                } else {
                    !claim.event
                };
                let successors = sketch.states[miss.state]
                    .edges
                    .iter()
                    .map(|edge| edge.target);
                let wrong: Vec<_> = successors
                    .filter(|&next| !sketch.holds(next, wish))
                    .collect();
                (focus.source, focus.target) = (miss.state, self.random.choice(wrong)?);
                focus.wishes.push(wish);
            }
            &Claim::Run(claim) => match self.types.claims.measures[claim.measure] {
                Measure::Until(until) => self.follow_a_run(current, (&claim, until), &mut focus),
                Measure::Share(term) => {
                    let wish = if claim.is_lower { term } else { !term };
                    let wrong: Vec<_> = (0..sketch.size())
                        .filter(|&s| !sketch.holds(s, wish))
                        .collect();
                    focus.target = self.random.choice(wrong)?;
                    focus.wishes.push(wish);
                }
            },
        }
        Some(focus)
    }

    /// Puts the focus on a step of a run from the claimant that keeps to states of poor value.
    fn follow_a_run(
        &mut self,
        current: &Assessed,
        (claim, until): (&RunClaim, Until),
        focus: &mut Focus,
    ) {
        let sketch = &current.sketch;
        let harm = |state| match claim.is_lower {
            true => (1.0 - current.value(claim, state)).max(0.0),
            false => current.value(claim, state),
        };
        let first = until.steps.first() as usize;
        let most = until.steps.last().map_or(usize::MAX, |last| last as usize);
        let mut run = vec![focus.claimant.0];
        while let Some(&state) = run
            .last()
            .filter(|_| run.len() <= most.min(2 * sketch.size()))
        {
            if run.len() > first.max(1) && until.decided(&sketch.states[state].kind).is_some() {
                break;
            }
            // The least of these exponential waits is each edge's in proportion to its rate.
            let waits = sketch.states[state].edges.iter().map(|edge| {
                let rate = (edge.probability * harm(edge.target)).sqrt();
                (-self.random.f64().ln() / (rate + 1e-12), edge.target)
            });
            run.extend(
                waits
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .map(|(_, next)| next),
            );
        }
        let end = match self.random.usize(..3) {
            0 => run.len() - 1,
            _ => self.random.usize(1..run.len()),
        };
        (focus.source, focus.target) = (run[end - 1], run[end]);
        for _ in 0..self.random.usize(..=sketch.size()) {
            let other = self.random.usize(..sketch.size());
            if harm(other) < harm(focus.better) {
                focus.better = other;
            }
        }
        let is_won = sketch.holds(focus.target, until.goal);
        focus.wishes = match claim.is_lower != until.is_negated {
            true if !sketch.holds(focus.target, until.hold) && self.random.bool() => {
                vec![until.hold]
            }
            true => vec![until.goal],
            false if is_won && self.random.bool() => vec![!until.goal],
            false => vec![!until.goal, !until.hold],
        };
    }
}
