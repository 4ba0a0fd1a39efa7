//! Proves the clauses of an elimination again, with each variable read as a term of the checker.
//!
//! A run goal becomes its path. "In all successors" becomes `P>=1 [ X … ]`, which implies `X …`.

use pctl_analysis::state::literal;
use pctl_ast::normal::{Proposition, Term, TermId};
use pctl_ast::{Formula, Stop};
use pctl_proof::format::{Literal, Step, Threshold};
use pctl_proof::{Certificate, Rejected};

use super::{Proved, Writer};
use crate::elimination::goal::{Goal, Goals};
use crate::elimination::trace::{Inference, Trace};
use crate::unroll::Terms;

pub struct Replay {
    pub writer: Writer,
    pub terms: Terms,
    /// The literal of `"deadlock"`, if the formula mentions it.
    pub deadlock: Option<Literal>,
}

pub fn replay(trace: Trace, formula: &Formula, stop: &Stop) -> Proved<Certificate> {
    let (mut writer, terms) = (Writer::new(formula, stop)?, trace.terms);
    let deadlock = literal(&terms.normal, &Proposition::Deadlock);
    let deadlock = deadlock.map(|id| writer.state(&terms.normal, id));
    let mut replay = Replay {
        writer,
        terms,
        deadlock,
    };
    // The initial state has a witness of each filter that fails, whether that is used or not.
    for id in replay.terms.normal.term_ids() {
        if let Term::Everywhere(_) = replay.terms.normal.term(id) {
            let filter = replay.now(Goal::State(id));
            replay.writer.once(Step::Filter, filter)?;
        }
    }
    for inference in trace.inferences {
        replay.inference(inference)?;
    }
    replay.writer.finish()
}

impl Replay {
    pub fn now(&mut self, goal: Goal) -> Literal {
        let normal = &self.terms.normal;
        match goal {
            Goal::State(id) => self.writer.state(normal, id),
            Goal::Run(path) => self.writer.path(normal, normal.path(path)),
        }
    }

    pub fn all_now(&mut self, goals: &Goals) -> Vec<Literal> {
        goals.iter().map(|goal| self.now(goal)).collect()
    }

    /// The literal that says that all successors satisfy `state`.
    pub fn in_all_successors(&mut self, state: Literal) -> Proved<Literal> {
        let next = self.writer.checker.next(state);
        self.writer.once(Step::Sure, next)?;
        Ok(self.writer.checker.probability(next, Threshold::CERTAIN))
    }

    /// Makes it a fact that the goals do not hold together, now or in the next step.
    pub fn rule_out(&mut self, goals: &Goals) -> Proved {
        let clause: Vec<_> = self.all_now(goals).into_iter().map(|a| !a).collect();
        self.writer.establish(&clause)?;
        self.writer.shift(&clause)
    }

    /// Where `reason` implies that the next state satisfies `state`, all successors do.
    pub fn pass_to_all(&mut self, reason: Literal, state: Literal) -> Proved {
        let next = self.writer.checker.next(state);
        self.writer.ensure(&[reason], next)
    }

    fn unique(&mut self, term: TermId, always: TermId) -> Proved {
        let [term, always] = [term, always].map(|id| self.now(Goal::State(id)));
        let (initial, checker) = (self.writer.initial(), &mut self.writer.checker);
        let (agrees, _) = checker.claim(always).map_err(Rejected::NoProof)?;
        let other = checker.all([initial, !term]);
        let differs = checker.eventually(other);
        self.writer.once(Step::Unique, term)?;
        self.writer.within(!agrees, differs)?;
        self.writer.ensure(&[initial, term], agrees)
    }

    fn inference(&mut self, inference: Inference) -> Proved {
        match inference {
            Inference::Unrolled(Goal::State(bound)) => self.unroll_bound(bound),
            Inference::Unrolled(Goal::Run(path)) => self.unroll_run(path),
            Inference::Unfolded(bound) => self.writer.unfold_bound(&mut self.terms.normal, bound),
            Inference::Filter(id) => {
                let filter = self.now(Goal::State(id));
                self.pass_to_all(filter, filter)
            }
            Inference::Ordered(strong, weak) => self.order(strong, weak),
            Inference::Impossible(goals) => self.rule_out(&goals),
            Inference::Stuck(sets) => self.stuck(sets),
            Inference::Typical(path) => {
                let event = self.now(Goal::Run(path));
                self.writer.once(Step::Sure, !event)
            }
            Inference::Improbable(states, path) => {
                let (guard, event) = (self.all_now(&states), self.now(Goal::Run(path)));
                self.writer.ensure(&guard, !event)
            }
            Inference::Bottom(terms, path) => self.bottom(&terms, path),
            Inference::Unique(term, always) => self.unique(term, always),
            Inference::Conflict(conflict) => self.conflict(&conflict),
        }
    }
}
