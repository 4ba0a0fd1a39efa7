//! A term with its negation pushed one operator down.

use pctl_proof::format::{Checker, Literal, Term, Until};
use rustc_hash::FxHashSet;

pub enum Shape {
    All(Vec<Literal>),
    Any(Vec<Literal>),
    Next(Literal),
    Until(Until),
    /// `hold R goal`
    Release(Until),
    /// A state term that is no connective.
    Other,
}

impl Shape {
    pub fn of(literal: Literal, terms: &Checker) -> Self {
        match (terms.term(literal), literal.is_negated()) {
            (Term::And(parts), false) => Self::All(parts.clone()),
            (Term::And(parts), true) => Self::Any(parts.iter().map(|&it| !it).collect()),
            (Term::Next(a), false) => Self::Next(*a),
            (Term::Next(a), true) => Self::Next(!*a),
            (Term::Until(until), false) => Self::Until(*until),
            (Term::Until(until), true) => Self::Release(dual(*until)),
            _ => Self::Other,
        }
    }

    pub fn operands(&self) -> Vec<Literal> {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.clone(),
            Self::Next(a) => vec![*a],
            Self::Until(it) | Self::Release(it) => vec![it.hold, it.goal],
            Self::Other => Vec::new(),
        }
    }
}

pub fn release(sides: Until, terms: &mut Checker) -> Literal {
    !terms.declare(Term::Until(dual(sides)))
}

fn dual(until: Until) -> Until {
    Until {
        hold: !until.hold,
        goal: !until.goal,
        ..until
    }
}

/// Whether a run that has the event shows so in finitely many steps, because no release is endless.
pub fn is_cosafe(event: Literal, terms: &Checker) -> bool {
    let (mut pending, mut seen) = (vec![event], FxHashSet::default());
    while let Some(literal) = pending.pop() {
        if terms.is_state(literal) || !seen.insert(literal) {
            continue;
        }
        match Shape::of(literal, terms) {
            Shape::Release(Until { last: None, .. }) => return false,
            shape => pending.extend(shape.operands()),
        }
    }
    true
}
