//! Puts the proof that a formula implies its translation before a refutation of the translation.

use pctl_ast::Stop;
use pctl_proof::Certificate;
use pctl_proof::format::{Checker, Follower, Literal, Step, Threshold, steps};

use super::{Proved, Writer};

/// A part of a proof that was noted for later. What follows by logic alone is left out.
#[derive(Clone)]
pub enum Command {
    Apply(Step),
    Establish(Vec<Literal>),
    Shift(Vec<Literal>),
    /// The first until or release implies the second.
    Within(Literal, Literal),
    /// The first filter implies the second, or the negation of the first that of the second.
    Filter(Literal, Literal),
    /// Under the guard the first event implies the second, so its bound does too.
    Weaken(Vec<Literal>, [Literal; 2], Threshold),
    /// The event meets the second threshold if it meets the first.
    Lower(Literal, [Threshold; 2]),
    /// The invariant rules the until out.
    Induct(Literal, Literal),
    Follow(Literal, Vec<Follower>),
}

pub fn prefix(
    mut checker: Checker,
    script: Vec<Command>,
    rest: &Certificate,
    stop: &Stop,
) -> Proved<Certificate> {
    checker.stop = stop.clone();
    let mut writer = Writer::after(checker, stop);
    script
        .into_iter()
        .try_for_each(|command| writer.obey(command))?;
    let mut literals: Vec<Literal> = Vec::new();
    let renumber = |literals: &[Literal], own: &mut Literal| {
        *own = literals[own.index()].signed_by(*own);
    };
    for mut term in rest.terms.iter().cloned() {
        (term.operands_mut().into_iter()).for_each(|it| renumber(&literals, it));
        literals.push(writer.checker.declare(term));
    }
    for mut step in steps(rest).iter().cloned() {
        (step.literals_mut().into_iter()).for_each(|it| renumber(&literals, it));
        writer.apply(step)?;
    }
    writer.finish()
}

impl Writer {
    fn obey(&mut self, command: Command) -> Proved {
        match command {
            Command::Apply(step @ Step::Lasso(_)) => {
                // What the writer remembers is of the chain before.
                (self.solver, self.applied) = Default::default();
                self.apply(step)
            }
            Command::Apply(step) => self.apply(step),
            Command::Establish(clause) => self.establish(&clause),
            Command::Shift(clause) => self.shift(&clause),
            Command::Within(narrow, wide) => self.within(narrow, wide),
            Command::Filter(strong, weak) => {
                self.once(Step::Filter, strong.unsigned())?;
                self.once(Step::Filter, weak.unsigned())?;
                match strong.is_negated() {
                    true => self.introduce_filter(!weak, !strong),
                    false => self.introduce_filter(strong, weak),
                }
            }
            Command::Weaken(guard, [strong, weak], least) => {
                self.weaken(&guard, (strong, &least), (weak, &least))
            }
            Command::Lower(event, [high, low]) => self.weaken(&[], (event, &high), (event, &low)),
            Command::Induct(invariant, until) => self.induct(invariant, until),
            Command::Follow(event, states) => {
                let duties = self.checker.duties(event, &states);
                for clause in duties.map_err(pctl_proof::Rejected::NoProof)? {
                    self.derive(&clause)?;
                }
                self.apply(Step::Follow { event, states })
            }
        }
    }
}
