//! The laws of the logic that more than one engine rests on.

use super::{NormalForm, Path, PathId, Term, TermId, Threshold};
use crate::Steps;

/// A conjunction, sorted by where each part holds. No part is a conjunction itself.
#[derive(Debug, Default)]
pub struct Split {
    /// Terms that hold in the initial state.
    pub initial: Vec<TermId>,
    /// Terms that hold in every reachable real state.
    pub invariants: Vec<TermId>,
    /// Terms such as `P>=1 [ G a ]` that hold everywhere, and say no more than `invariants`.
    pub absorbed: Vec<TermId>,
}

/// A run satisfies a path just if it starts in `required`, and either in `settled`, or else in
/// `meanwhile` with a suffix that satisfies `rest`.
#[derive(Debug, Clone, Copy)]
pub struct Step<Rest = Path> {
    pub required: TermId,
    pub settled: TermId,
    pub meanwhile: TermId,
    pub rest: Rest,
}

impl NormalForm {
    /// Splits the axioms, the lemmas and what `conjuncts` say of the initial state, in their order.
    ///
    /// Every state of a model is reachable. So in the initial state, or in all, `P>=1 [ G φ ]` and
    /// `filter(forall, φ)` just say that `φ` holds in every real state.
    pub fn split(&self, conjuncts: &[TermId]) -> Split {
        let mut split = Split::default();
        let known = self.axioms.iter().copied().chain(self.lemmas());
        let mut pending: Vec<_> = known.map(|axiom| (axiom, true)).collect();
        pending.extend(conjuncts.iter().rev().map(|&id| (id, false)));
        let mut seen = vec![[false; 2]; self.term_ids().len()];
        while let Some((id, everywhere)) = pending.pop() {
            if std::mem::replace(&mut seen[id.index()][usize::from(everywhere)], true) {
                continue;
            }
            match (self.term(id), self.invariant_of(id)) {
                (Term::Constant(true), _) => {}
                (Term::And(all), _) => pending.extend(all.iter().rev().map(|&a| (a, everywhere))),
                (_, Some(body)) => {
                    split.absorbed.push(id);
                    pending.push((body, true));
                }
                _ if everywhere => split.invariants.push(id),
                _ => split.initial.push(id),
            }
        }
        split
    }

    fn invariant_of(&self, id: TermId) -> Option<TermId> {
        match self.term(id) {
            Term::Everywhere(invariant) => Some(*invariant),
            Term::Bound(path, threshold) => match self.path(*path) {
                Path::Release(TermId::FALSE, invariant, Steps::UNBOUNDED) => {
                    (*threshold == Threshold::CERTAIN).then_some(invariant)
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Unfolds a path by one step, by the expansion laws of until and release.
    pub fn step(&self, path: PathId) -> Step {
        const TRUE: TermId = TermId::TRUE;
        const FALSE: TermId = TermId::FALSE;
        let (required, settled, meanwhile, rest) = match self.path(path) {
            Path::Now(a) => (a, TRUE, TRUE, Path::Now(TRUE)),
            Path::Next(a) => (TRUE, FALSE, TRUE, Path::Now(a)),
            Path::Until(a, b, steps) => {
                let settled = if steps.first() == 0 { b } else { FALSE };
                (TRUE, settled, a, Path::Until(a, b, later(steps)))
            }
            Path::Release(a, b, steps) => {
                let required = if steps.first() == 0 { b } else { TRUE };
                (required, a, TRUE, Path::Release(a, b, later(steps)))
            }
        };
        Step {
            required,
            settled,
            meanwhile,
            rest,
        }
    }

    /// Whether every run of `narrow` is one of `wide` by their form, so that a bound on the first
    /// implies each lower bound on the second. An until still holds with a wider range of steps, or
    /// with `true` on the left.
    pub fn is_within(&self, narrow: PathId, wide: PathId) -> bool {
        match (self.path(narrow), self.path(wide)) {
            (Path::Until(a, b, few), Path::Until(hold, goal, many)) => {
                let end = |steps: Steps| steps.last().unwrap_or(u32::MAX);
                let has_room = many.first() <= few.first() && end(few) <= end(many);
                (hold == a || hold == TermId::TRUE) && goal == b && has_room
            }
            _ => narrow == wide,
        }
    }
}

fn later(steps: Steps) -> Steps {
    let last = steps.last().map(|last| last - 1);
    Steps::new(steps.first().saturating_sub(1), last).expect("no range here ends at step 0")
}
