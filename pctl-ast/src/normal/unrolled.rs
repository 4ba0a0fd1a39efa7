//! Bounds of 0 and 1 over a few steps, spelt out as nested bounds on the next step.

use super::{NormalForm, Path, PathId, Term, TermId, Threshold};

/// A normal form in which each original term has an equivalent that is spelt out.
pub struct Unrolled {
    pub normal: NormalForm,
    images: Vec<TermId>,
}

impl Unrolled {
    /// Ranges that end after `max_steps` stay as they are, and so do all once there are `max_paths`.
    pub fn new(mut normal: NormalForm, max_steps: u32, max_paths: usize) -> Self {
        let mut images: Vec<TermId> = Vec::with_capacity(normal.term_ids().len());
        for id in normal.term_ids().step_by(2) {
            let has_room = normal.path_ids().len() < max_paths;
            let max_steps = if has_room { max_steps } else { 0 };
            let of = |term: TermId| images[term.index()];
            let is_changed = normal.operands(id).any(|operand| of(operand) != operand);
            let image = match normal.term(id) {
                Term::And(parts) if is_changed => {
                    let parts: Vec<_> = parts.iter().copied().map(of).collect();
                    normal.and(parts)
                }
                Term::Everywhere(body) => normal.everywhere(of(*body)),
                Term::Bound(path, threshold) => {
                    let threshold = threshold.clone();
                    let path = normal.add_path(match normal.path(*path) {
                        Path::Now(a) => Path::Now(of(a)),
                        Path::Next(a) => Path::Next(of(a)),
                        Path::Until(a, b, steps) => Path::Until(of(a), of(b), steps),
                        Path::Release(a, b, steps) => Path::Release(of(a), of(b), steps),
                    });
                    match threshold {
                        _ if threshold == Threshold::CERTAIN => normal.surely(path, max_steps),
                        _ if threshold == Threshold::POSITIVE => !normal.surely(!path, max_steps),
                        _ => normal.bound(path, threshold),
                    }
                }
                Term::Constant(_) | Term::Literal(..) | Term::And(_) => id,
                // These are never the first of their pair.
                Term::Or(_) | Term::Somewhere(_) => id,
            };
            images.extend([image, !image]);
        }
        Self { normal, images }
    }

    /// Each original term with its equivalent.
    pub fn images(&self) -> impl Iterator<Item = (TermId, TermId)> {
        self.normal.term_ids().zip(self.images.iter().copied())
    }

    pub fn image(&self, original: TermId) -> TermId {
        self.images[original.index()]
    }
}

impl NormalForm {
    /// A path is certain just if its first step allows it, and the rest is certain in all successors.
    fn surely(&mut self, path: PathId, max_steps: u32) -> TermId {
        let steps = match self.path(path) {
            Path::Until(.., steps) | Path::Release(.., steps) => steps.horizon(),
            Path::Now(_) | Path::Next(_) => 0,
        };
        if !(1..=max_steps).contains(&steps) {
            return self.bound(path, Threshold::CERTAIN);
        }
        let step = self.step(path);
        let rest = self.add_path(step.rest);
        let rest = self.surely(rest, max_steps);
        let next = self.add_path(Path::Next(rest));
        let next = self.bound(next, Threshold::CERTAIN);
        let goes_on = self.and([step.meanwhile, next]);
        let ends = self.or([step.settled, goes_on]);
        self.and([step.required, ends])
    }
}
