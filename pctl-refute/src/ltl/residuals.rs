//! Progression (Bacchus and Kabanza, 2000): what an LTL formula asks of the first state, and what is
//! left of it for the next.
//!
//! A residual is a set of clauses over state terms and temporal operators, none of which implies
//! another. `F<=3 b` implies `F<=5 b`, so `G (a => F<=k b)` has about `k` residuals and not `2^k`.
//!
//! Progression alone never notices that a goal is put off for ever. A *watchful* one also asks for
//! `P>0 [ F b ]` wherever `a U b` waits. That holds almost surely if the until does. And a run of a
//! finite chain on which it holds for ever ends in a bottom component where `b` has a chance, and so
//! almost surely meets `b`. Hence a run that a watchful progression never rejects has the event.

use pctl_proof::format::{Checker, Literal, Step, Term, Until};

use super::shape::{Shape, release};
use super::{STEPS_PER_TRANSITION, Translated, Translator, deep};
use crate::certificate::Command;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Item {
    /// A state term, or an until that must keep a chance.
    Now(Literal),
    /// Of the run from the next state on.
    Later(Literal),
}

/// With no clause it is true, and with an empty one false.
pub type Clauses = Vec<Vec<Item>>;

/// The same over terms, of the run from the state at hand.
pub type Residual = Vec<Vec<Literal>>;

/// One kind of state, and what it leaves of some formulas.
#[derive(Clone, Default)]
pub struct Edge {
    /// The conditions of PCTL that tell it from the other kinds.
    pub guard: Vec<Literal>,
    /// What follows from those, and what the checker needs to see the residuals.
    pub failed: Vec<Literal>,
    pub to: Vec<Residual>,
}

impl Edge {
    pub fn cube(&self) -> Vec<Literal> {
        [&self.guard[..], &self.failed].concat()
    }
}

pub fn is_false<T>(clauses: &[Vec<T>]) -> bool {
    clauses.iter().any(Vec::is_empty)
}

pub fn is_live(residual: &Residual) -> bool {
    !residual.is_empty() && !is_false(residual)
}

impl Translator {
    pub(super) fn unfold(&mut self, residual: &Residual, watchful: bool) -> Translated<Clauses> {
        let mut all = Vec::new();
        for clause in residual {
            all.append(&mut self.unfold_any(clause, Some(watchful))?);
        }
        self.minimised(all)
    }

    fn unfold_any(&mut self, parts: &[Literal], now: Option<bool>) -> Translated<Clauses> {
        let mut any = vec![Vec::new()];
        for &part in parts {
            let part = self.unfold_all(&[part], now)?;
            any = self.either(&any, &part)?;
        }
        Ok(any)
    }

    fn unfold_all(&mut self, parts: &[Literal], now: Option<bool>) -> Translated<Clauses> {
        let mut all = Vec::new();
        for &part in parts {
            all.append(&mut deep(|| self.unfold_one(part, now))?);
        }
        self.minimised(all)
    }

    /// `now` says whether to be watchful. Without it the term is of the next state, and stays folded.
    fn unfold_one(&mut self, literal: Literal, now: Option<bool>) -> Translated<Clauses> {
        self.spend(10)?;
        let item = |item| vec![vec![item]];
        let is_constant = literal.index() == Literal::TRUE.index();
        let is_whole = self.terms.is_state(literal) && !is_constant;
        Ok(match (Shape::of(literal, &self.terms), now) {
            (_, Some(_)) if is_whole => item(Item::Now(literal)),
            (Shape::All(parts), _) if !is_whole => self.unfold_all(&parts, now)?,
            (Shape::Any(parts), _) if !is_whole => self.unfold_any(&parts, now)?,
            (Shape::Next(a), Some(_)) => self.unfold_all(&[a], None)?,
            (Shape::Until(until), Some(watchful)) => {
                let Some(rest) = until.rest() else {
                    return self.unfold_all(&[until.goal], now);
                };
                let mut waits = self.unfold_all(&[until.hold], now)?;
                waits.push(vec![Item::Later(self.terms.declare(Term::Until(rest)))]);
                waits.extend((watchful && until.last.is_none()).then(|| vec![Item::Now(literal)]));
                let met = self.unfold_all(&[goal_now(until, Literal::FALSE)], now)?;
                self.either(&met, &waits)?
            }
            (Shape::Release(sides), Some(_)) => {
                let mut all = self.unfold_all(&[goal_now(sides, Literal::TRUE)], now)?;
                if let Some(rest) = sides.rest() {
                    let released = self.unfold_all(&[sides.hold], now)?;
                    let rest = item(Item::Later(release(rest, &mut self.terms)));
                    all.append(&mut self.either(&released, &rest)?);
                }
                all
            }
            _ => item(Item::Later(literal)),
        })
    }

