//! The rules that follow an LTL formula along a run, by what is left of it after each step.

use std::collections::BTreeSet;

use super::probabilities::{Cube, cube};
use crate::checker::{Checked, Checker, require};
use crate::step::Follower;
use crate::term::{Literal, Term, Until};

type Clauses = [Vec<Literal>];

impl Checker {
    pub(crate) fn progress(&mut self, from: &Clauses, given: &[Literal], to: &Clauses) -> Checked {
        self.require_progress(from, given, to)?;
        let (from, to) = (self.conjunction(from), self.conjunction(to));
        let next = self.next(to);
        (self.facts).add(given.iter().map(|&a| !a).chain([!from, next]));
        Ok(())
    }

    /// A run from a state with a mark and its residual keeps to the edges until one ends, and there
    /// the event is settled. If none ends, a release holds.
    ///
    /// For an until one must end. With no endless release in it, the residual holds on some finite
    /// prefix already, if all that reaches past the end counts as false. Each edge keeps that so
    /// with a shorter prefix, and no residual holds on the empty one.
    pub(crate) fn follow(&mut self, event: Literal, states: &[Follower]) -> Checked {
        for duty in self.duties(event, states)? {
            self.stop.check().map_err(|stopped| stopped.to_string())?;
            self.require_fact(&duty, "the edges cover all cases, and keep the event open")?;
        }
        for state in states {
            for (given, to) in &state.edges {
                let to = to.map_or(&[][..], |to| &states[to].residual);
                self.require_progress(&state.residual, given, to)?;
            }
        }
        if !event.is_negated() {
            let mut residuals = states.iter().map(|state| &state.residual);
            require(residuals.all(|it| !it.is_empty()), "a residual is empty")?;
            let all = states.iter().flat_map(|it| it.residual.iter().flatten());
            let is_endless =
                |a: &Literal| matches!(self.term(*a), Term::Until(u) if u.last.is_none());
            let mut negated = self.below(all).into_iter().filter(|a| a.is_negated());
            require(!negated.any(|a| is_endless(&a)), "a release is endless")?;
        }
        for state in states {
            let residual = self.conjunction(&state.residual);
            self.facts.add([!state.mark, !residual, event]);
        }
        Ok(())
    }

    /// The clauses that must follow for the rule `follow`.
    pub fn duties(&mut self, event: Literal, states: &[Follower]) -> Checked<Vec<Vec<Literal>>> {
        let until = self.until(event.unsigned())?;
        require(
            until.first == 0 && until.last.is_none(),
            "the until has a step bound",
        )?;
        let (open, settled) = match event.is_negated() {
            true => (!until.goal, vec![!until.goal, !until.hold]),
            false => (until.hold, vec![until.goal]),
        };
        let mut duties = Vec::new();
        for state in states {
            let unless = [!state.mark, !self.conjunction(&state.residual)];
            let mut cover = unless.to_vec();
            for (given, to) in &state.edges {
                let edge = self.all(given.iter().copied());
                let wanted = match to.map(|to| states.get(to).ok_or("an edge leads to no state")) {
                    Some(to) => vec![open, self.next(to?.mark)],
                    None => settled.clone(),
                };
                duties.extend(
                    wanted
                        .into_iter()
                        .map(|a| vec![unless[0], unless[1], !edge, a]),
                );
                cover.push(edge);
            }
            duties.push(cover);
        }
        Ok(duties)
    }

    pub fn conjunction(&mut self, clauses: &Clauses) -> Literal {
        let parts = Vec::from_iter(clauses.iter().map(|it| self.any(it.iter().copied())));
        self.all(parts)
    }

    /// Whether both are untils, or both releases, and the first implies the second by its range.
    pub fn is_narrower(&self, a: Literal, b: Literal) -> bool {
        matches!(self.term(a), Term::Until(until) if self.implies(*until, a.is_negated(), b))
    }

    fn implies(&self, own: Until, is_negated: bool, other: Literal) -> bool {
        let (&Term::Until(until), true) = (self.term(other), other.is_negated() == is_negated)
        else {
            return false;
        };
        let (a, b) = if is_negated {
            (until, own)
        } else {
            (own, until)
        };
        (a.hold, a.goal) == (b.hold, b.goal) && b.first <= a.first && a.end() <= b.end()
    }

    /// If a clause of `to` were false from the next step on, one of `from` would be false now.
    fn require_progress(&self, from: &Clauses, given: &[Literal], to: &Clauses) -> Checked {
        let (terms, given) = (self.below(from.iter().flatten()), cube(given));
        for clause in to {
            self.stop.check().map_err(|stopped| stopped.to_string())?;
            let failed = self.failing(&terms, &given, clause);
            let fails = from
                .iter()
                .any(|own| own.iter().all(|a| failed.contains(a)));
            require(fails, "a residual does not follow from the one before")?;
        }
        Ok(())
    }

    /// Those of `terms` that are false under `given`, if all of `clause` is false from the next step on.
    fn failing(&self, terms: &[Literal], given: &Cube, clause: &[Literal]) -> Cube {
        let (mut now, mut next) = (Cube::default(), Cube::default());
        for &term in terms {
            let signed = |a: &Literal| a.signed_by(term);
            let is_out = |until| {
                clause
                    .iter()
                    .any(|&b| self.implies(until, term.is_negated(), b))
            };
            let (fails_now, fails_next) = match (self.term(term), term.is_negated()) {
                (Term::And(parts), is_or) => {
                    let fails = |set: &Cube| match is_or {
                        true => parts.iter().all(|a| set.contains(&!*a)),
                        false => parts.iter().any(|a| set.contains(a)),
                    };
                    (fails(&now), fails(&next))
                }
                (Term::Next(a), _) => (next.contains(&signed(a)), false),
                (Term::Until(until), is_release) => {
                    let [hold, goal] = [&until.hold, &until.goal].map(|a| now.contains(&signed(a)));
                    let (is_due, rest) = (until.first == 0, until.rest().map(is_out));
                    let fails = match is_release {
                        true => is_due && goal || hold && rest == Some(true),
                        false => (!is_due || goal) && (hold || rest != Some(false)),
                    };
                    (fails, is_out(*until))
                }
                _ => (false, false),
            };
            now.extend((fails_now || given.contains(&!term)).then_some(term));
            next.extend((fails_next || clause.contains(&term)).then_some(term));
        }
        now
    }

    /// The literals and their operands down to the state terms, with negation pushed inward and
    /// operands first.
    fn below<'a>(&self, roots: impl Iterator<Item = &'a Literal>) -> Vec<Literal> {
        let (mut pending, mut seen) = (Vec::from_iter(roots.copied()), BTreeSet::new());
        while let Some(literal) = pending.pop() {
            if seen.insert((literal.index(), literal)) && !self.is_state(literal) {
                let operands = self.term(literal).operands().into_iter();
                pending.extend(operands.map(|a| a.signed_by(literal)));
            }
        }
        seen.into_iter().map(|(_, literal)| literal).collect()
    }
}
