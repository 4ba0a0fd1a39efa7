//! Proves the clauses of an elimination again, with each variable read as a term of the checker.
//!
//! A run goal becomes its path. "In all successors" becomes `P>=1 [ X … ]`, which implies `X …`.

use pctl_ast::normal::{Proposition, Term, TermId};
use pctl_ast::{Formula, Stop};
use pctl_proof::format::{Literal, Step, Threshold};
use pctl_proof::{Certificate, Rejected};

use super::{Proved, Writer};
use crate::elimination::goal::{Goal, Goals};
use crate::elimination::trace::{Event, Trace};
use crate::invariants::literal;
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
    for event in trace.events {
        replay.event(event)?;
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

    fn event(&mut self, event: Event) -> Proved {
        match event {
            Event::Unrolled(Goal::State(bound)) => self.unroll_bound(bound),
            Event::Unrolled(Goal::Run(path)) => self.unroll_run(path),
            Event::Unfolded(bound) => self.writer.unfold_bound(&mut self.terms.normal, bound),
            Event::Filter(id) => {
                let filter = self.now(Goal::State(id));
                self.pass_to_all(filter, filter)
            }
            Event::Ordered(strong, weak) => self.order(strong, weak),
            Event::Impossible(goals) => self.rule_out(&goals),
            Event::Stuck(sets) => self.stuck(sets),
            Event::Typical(path) => {
                let event = self.now(Goal::Run(path));
                self.writer.once(Step::Sure, !event)
            }
            Event::Improbable(states, path) => {
                let (guard, event) = (self.all_now(&states), self.now(Goal::Run(path)));
                self.writer.ensure(&guard, !event)
            }
            Event::Bottom(terms, path) => self.bottom(&terms, path),
            Event::Unique(term, always) => self.unique(term, always),
            Event::Clash(clash) => self.clash(&clash),
        }
    }
}
