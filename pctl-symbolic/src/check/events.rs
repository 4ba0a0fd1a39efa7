//! Where state formulas hold, and where events are possible.
//!
//! Some bounds cannot be decided here. So `holds` may give too few states, and never too many. Every
//! operator is monotone, which lets an event err in whichever direction its user can bear.

use pctl_ast::normal::Threshold;
use pctl_ast::{Node, NodeId};
use rustc_hash::FxHashMap;

use super::prophecies::Walk;
use crate::{Board, Bound, Meter, Operator, Part, Set, deep};

/// With more operators that have no last step, all paths are harder to judge than the whole machine.
const MAX_ENDLESS: usize = 4;

pub struct Judge<'a> {
    board: &'a mut Board,
    walk: &'a Walk<'a>,
    meter: &'a Meter,
    known: FxHashMap<Part, Set>,
    possible: FxHashMap<(Vec<Part>, Error), Set>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Error {
    TooFew,
    TooMany,
}

fn negated((id, truth): Part) -> Part {
    (id, !truth)
}

impl<'a> Judge<'a> {
    pub fn new(board: &'a mut Board, walk: &'a Walk<'a>, meter: &'a Meter) -> Self {
        Self {
            board,
            walk,
            meter,
            known: FxHashMap::default(),
            possible: FxHashMap::default(),
        }
    }

    pub fn holds(&mut self, part: Part) -> Set {
        if let Some(known) = self.known.get(&part) {
            return known.clone();
        }
        let meter = self.meter;
        let set = deep(|| match self.board.operator(part) {
            Operator::Plain => self.board.condition(part.0, meter).signed(part.1),
            Operator::All(parts) => meter.all(parts.into_iter().map(|it| self.holds(it))),
            Operator::Any(parts) => meter.any(parts.into_iter().map(|it| self.holds(it))),
            Operator::Chance(bound) => self.meets(bound),
            Operator::Filter | Operator::Next(_) | Operator::Until(..) | Operator::Release(..) => {
                Set::constant(false)
            }
        });
        self.known.insert(part, set.clone());
        set
    }

    fn meets(&mut self, (event, least): Bound) -> Set {
        let (meter, anything) = (self.meter, Set::constant(true));
        if least == Threshold::POSITIVE && self.walk.is_whole {
            return self.is_possible(vec![event], &anything, Error::TooFew);
        }
        let faces = self
            .board
            .faces(&least)
            .into_iter()
            .chain([anything.clone()]);
        let mut excuses = Vec::from_iter(faces.map(|it| (vec![negated(event)], it)));
        let calm = self.board.calm_event(&least);
        excuses.extend(calm.map(|it| (vec![negated(event), (it, true)], anything)));
        let is_sure = |(parts, next)| self.is_possible(parts, &next, Error::TooMany).not();
        meter.any(excuses.into_iter().map(is_sure))
    }

    fn state(&mut self, part: Part, error: Error) -> Set {
        match error {
            Error::TooFew => self.holds(part),
            Error::TooMany => self.holds(negated(part)).not(),
        }
    }

    fn is_state(&self, part: Part) -> bool {
        !self.board.task.formula.is_of_runs(part.0)
    }

    /// Where it has a positive probability that all parts hold, and the next state is in `next`.
    fn is_possible(&mut self, parts: Vec<Part>, next: &Set, error: Error) -> Set {
        let key = next.is_full().then(|| (parts.clone(), error));
        if let Some(known) = key.as_ref().and_then(|it| self.possible.get(it)) {
            return known.clone();
        }
        let (mut pending, mut now) = (parts, Vec::new());
        let (mut seen, mut later, mut open) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(part) = pending.pop() {
            if seen.contains(&part) {
                continue;
            }
            seen.push(part);
            match self.board.operator(part) {
                _ if self.is_state(part) => now.push(self.state(part, error)),
                Operator::All(parts) => pending.extend(parts),
                Operator::Any(parts) if parts.len() == 1 => pending.extend(parts),
                Operator::Next(operand) => later.push((part, operand)),
                _ => open.push(part),
            }
        }
        let (walk, anything, meter) = (self.walk, Set::constant(true), self.meter);
        now.push(deep(|| match open[..] {
            [] if later.is_empty() => anything.clone(),
            [] => {
                let then =
                    self.is_possible(later.iter().map(|it| it.1).collect(), &anything, error);
                walk.before(&meter.and(&then, next), self.board, meter)
            }
            [only] if later.is_empty() && next.is_full() => self.alone(only, error),
            _ => {
                let is_out =
                    |it: &Part| meter.and(&self.alone(*it, error), &walk.states).is_empty();
                if open.iter().any(is_out) {
                    return Set::constant(false);
                }
                open.extend(later.iter().map(|it| it.0));
                self.together(&open, next, error)
            }
        }));
        let set = meter.all(now);
        self.possible.extend(key.map(|key| (key, set.clone())));
        set
    }

