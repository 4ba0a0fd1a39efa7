//! The laws of the normal form, proved from the checker's rules.

use pctl_ast::Rational;
use pctl_ast::normal::{self, NormalForm, Path, PathId, TermId};
use pctl_proof::Rejected;
use pctl_proof::format::{Literal, Number, Step, Term, Threshold};

use super::image::threshold;
use super::{Proved, Writer};

/// An event, and a threshold for its probability that 1 meets and 0 does not.
pub type Claim<'a> = (Literal, &'a Threshold);
type Weights = Vec<(Number, Literal)>;
type Cells = Vec<Vec<Literal>>;

impl Writer {
    /// Makes facts of what a bound asks of its own state, and of what it postpones.
    pub fn unfold_bound(&mut self, normal: &mut NormalForm, bound: TermId) -> Proved {
        if self.unfolded.contains(&bound) {
            return Ok(());
        }
        let normal::Term::Bound(path, least) = normal.term(bound).clone() else {
            return Err(Rejected::NoProof("only a bound can be unfolded".into()));
        };
        let (step, exact) = (normal.step(path), threshold(&least));
        let event = self.path(normal, normal.path(path));
        self.unfold(event)?;
        let [required, settled, meanwhile] =
            [step.required, step.settled, step.meanwhile].map(|id| self.state(normal, id));
        let rest = self.path(normal, step.rest);
        let later = self.checker.next(rest);
        self.weaken(&[], (event, &exact), (required, &exact))?;
        self.weaken(&[!settled], (event, &exact), (meanwhile, &exact))?;
        self.weaken(&[!settled], (event, &exact), (later, &exact))?;
        if exact == Threshold::CERTAIN {
            let simpler = self.simplify(normal, step.rest)?;
            let simpler = self.path(normal, normal.path(simpler));
            self.pass_on(rest, simpler)?;
        }
        self.unfolded.insert(bound);
        Ok(())
    }

    /// If `rest` is certain from the next step on, what it implies is certain in each successor.
    pub(super) fn pass_on(&mut self, rest: Literal, weaker: Literal) -> Proved {
        let (later, certain) = (self.checker.next(rest), &Threshold::CERTAIN);
        let [postponed, here, there] =
            [later, rest, weaker].map(|event| self.checker.probability(event, certain.clone()));
        if !self.checker.is_state(later) {
            self.once(Step::Mean, postponed)?;
        }
        self.weaken(&[], (rest, certain), (weaker, certain))?;
        self.shift(&[!here, there])?;
        let next = self.checker.next(there);
        match here == there {
            true => Ok(()),
            false => self.establish(&[!postponed, next]),
        }
    }

    /// Where `guard` holds and the first event implies the second, so do their claims. The second
    /// threshold must not be higher.
    pub(super) fn weaken(&mut self, guard: &[Literal], strong: Claim, weak: Claim) -> Proved {
        let [given, wanted] =
            [strong, weak].map(|(event, least)| self.checker.probability(event, least.clone()));
        if given == wanted || wanted == Literal::TRUE || guard.contains(&Literal::FALSE) {
            return Ok(());
        }
        let (mut guard, mut weights, mut cells) = (guard.to_vec(), Vec::new(), Vec::new());
        guard.extend([given, !wanted]);
        guard.retain(|&literal| literal != Literal::TRUE);
        // The claim of a state term is that term, and has no weight.
        for (claim, event) in [(given, strong.0), (!wanted, !weak.0)] {
            if !self.checker.is_state(event) {
                weights.push((Number(Rational::ONE), claim));
                cells.push(vec![!event]);
            }
        }
        let cover = guard.iter().map(|&a| !a).chain(cells.concat());
        let cover: Vec<_> = cover.collect();
        if weights.is_empty() {
            return self.establish(&cover);
        }
        self.derive(&cover)?;
        self.weigh(guard, weights, cells)
    }

    pub(super) fn weigh(&mut self, guard: Vec<Literal>, weights: Weights, cells: Cells) -> Proved {
        self.apply(Step::Weigh {
            guard,
            weights,
            cells,
        })
    }

    /// Adds the path to the normal form, and proves it equivalent to the simpler one that it becomes.
    pub(super) fn simplify(&mut self, normal: &mut NormalForm, path: Path) -> Proved<PathId> {
        let id = normal.add_path(path);
        let [long, short] = [path, normal.path(id)].map(|path| self.path(normal, path));
        if long == short {
            return Ok(id);
        }
        let (invariant, until) = (Literal::TRUE, long.unsigned());
        let parts = self.checker.until(until).map_err(Rejected::NoProof)?;
        match (parts.hold, parts.goal) {
            (_, Literal::FALSE) => self.apply(Step::Induct { invariant, until })?,
            (Literal::TRUE, Literal::TRUE) => self.apply(Step::Keep { invariant, until })?,
            _ => self.unfold(until)?,
        }
        if let (Path::Next(_), Some(rest)) = (normal.path(id), parts.rest()) {
            let rest = self.checker.declare(Term::Until(rest));
            self.unfold(rest)?;
            self.shift(&[!rest, parts.goal])?;
            self.shift(&[rest, !parts.goal])?;
        }
        self.equate(long, short)?;
        Ok(id)
    }

    /// Unfolds the event, if it is an until or the complement of one.
    pub(super) fn unfold(&mut self, event: Literal) -> Proved {
        match self.checker.term(event) {
            Term::Until(_) => self.once(Step::Unfold, event.unsigned()),
            _ => Ok(()),
        }
    }

    /// Proves that one until implies another, or that one complement does.
    pub(super) fn within(&mut self, narrow: Literal, wide: Literal) -> Proved {
        if narrow == wide {
            return Ok(());
        }
        let (narrow, wide) = match narrow.is_negated() {
            true => (!wide, !narrow),
            false => (narrow, wide),
        };
        let parts = |until| self.checker.until(until).map_err(Rejected::NoProof);
        let (a, b) = (parts(narrow)?, parts(wide)?);
        self.derive(&[!a.hold, b.hold])?;
        self.derive(&[!a.goal, b.goal])?;
        self.apply(Step::Within(narrow, wide))
    }

    /// Proves that `invariant` rules the until out.
    pub(super) fn induct(&mut self, invariant: Literal, until: Literal) -> Proved {
        let parts = self.checker.until(until).map_err(Rejected::NoProof)?;
        let next = self.checker.next(invariant);
        self.derive(&[!invariant, !parts.goal])?;
        self.derive(&[!invariant, !parts.hold, next])?;
        self.apply(Step::Induct { invariant, until })
    }

    /// What holds of all runs from the states that satisfy `guard` has probability 1 there.
    pub fn ensure(&mut self, guard: &[Literal], event: Literal) -> Proved {
        let certain = &Threshold::CERTAIN;
        self.weaken(guard, (Literal::TRUE, certain), (event, certain))
    }

    /// The conjunction, with the facts that define it in the next step too.
    pub(super) fn all_shifted(&mut self, parts: &[Literal]) -> Proved<Literal> {
        let all = self.checker.all(parts.iter().copied());
        (parts.iter()).try_for_each(|&part| self.shift(&[!all, part]))?;
        let clause: Vec<_> = parts.iter().map(|&part| !part).chain([all]).collect();
        self.shift(&clause)?;
        Ok(all)
    }

    pub(super) fn equate(&mut self, a: Literal, b: Literal) -> Proved {
        self.establish(&[!a, b])?;
        self.establish(&[a, !b])
    }
}
