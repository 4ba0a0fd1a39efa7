//! What a goal asks of the next step. Only goals that can be asked for are unrolled.

use pctl_ast::normal::{Path, PathId, Term, TermId, Threshold};

use super::goal::Goal;
use super::sat::{Choice, Lit};
use super::trace::Inference;
use super::types::Types;
use crate::unroll::Unrolled;

#[derive(Clone, Copy)]
pub struct Unrolling {
    pub parts: Unrolled,
    /// Whether `parts.rest` is all that is left, with no step bound weakened.
    pub is_exact: bool,
    /// For a bound: the mean probability of `parts.rest` over the successors meets its threshold.
    pub postponed: Lit,
    /// What that asks of every successor, or of the run's suffix.
    pub passed_on: Option<Goal>,
    /// What the goal amounts to in a deadlock, if there can be one.
    pub absorbed: Option<TermId>,
}

impl Types {
    /// The literal of a goal in the present step, which will bring all its demands with it.
    pub fn ask(&mut self, goal: Goal) -> Lit {
        if self.asked.insert(goal) {
            self.to_unroll.push(goal);
            goal.term().into_iter().for_each(|id| self.decide(id));
        }
        self.literals(goal)[0]
    }

    pub fn unroll(&mut self, goal: Goal) {
        let id = match goal {
            Goal::State(id) if self.absorbed.contains(&id) => return,
            Goal::State(id) => id,
            Goal::Run(path) => return self.unroll_run(path),
        };
        let holds = self.literals(goal)[0];
        match self.terms.normal.term(id).clone() {
            Term::Constant(_) | Term::Literal(..) => {}
            Term::And(parts) | Term::Or(parts) => {
                parts.iter().for_each(|&a| _ = self.ask(Goal::State(a)));
            }
            filter @ (Term::Everywhere(_) | Term::Somewhere(_)) => {
                if let Term::Everywhere(body) = filter {
                    self.ask(Goal::State(body));
                }
                self.inferences.push(Inference::Filter(id));
                let persists = self.in_all_successors(id);
                self.sat.add([!holds, persists]);
            }
            Term::Bound(path, threshold) => {
                let parts = self.terms.unroll(path);
                // A mean is 1 only if all its values are.
                let passed_on = (threshold == Threshold::CERTAIN)
                    .then(|| self.terms.normal.bound(parts.rest, threshold));
                let in_all = passed_on.map(|id| self.in_all_successors(id));
                let is_until = matches!(self.terms.normal.path(parts.rest), Path::Until(..));
                let postponed = in_all.filter(|_| !is_until).unwrap_or_else(|| {
                    let postponed = self.sat.fresh(Choice::False);
                    in_all.map(|in_all| self.sat.add([!postponed, in_all]));
                    postponed
                });
                let passed_on = passed_on.map(Goal::State);
                self.write_step(goal, path, parts, postponed, passed_on);
            }
        }
    }

    fn unroll_run(&mut self, path: PathId) {
        let (goal, parts) = (Goal::Run(path), self.terms.unroll_run(path));
        let passed_on = Goal::Run(parts.rest);
        let postponed = self.literals(passed_on)[1];
        self.write_step(goal, path, parts, postponed, Some(passed_on));
        let [required, settled, meanwhile] =
            [parts.required, parts.settled, parts.meanwhile].map(|id| Goal::State(!id));
        if self.terms.is_endless(path) {
            // A typical run satisfies nothing that has probability 0.
            let possible = self.terms.normal.bound(path, Threshold::POSITIVE);
            self.inferences.push(Inference::Typical(path));
            self.forbid([goal, Goal::State(!possible)].into_iter().collect());
        }
        self.forbid([goal, required].into_iter().collect());
        self.forbid([goal, settled, meanwhile].into_iter().collect());
    }

    fn write_step(
        &mut self,
        goal: Goal,
        path: PathId,
        parts: Unrolled,
        postponed: Lit,
        passed_on: Option<Goal>,
    ) {
        let holds = self.literals(goal)[0];
        let absorbed = self.deadlock.map(|_| self.terms.when_absorbed(path));
        if self.probe.map(Goal::Run) != Some(goal) {
            let own = [parts.required, parts.settled, parts.meanwhile];
            (own.into_iter().chain(absorbed)).for_each(|id| _ = self.ask(Goal::State(id)));
        }
        let settled = self.literals(Goal::State(parts.settled))[0];
        self.sat.add([!holds, settled, postponed]);
        if let Some((deadlock, absorbed)) = self.deadlock.zip(absorbed) {
            let now = [deadlock, absorbed].map(|id| self.literals(Goal::State(id))[0]);
            self.sat.add([!holds, !now[0], now[1]]);
        }
        self.inferences.push(Inference::Unrolled(goal));
        let rest = self.terms.normal.step(path).rest;
        let unrolling = Unrolling {
            parts,
            is_exact: self.terms.within_horizon(rest) == rest,
            postponed,
            passed_on,
            absorbed,
        };
        self.unrollings.insert(goal, unrolling);
    }
}