    fn either(&mut self, left: &Clauses, right: &Clauses) -> Translated<Clauses> {
        let mut clauses = Vec::new();
        for (a, b) in itertools::iproduct!(left, right) {
            self.spend(10 + a.len() * b.len())?;
            let terms = &self.terms;
            let is_needed = |item: &&Item, others: &[Item]| {
                !others
                    .iter()
                    .any(|other| other != *item && implies(**item, *other, terms))
            };
            let mut clause = Vec::from_iter(a.iter().filter(|it| is_needed(it, b)).copied());
            clause.extend(b.iter().filter(|it| is_needed(it, a)));
            clause.sort_unstable();
            clause.dedup();
            let opposite = |item: &Item| match *item {
                Item::Now(it) => Item::Now(!it),
                Item::Later(it) => Item::Later(!it),
            };
            if !a.iter().any(|item| b.contains(&opposite(item))) {
                clauses.push(clause);
            }
        }
        self.minimised(clauses)
    }

    fn minimised(&mut self, mut clauses: Clauses) -> Translated<Clauses> {
        clauses.sort_unstable();
        clauses.dedup();
        self.spend(clauses.len() * clauses.iter().map(Vec::len).sum::<usize>() / 4)?;
        let entails = |a: &[Item], b: &[Item]| {
            (a.iter()).all(|&x| b.iter().any(|&y| implies(x, y, &self.terms)))
        };
        let is_needed = |b: &&Vec<Item>| !clauses.iter().any(|a| a != *b && entails(a, b));
        Ok(clauses.iter().filter(is_needed).cloned().collect())
    }

    /// The condition of PCTL that an [`Item::Now`] implies.
    pub(super) fn condition(&mut self, literal: Literal) -> Translated {
        match self.terms.until(literal) {
            Ok(until) => {
                let reaches = self.terms.eventually(until.goal);
                self.script.push(Command::Within(literal, reaches));
                self.possible(reaches)
            }
            Err(_) => Ok(self.state(literal)),
        }
    }

    /// Splits the states by Shannon's expansion, until nothing is asked of them any more.
    pub(super) fn edges(&mut self, formulas: Vec<Clauses>) -> Translated<Vec<Edge>> {
        let (mut edges, mut pending) = (Vec::new(), vec![(Edge::default(), formulas)]);
        while let Some((mut edge, formulas)) = pending.pop() {
            let asked = formulas.iter().flatten().flatten().min();
            let Some(&asked @ Item::Now(literal)) = asked else {
                self.spend(STEPS_PER_TRANSITION)?;
                edge.to = formulas
                    .iter()
                    .map(|it| it.iter().map(|it| later(it)).collect())
                    .collect();
                edges.push(edge);
                continue;
            };
            let condition = self.condition(literal)?;
            let mut answers = vec![!condition, condition];
            answers.retain(|&it| self.is_possible([&edge.guard[..], &[it]].concat()));
            for &answer in &answers {
                let (mut edge, mut rests) = (edge.clone(), Vec::new());
                edge.guard.extend((answers.len() > 1).then_some(answer));
                edge.failed
                    .extend((answer != condition).then_some(!literal));
                for mut clauses in formulas.clone() {
                    clauses.retain(|clause| answer != condition || !clause.contains(&asked));
                    (clauses.iter_mut()).for_each(|clause| clause.retain(|it| *it != asked));
                    rests.push(self.minimised(clauses)?);
                }
                pending.push((edge, rests));
            }
        }
        Ok(edges)
    }

    /// Returns the term of `to`, and proves it of the next step where `from` and the cube hold.
    pub(super) fn progress(
        &mut self,
        from: &Residual,
        cube: Vec<Literal>,
        to: &Residual,
    ) -> Literal {
        let (from, literal, to) = (from.clone(), self.terms.conjunction(to), to.clone());
        self.script
            .push(Command::Apply(Step::Progress { from, cube, to }));
        literal
    }
}

pub fn later(clause: &[Item]) -> Vec<Literal> {
    let literal = |item: &Item| match *item {
        Item::Now(_) => None,
        Item::Later(it) => Some(it),
    };
    clause.iter().filter_map(literal).collect()
}

fn goal_now(until: Until, otherwise: Literal) -> Literal {
    if until.first == 0 {
        until.goal
    } else {
        otherwise
    }
}

fn implies(a: Item, b: Item, terms: &Checker) -> bool {
    a == b || matches!((a, b), (Item::Later(a), Item::Later(b)) if terms.is_narrower(a, b))
}
