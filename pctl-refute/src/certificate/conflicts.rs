//! Why demands on the successors cannot be met.

use itertools::Itertools;
use pctl_ast::Rational;
use pctl_ast::normal::PathId;
use pctl_proof::format::{Literal, Number, Step, Threshold};

use super::Proved;
use super::image::threshold;
use super::replay::Replay;
use crate::elimination::demands::Chance;
use crate::elimination::goal::Goal;
use crate::elimination::trace::{Conflict, Shortage};

impl Replay {
    pub fn conflict(&mut self, conflict: &Conflict) -> Proved {
        let of_all = self.all_now(&conflict.of_all).into_iter();
        let guard: Vec<_> = of_all.map(|it| self.in_all_successors(it)).try_collect()?;
        match &conflict.shortage {
            Shortage::Witness(witness) => self.lack_witness(&guard, &conflict.chances[0], *witness),
            Shortage::Mass { weights, cases } => {
                self.lack_mass(guard, conflict.chances.iter().zip(weights), cases)
            }
        }
    }

    fn lack_witness(&mut self, guard: &[Literal], chance: &Chance, witness: Goal) -> Proved {
        let least = match witness {
            Goal::Run(_) => threshold(&chance.threshold),
            Goal::State(_) => {
                let postponed = self.postponed(chance);
                if postponed.index() != Literal::TRUE.index() {
                    self.writer.once(Step::Mean, postponed)?;
                }
                Threshold::POSITIVE
            }
        };
        let event = self.next(witness);
        (self.writer).weaken(guard, (event, &least), (Literal::FALSE, &least))
    }

    fn lack_mass<'a>(
        &mut self,
        mut guard: Vec<Literal>,
        chances: impl Iterator<Item = (&'a Chance, &'a Rational)>,
        cases: &[Vec<PathId>],
    ) -> Proved {
        // An event that was weakened to `true` has no claim. It weighs in full in each case.
        let claims =
            chances.map(|(chance, weight)| (Number(weight.clone()), self.postponed(chance)));
        let weights: Vec<_> = claims.filter(|claim| claim.1 != Literal::TRUE).collect();
        guard.extend(weights.iter().map(|claim| claim.1));
        let mut cover: Vec<_> = guard.iter().map(|&literal| !literal).collect();
        let mut cells = Vec::new();
        for case in cases {
            let cell = case.iter().map(|&path| !self.next(Goal::Run(path)));
            let cell: Vec<_> = cell.collect();
            if !cell.contains(&Literal::FALSE) {
                cover.push(self.writer.checker.all(cell.iter().copied()));
                cells.push(cell);
            }
        }
        self.writer.derive(&cover)?;
        self.writer.weigh(guard, weights, cells)
    }

    fn postponed(&mut self, chance: &Chance) -> Literal {
        let normal = &self.terms.normal;
        (self.writer).postponed(normal, normal.path(chance.path), &chance.threshold)
    }

    fn next(&mut self, goal: Goal) -> Literal {
        let now = self.now(goal);
        self.writer.checker.next(now)
    }
}
