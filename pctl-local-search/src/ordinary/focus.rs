//! Chooses where a move is made.
//!
//! Most are aimed at one false claim, as in WalkSAT (Selman, Kautz and Cohen, 1994): they change a
//! step of a run on which the claim loses.

use pctl_ast::normal::TermId;

use super::Workshop;
use super::assessment::Assessed;
use super::claims::{Claim, Measure, RunClaim, Until};
use super::sketch::Sketch;

/// The share of moves that are aimed at no claim.
const BLIND_SHARE: f64 = 0.3;

/// Where a change is made, and to what end.
pub struct Focus {
    pub claimant: (usize, TermId),
    pub source: usize,
    pub target: usize,
    /// What `target` would better satisfy.
    pub wishes: Vec<TermId>,
    /// What the claimant must reach, if anything.
    pub goal: Option<TermId>,
    /// A state that would be a better target.
    pub better: usize,
}

impl Workshop<'_> {
    /// The opposite of something that holds in the state.
    pub fn switch(&mut self, sketch: &Sketch, state: usize) -> Option<TermId> {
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

    pub fn focus(&mut self, current: &Assessed) -> Option<Focus> {
        let sketch = &current.sketch;
        // Of two, the worse: a near miss is often the descent's to mend.
        let drawn = [(); 2].map(|()| self.random.choice(&current.misses));
        let miss = drawn
            .into_iter()
            .flatten()
            .max_by(|a, b| a.cost.total_cmp(&b.cost))?;
        let source = self.random.usize(..sketch.size());
        let mut focus = Focus {
            claimant: (miss.state, miss.term),
            source,
            target: sketch.states[source].any_successor(&mut self.random),
            wishes: Vec::new(),
            goal: None,
            better: self.random.usize(..sketch.size()),
        };
        match self.types.claims.of(miss.term)? {
            _ if self.random.f64() < BLIND_SHARE => {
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
        let bans = self.bans(sketch);
        let demerit = |state| harm(state) + f64::from(!bans.allow(sketch, focus.source, state));
        for _ in 0..self.random.usize(..=2 * sketch.size()) {
            let other = self.random.usize(..sketch.size());
            if demerit(other) < demerit(focus.better) {
                focus.better = other;
            }
        }
        focus.goal = self.types.claims.goal(claim);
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
