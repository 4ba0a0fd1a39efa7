//! The clauses that an elimination starts from: what one bound or one run asks of a step.

use pctl_ast::normal::{Path, PathId, Term, TermId};
use pctl_proof::Rejected;
use pctl_proof::format::{Literal, Step, Threshold};

use super::Proved;
use super::image::threshold;
use super::replay::Replay;
use crate::elimination::goal::Goal;

impl Replay {
    pub fn unroll_run(&mut self, path: PathId) -> Proved {
        let event = self.now(Goal::Run(path));
        self.writer.unfold(event)?;
        self.weaken_rest(path)?;
        self.absorb(path).map(drop)
    }

    pub fn unroll_bound(&mut self, bound: TermId) -> Proved {
        let (path, least) = self.bound(bound)?;
        self.writer.unfold_bound(&mut self.terms.normal, bound)?;
        let rests = self.weaken_rest(path)?;
        let [exact, weaker] = rests.map(|rest| self.writer.checker.next(rest));
        self.writer.weaken(&[], (exact, &least), (weaker, &least))?;
        if least == Threshold::CERTAIN && !self.writer.checker.is_state(rests[1]) {
            let [postponed, there] =
                [weaker, rests[1]].map(|of| self.writer.checker.probability(of, least.clone()));
            self.writer.once(Step::Mean, postponed)?;
            self.pass_to_all(postponed, there)?;
        }
        if let Some((deadlock, absorbed)) = self.absorb(path)? {
            let event = self.now(Goal::Run(path));
            (self.writer).weaken(&[deadlock], (event, &least), (absorbed, &least))?;
        }
        Ok(())
    }

    pub fn order(&mut self, strong: TermId, weak: TermId) -> Proved {
        let ((narrow, high), (wide, low)) = (self.bound(strong)?, self.bound(weak)?);
        let [narrow, wide] = [narrow, wide].map(|path| self.now(Goal::Run(path)));
        self.writer.within(narrow, wide)?;
        self.writer.weaken(&[], (narrow, &high), (wide, &low))
    }

    fn bound(&self, id: TermId) -> Proved<(PathId, Threshold)> {
        match self.terms.normal.term(id) {
            Term::Bound(path, least) => Ok((*path, threshold(least))),
            _ => Err(Rejected::NoProof("a term is taken for a bound".into())),
        }
    }

    /// Returns what is left of a path after a step, and what the elimination takes for that. In
    /// the next step, the first now implies the second.
    fn weaken_rest(&mut self, path: PathId) -> Proved<[Literal; 2]> {
        let exact = self.terms.normal.step(path).rest;
        let weaker = self.terms.within_horizon(exact);
        let (writer, normal) = (&mut self.writer, &mut self.terms.normal);
        let [exact, wider] = [exact, weaker].map(|path| writer.path(normal, path));
        if wider != Literal::TRUE {
            writer.within(exact, wider)?;
        }
        let simpler = writer.simplify(normal, weaker)?;
        let simpler = writer.path(normal, normal.path(simpler));
        writer.shift(&[!exact, simpler])?;
        Ok([exact, simpler])
    }

    /// Proves what the path amounts to in a deadlock, if there can be one, and returns both.
    fn absorb(&mut self, path: PathId) -> Proved<Option<(Literal, Literal)>> {
        let Some(deadlock) = self.deadlock else {
            return Ok(None);
        };
        let absorbed = self.terms.when_absorbed(path);
        let [event, absorbed] = [Goal::Run(path), Goal::State(absorbed)].map(|goal| self.now(goal));
        let until = event.unsigned();
        match self.terms.normal.path(path) {
            Path::Now(_) => {}
            Path::Next(_) => self.writer.once(Step::Deadlock, absorbed.unsigned())?,
            Path::Until(_, goal, _) => {
                let invariant = self.for_ever(deadlock, &[!goal])?;
                self.writer.induct(invariant, until)?;
            }
            Path::Release(_, _, steps) if steps.first() == 0 => {}
            Path::Release(a, b, _) => {
                let invariant = self.for_ever(deadlock, &[!a, !b])?;
                self.writer.apply(Step::Keep { invariant, until })?;
            }
        }
        self.writer.establish(&[!event, !deadlock, absorbed])?;
        Ok(Some((deadlock, absorbed)))
    }

    /// A deadlock with these terms, which then holds in the next step too.
    fn for_ever(&mut self, deadlock: Literal, terms: &[TermId]) -> Proved<Literal> {
        let mut parts = vec![deadlock];
        parts.extend(terms.iter().map(|&id| self.now(Goal::State(id))));
        for &part in &parts {
            self.writer.once(Step::Deadlock, part.unsigned())?;
        }
        self.writer.all_shifted(&parts)
    }
}
