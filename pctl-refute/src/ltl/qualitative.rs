//! Bounds of 1 and 0 on LTL. Each is a property of a state, so their translation keeps sizes.

use pctl_proof::format::{Follower, Literal, Step, Term, Threshold, Until};

use super::needs::Need;
use super::residuals::{Item, later};
use super::shape::{Shape, is_cosafe, release};
use super::{Aim, Obstacle, Role, STEPS_PER_TRANSITION, Translated, Translator, deep};
use crate::certificate::Command;

impl Translator {
    /// The image of `P>=1` on a clause.
    ///
    /// A conjunction is almost sure just if each part is, and `X φ` just if `φ` is in all successors.
    /// So each clause of the progression must be met now, or else its rest be almost sure in all
    /// successors. The progression is watchful, so the greatest solution is the right one, and a label
    /// that only implies its demands can close each circle.
    pub(super) fn sure(&mut self, clause: Vec<Literal>) -> Translated {
        let event = self.terms.any(clause.clone());
        let (key, certain) = ((Role::Sure, event), &Threshold::CERTAIN);
        let claim = self.terms.probability(event, certain.clone());
        if self.terms.is_state(event) {
            return Ok(self.state(event));
        } else if let Some(&image) = self.known.get(&key) {
            return Ok(image);
        } else if !self.open.insert(key) {
            return Ok(self.label(claim));
        }
        let demands = deep(|| self.demands(vec![clause], event));
        self.open.remove(&key);
        let label = self.known.get(&(Role::Label, claim)).copied();
        let mut image = demands.inspect_err(|_| {
            // Its label stands in images that stay known, so it must not claim more than is checked.
            self.invariants.extend(
                label
                    .filter(|_| matches!(self.aim, Aim::Models(_)))
                    .map(|it| !it),
            );
        })?;
        self.script.push(Command::Establish(vec![!claim, image]));
        if let Some(label) = label {
            self.require(vec![!label, image]);
            image = label;
        }
        self.known.insert(key, image);
        Ok(image)
    }

    fn demands(&mut self, from: Vec<Vec<Literal>>, event: Literal) -> Translated {
        let mut demands = Vec::new();
        for clause in self.unfold(&from, true)? {
            self.spend(STEPS_PER_TRANSITION)?;
            let (mut cube, mut unmet) = (Vec::new(), Vec::new());
            for item in &clause {
                if let Item::Now(literal) = *item {
                    cube.push(!literal);
                    unmet.push(!self.condition(literal)?);
                }
            }
            let rest = self.progress(&from, cube, &vec![later(&clause)]);
            let next = self.terms.next(rest);
            let mut demand = self.weaken(&unmet, [event, next], &Threshold::CERTAIN);
            if !self.terms.is_state(rest) {
                self.script.push(Command::Apply(Step::Mean(demand)));
            }
            let there = self.terms.probability(rest, Threshold::CERTAIN);
            let image = self.sure(later(&clause))?;
            if image != rest {
                let sure = Command::Apply(Step::Sure(next));
                self.script
                    .extend([sure, Command::Shift(vec![!there, image])]);
                let next = self.terms.next(image);
                demand = self.ensure(&[demand], next);
            }
            demands.push(self.any(unmet.iter().map(|&it| !it).chain([demand])));
        }
        Ok(self.all(demands))
    }

    /// The image of `P>0` on an event.
    pub(super) fn possible_at_all(&mut self, event: Literal) -> Translated {
        let image = self.possible(event)?;
        Ok(self.weaken(&[], [event, image], &Threshold::POSITIVE))
    }

    /// The same, with the proof that almost every run that has the event starts in a state with it.
    pub(super) fn possible(&mut self, event: Literal) -> Translated {
        let key = (Role::Possible, event);
        if self.terms.is_state(event) {
            return Ok(self.state(event));
        } else if let Some(&image) = self.known.get(&key) {
            return Ok(image);
        } else if !self.open.insert(key) {
            return Err(Obstacle::Cycle(event));
        }
        let image = deep(|| self.first_steps(event));
        self.open.remove(&key);
        let image = match image {
            Err(Obstacle::Cycle(start)) if start == event && self.aim == Aim::Sizes => {
                self.approximate(Literal::TRUE)
            }
            Err(Obstacle::Cycle(start)) if start == event => {
                self.chance(event);
                self.monitored(event, &Threshold::POSITIVE, Need::ALWAYS)?
            }
            other => other?,
        };
        self.script.push(Command::Establish(vec![!event, image]));
        self.known.insert(key, image);
        Ok(image)
    }

    /// Finitely many steps have a positive probability. So the rest has a chance after them just if
    /// it has one from the state that they end in.
    fn first_steps(&mut self, event: Literal) -> Translated {
        let is_state = |it| self.terms.is_state(it);
        let lifted = match Shape::of(event, &self.terms) {
            Shape::Any(parts) => {
                let parts = parts.into_iter().map(|it| self.possible(it));
                return parts.collect::<Translated<Vec<_>>>().map(|it| self.any(it));
            }
            Shape::Next(_) => self.lift(event, Self::possible)?,
            Shape::Until(it) if is_state(it.hold) => self.lift(event, Self::possible)?,
            Shape::Release(it) if is_state(it.hold) && is_state(it.goal) => {
                self.lift(event, Self::possible)?
            }
            _ => self.stay_or_leave(event)?,
        };
        Ok(self.chance(lifted))
    }

    /// That the residual stays as it is, until a step leaves another that has a chance.
    fn stay_or_leave(&mut self, event: Literal) -> Translated {
        let (from, must_end) = (vec![vec![event]], is_cosafe(event, &self.terms));
        let clauses = self.unfold(&from, !must_end)?;
        let (mut stays, mut exits, mut edges) = (Vec::new(), Vec::new(), Vec::new());
        let mut state = Follower {
            mark: Literal::TRUE,
            residual: from.clone(),
            edges: Vec::new(),
        };
        for edge in self.edges(vec![clauses])? {
            let rest = self.progress(&from, edge.cube(), &edge.to[0]);
            let guard = self.all(edge.guard.clone());
            if rest == event {
                stays.push(guard);
                state.residual.clone_from(&edge.to[0]);
            } else {
                let next = self.terms.next(rest);
                let next = self.possible(next)?;
                exits.push(self.all([guard, next]));
            }
            edges.push((edge.cube(), (rest == event).then_some(0)));
        }
        let (stay, exit) = (self.any(stays), self.any(exits));
        let lifted = self.waiting(stay, exit, must_end);
        state.edges = edges;
        self.script.push(Command::Follow(lifted, vec![state]));
        Ok(lifted)
    }

    /// `hold U goal`, or else `hold W goal`.
    pub(super) fn waiting(&mut self, hold: Literal, goal: Literal, must_end: bool) -> Literal {
        let sides = |hold, goal| Until {
            hold,
            goal,
            first: 0,
            last: None,
        };
        match must_end {
            true => self.terms.declare(Term::Until(sides(hold, goal))),
            false => release(sides(goal, self.any([hold, goal])), &mut self.terms),
        }
    }

    /// Returns `P>0 [ event ]`, and proves that the event implies it.
    pub(super) fn chance(&mut self, event: Literal) -> Literal {
        self.script.push(Command::Apply(Step::Sure(!event)));
        self.terms.probability(event, Threshold::POSITIVE)
    }
}
