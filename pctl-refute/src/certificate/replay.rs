//! Proves the clauses of an elimination again, with each variable read as a term of the checker.
//!
//! A run goal becomes its path. "In all successors" becomes `P>=1 [ X … ]`, which implies `X …`.

use pctl_ast::normal::{Proposition, Term};
use pctl_ast::{Formula, Stop};
use pctl_proof::Certificate;
use pctl_proof::format::{Literal, Step, Threshold};

use super::{Proved, Writer};
use crate::goal::{Goal, Goals};
use crate::invariants::literal;
use crate::trace::{Event, Trace};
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

    fn event(&mut self, event: Event) -> Proved {
        match event {
            Event::Unrolled(Goal::State(bound)) => self.unroll_bound(bound),
            Event::Unrolled(Goal::Run(path)) => self.unroll_run(path),
            Event::Filter(id) => {
                let filter = self.now(Goal::State(id));
                self.pass_to_all(filter, filter)
            }
            Event::Ordered(strong, weak) => self.order(strong, weak),
            Event::Impossible(goals) => self.rule_out(&goals),
            Event::Stuck(sets) => self.stuck(sets),
            Event::Clash(clash) => self.clash(&clash),
        }
    }
}