    /// The usual fixed points, where the operands allow it.
    fn alone(&mut self, part: Part, error: Error) -> Set {
        let (walk, anything, meter) = (self.walk, Set::constant(true), self.meter);
        match self.board.operator(part) {
            Operator::Any(parts) => meter.any(
                parts
                    .into_iter()
                    .map(|it| self.is_possible(vec![it], &anything, error)),
            ),
            Operator::Until(hold, goal, steps) if self.is_state(hold) => {
                let (hold, goal) = (
                    self.state(hold, error),
                    self.is_possible(vec![goal], &anything, error),
                );
                walk.may_meet([&hold, &goal], steps, self.board, meter)
            }
            Operator::Release(end, body, steps) if self.is_state(end) && self.is_state(body) => {
                let [hold, goal] = [end, body].map(|it| self.state(it, error).not());
                walk.may_miss([&hold, &goal], steps, self.board, meter)
            }
            _ => self.together(&[part], &anything, error),
        }
    }

    fn together(&mut self, parts: &[Part], next: &Set, error: Error) -> Set {
        let formula = &self.board.task.formula;
        let is_endless = |id: &NodeId| matches!(formula.node(*id), Node::Temporal(path) if path.steps().is_some_and(|it| it.last().is_none()));
        let below = formula.used_by(&Vec::from_iter(parts.iter().map(|it| it.0)));
        if !self.walk.is_whole && below.into_iter().filter(is_endless).count() > MAX_ENDLESS {
            return Set::constant(error == Error::TooMany);
        }
        let (mut walk, mut known, meter) = (self.walk.clone(), FxHashMap::default(), self.meter);
        let all = meter.all(
            parts
                .iter()
                .map(|it| self.foretold(*it, error, &mut walk, &mut known)),
        );
        let all = meter.and(&all, &walk.before(next, self.board, meter));
        meter.join(&walk.states, &all, |it| self.board.role(it).is_none())
    }

    /// Refines the walk until its states tell whether the part holds of the run.
    fn foretold(
        &mut self,
        part: Part,
        error: Error,
        walk: &mut Walk,
        known: &mut FxHashMap<Part, Set>,
    ) -> Set {
        if self.is_state(part) {
            return self.state(part, error);
        } else if let Some(set) = known.get(&part) {
            return set.clone();
        } else if let Some(set) = known
            .get(&negated(part))
            .filter(|_| !self.board.has_chance(part.0))
        {
            return set.not();
        }
        let (operator, meter) = (self.board.operator(part), self.meter);
        let mut of = |it| deep(|| self.foretold(it, error, walk, known));
        let set = match operator {
            Operator::All(parts) => meter.all(parts.into_iter().map(of)),
            Operator::Any(parts) => meter.any(parts.into_iter().map(of)),
            Operator::Next(operand) => {
                let operand = of(operand);
                walk.foretell_next(&operand, self.board, meter)
            }
            Operator::Until(hold, goal, steps) => {
                let [hold, goal] = [hold, goal].map(of);
                walk.foretell_until([&hold, &goal], steps, self.board, meter)
            }
            Operator::Release(end, body, steps) => {
                let [hold, goal] = [end, body].map(|it| of(it).not());
                (walk.foretell_until([&hold, &goal], steps, self.board, meter)).not()
            }
            Operator::Plain | Operator::Chance(_) | Operator::Filter => unreachable!("no run"),
        };
        known.insert(part, set.clone());
        set
    }
}
