//! What only the end of a run decides needs no monitor, as the bottom component shows it.
//!
//! Almost surely, an event that lasts once it holds comes true just if a state is reached where it is
//! certain. So `F G a` is `F P>=1 [ G a ]`. That goes for all that ignores the start of a run, such as
//! `G F a => G F b`.

use pctl_proof::format::{Literal, Step, Term, Threshold, Until};

use super::shape::Shape;
use super::{Aim, Role, Translator, deep};
use crate::certificate::Command;

/// Whether an event implies itself one step later, and whether it follows from that.
#[derive(Clone, Copy)]
pub struct Drift {
    lasts: bool,
    is_eventual: bool,
}

impl Translator {
    /// An event that is equivalent unless the aim is `Untimed`, with the proof that this one implies it.
    pub(super) fn settled(&mut self, event: Literal, is_certain: bool) -> Literal {
        let key = (Role::Settled(is_certain), event);
        if self.terms.is_state(event) {
            return event;
        } else if let Some(&known) = self.known.get(&key) {
            return known;
        }
        if let Some(wider) = self.untimed(event) {
            self.script.push(Command::Within(event, wider));
            let image = self.settled(wider, is_certain);
            return self.approximate(image);
        }
        let Drift { lasts, is_eventual } = self.drift(event);
        let image = deep(|| match Shape::of(event, &self.terms) {
            Shape::Until(it) if is_open(it, Literal::TRUE) && lasts => {
                self.reaches_certainty(it.goal)
            }
            _ if lasts && is_eventual && !is_certain => {
                let ever = self.terms.eventually(event);
                self.script.push(Command::Apply(Step::Unfold(ever)));
                self.reaches_certainty(event)
            }
            Shape::All(parts) => {
                let parts = Vec::from_iter(parts.iter().map(|&it| self.settled(it, is_certain)));
                self.terms.all(parts)
            }
            Shape::Any(parts) => {
                let parts = self.with_weak_untils(parts);
                let parts = Vec::from_iter(parts.iter().map(|&it| self.settled(it, is_certain)));
                self.terms.any(parts)
            }
            _ => (self.lift(event, |own, it| Ok(own.settled(it, is_certain))))
                .expect("no operand fails"),
        });
        self.known.insert(key, image);
        image
    }

    /// `(a U b) | G a` is `a W b`, which never has to be watched.
    fn with_weak_untils(&mut self, mut parts: Vec<Literal>) -> Vec<Literal> {
        for until in parts.clone() {
            let sides = self.terms.until(until).ok();
            let Some(sides) = sides.filter(|it| is_open(*it, it.hold)) else {
                continue;
            };
            let always = !self.terms.eventually(!sides.hold);
            if parts.contains(&always) {
                let weak = self.waiting(sides.hold, sides.goal, false);
                self.script.extend([
                    Command::Apply(Step::Unfold(until)),
                    Command::Induct(until, !weak),
                    Command::Within(always, weak),
                ]);
                parts.retain(|&it| it != until && it != always);
                parts.push(weak);
            }
        }
        parts
    }

    /// An until without its late end, or a release that ends early, if that is the aim.
    fn untimed(&mut self, event: Literal) -> Option<Literal> {
        let Term::Until(mut until) = *self.terms.term(event) else {
            return None;
        };
        let end = until.first.max(Aim::UNTIMED_STEPS);
        (until.last).filter(|&last| last > end && self.aim == Aim::Untimed)?;
        until.last = event.is_negated().then_some(end);
        let own = self.terms.declare(Term::Until(until));
        Some(own.signed_by(event))
    }

    fn reaches_certainty(&mut self, event: Literal) -> Literal {
        self.prove_lasting(event);
        self.script.push(Command::Apply(Step::Settle(event)));
        let certain = self.terms.probability(event, Threshold::CERTAIN);
        self.terms.eventually(certain)
    }

    fn drift(&mut self, event: Literal) -> Drift {
        if let Some(&known) = self.drifts.get(&event) {
            return known;
        }
        let (lasts, is_eventual) = deep(|| match Shape::of(event, &self.terms) {
            _ if self.terms.is_state(event) => (false, false),
            Shape::All(parts) | Shape::Any(parts) => (
                parts.iter().all(|&it| self.drift(it).lasts),
                parts.iter().all(|&it| self.drift(it).is_eventual),
            ),
            Shape::Until(it) if is_open(it, Literal::TRUE) => (self.drift(it.goal).lasts, true),
            Shape::Release(it) if is_open(it, Literal::FALSE) => {
                (true, self.drift(it.goal).is_eventual)
            }
            _ => (false, false),
        });
        *self
            .drifts
            .entry(event)
            .or_insert(Drift { lasts, is_eventual })
    }

    fn prove_lasting(&mut self, event: Literal) {
        if self.known.insert((Role::Lasting, event), event).is_some() {
            return;
        }
        let unfold = Command::Apply(Step::Unfold(event.unsigned()));
        let (parts, clauses) = match Shape::of(event, &self.terms) {
            Shape::All(parts) => {
                let clause = parts.iter().map(|&it| !it).chain([event]).collect();
                (parts, vec![clause])
            }
            Shape::Any(parts) => (
                parts.clone(),
                parts.iter().map(|&it| vec![!it, event]).collect(),
            ),
            Shape::Until(it) => {
                self.script.push(unfold);
                (vec![it.goal], vec![vec![!it.goal, event]])
            }
            _ => {
                self.script.push(unfold);
                Default::default()
            }
        };
        (parts.into_iter()).for_each(|part| deep(|| self.prove_lasting(part)));
        self.script.extend(clauses.into_iter().map(Command::Shift));
        let next = self.terms.next(event);
        self.script.push(Command::Establish(vec![!event, next]));
    }
}

/// Whether it is `F` or `G` with no step bound, given the left side that these have.
fn is_open(until: Until, hold: Literal) -> bool {
    (until.hold, until.first, until.last) == (hold, 0, None)
}
