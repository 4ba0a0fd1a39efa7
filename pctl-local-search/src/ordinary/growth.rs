//! The moves that add states, or change many at once.

use pctl_ast::normal::TermId;

use super::Workshop;
use super::assessment::Assessed;
use super::focus::Focus;
use super::moves::Move;
use super::sketch::Sketch;

impl Workshop<'_> {
    pub fn grow(
        &mut self,
        sketch: &mut Sketch,
        how: Move,
        focus: &Focus,
        share: f64,
    ) -> Option<()> {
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
    pub fn stretch(&mut self, sketch: &mut Sketch, source: usize, most: usize) -> Option<()> {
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

    /// Retypes all states, and takes that back where it makes a state's own claims much worse.
    pub fn spread(&mut self, current: &Assessed, wishes: &[TermId]) -> Sketch {
        let mut sketch = current.sketch.clone();
        for state in 0..sketch.size() {
            if !wishes.iter().all(|&wish| sketch.holds(state, wish)) {
                self.retype(&mut sketch, state, wishes);
            }
        }
        let mut spread = self.assess(sketch, Some(current));
        let mut losses = vec![0.0; current.sketch.size()];
        (spread.misses.iter()).for_each(|miss| losses[miss.state] += miss.cost);
        (current.misses.iter()).for_each(|miss| losses[miss.state] -= miss.cost);
        let borne = self.random.f64() * 2.0;
        for (state, _) in losses
            .into_iter()
            .enumerate()
            .filter(|(_, loss)| *loss > borne)
        {
            spread.sketch.states[state].kind = current.sketch.states[state].kind.clone();
        }
        spread.sketch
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
}
