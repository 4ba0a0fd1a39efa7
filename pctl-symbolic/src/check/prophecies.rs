//! The graph of a machine, refined by what each run will do (Courcoubetis and Yannakakis, 1995).
//!
//! A prophecy is a bit of a state that tells a fact about the rest of its run, and that the next state
//! decides. Keep the states whose prophecies have a positive probability. They are again the graph of a
//! Markov chain with the same runs, in which one more operator is a condition on states.

use std::collections::BTreeSet;

use pctl_ast::Steps;

use crate::board::PLACES;
use crate::sets::VARIABLES;
use crate::{Board, Halt, Meter, Set, Stepper, Var, bits_for};

#[derive(Clone)]
pub struct Walk<'a> {
    pub states: Set,
    /// The states, with what they make of the prophecies before them, in the places for next values.
    links: Set,
    prophecies: BTreeSet<Var>,
    stepper: &'a Stepper,
    /// If not, it has more steps than the machine, and only what holds on all its paths is known.
    pub is_whole: bool,
}

impl<'a> Walk<'a> {
    pub fn new(states: &Set, stepper: &'a Stepper, is_whole: bool) -> Self {
        Self {
            states: states.clone(),
            links: states.clone(),
            prophecies: BTreeSet::new(),
            stepper,
            is_whole,
        }
    }

    /// What has a successor in `set`.
    pub fn before(&self, set: &Set, board: &Board, meter: &Meter) -> Set {
        let is_own = |var| board.is_move(var) || self.prophecies.contains(&var);
        let entered = meter.join(&self.links, set, is_own);
        self.stepper
            .before(&entered.renamed(|var| var - var % 2), meter)
    }

    /// Where `hold U goal` has a positive probability.
    pub fn may_meet(
        &self,
        [hold, goal]: [&Set; 2],
        steps: Steps,
        board: &Board,
        meter: &Meter,
    ) -> Set {
        let step = |set: &Set| meter.and(hold, &self.before(set, board, meter));
        let span = steps.last().map(|it| it - steps.first());
        let due = meter.repeat(span, goal.clone(), |set| meter.or(goal, &step(set)));
        meter.repeat(Some(steps.first()), due, step)
    }

    /// Where its negation has. Without a last step, almost every such run reaches a state from
    /// which it cannot be met.
    pub fn may_miss(
        &self,
        [hold, goal]: [&Set; 2],
        steps: Steps,
        board: &Board,
        meter: &Meter,
    ) -> Set {
        let step = |set: &Set| meter.or(&hold.not(), &self.before(set, board, meter));
        let due = match steps.last() {
            None if self.is_whole => {
                let lost = self
                    .may_meet([hold, goal], Steps::UNBOUNDED, board, meter)
                    .not();
                self.may_meet([&goal.not(), &lost], Steps::UNBOUNDED, board, meter)
            }
            last => {
                let span = last.map(|it| it - steps.first());
                meter.repeat(span, goal.not(), |set| meter.without(&step(set), goal))
            }
        };
        meter.repeat(Some(steps.first()), due, step)
    }

    pub fn foretell_next(&mut self, operand: &Set, board: &Board, meter: &Meter) -> Set {
        let var = self.reserve(operand, meter);
        self.link(
            &[(var, operand.clone())],
            &Set::constant(true),
            board,
            meter,
        );
        Set::var(var)
    }

    pub fn foretell_until(
        &mut self,
        sides @ [hold, goal]: [&Set; 2],
        steps: Steps,
        board: &Board,
        meter: &Meter,
    ) -> Set {
        let mut value = match steps.last() {
            Some(last) => self.count(sides, (last - steps.first()) as usize, board, meter),
            None => {
                let var = self.reserve(&meter.or(hold, goal), meter);
                let value = meter.or(goal, &meter.and(hold, &Set::var(var)));
                let [meets, misses] = [Self::may_meet, Self::may_miss]
                    .map(|may| may(self, sides, Steps::UNBOUNDED, board, meter));
                let kept = meter.choose(&value, &meets, &misses);
                self.link(&[(var, value.clone())], &kept, board, meter);
                value
            }
        };
        for _ in (0..steps.first()).take_while(|_| meter.check().is_ok()) {
            value = meter.and(hold, &self.foretell_next(&value, board, meter));
        }
        value
    }

    /// Foretells how many of `span` steps and one are to spare when the until is met, or else 0. So
    /// many steps decide that, and so a value is possible if some path keeps to it.
    fn count(&mut self, [hold, goal]: [&Set; 2], span: usize, board: &Board, meter: &Meter) -> Set {
        let near = meter.or(hold, goal);
        let vars = Vec::from_iter((0..bits_for(span + 2)).map(|_| self.reserve(&near, meter)));
        let goes_on = meter.and(hold, &meter.any(vars.iter().map(|it| Set::var(*it))));
        let (mut borrows, mut values) = (Set::constant(true), Vec::new());
        for (at, var) in vars.iter().enumerate() {
            let less = meter.and(&goes_on, &meter.iff(&Set::var(*var), &borrows).not());
            let most = Set::constant((span + 1) >> at & 1 == 1);
            values.push((*var, meter.choose(goal, &most, &less)));
            borrows = meter.without(&borrows, &Set::var(*var));
        }
        self.link(&values, &Set::constant(true), board, meter);
        meter.any(values.into_iter().map(|it| it.1))
    }

    /// A free place near the variables of `set`.
    fn reserve(&mut self, set: &Set, meter: &Meter) -> Var {
        let near = set.last() / PLACES * PLACES;
        let mut places = (near + 2..VARIABLES.into()).step_by(PLACES);
        places
            .find(|it| self.prophecies.insert(*it))
            .unwrap_or_else(|| {
                meter.fail(Halt::Limit(
                    "the check of a controller needs too many bits".into(),
                ));
                2
            })
    }

    /// Makes each variable foretell its value in the next state. Only what is in `kept` stays, and
    /// what has an endless path there.
    fn link(&mut self, values: &[(Var, Set)], kept: &Set, board: &Board, meter: &Meter) {
        let links = values
            .iter()
            .map(|(var, value)| meter.iff(&Set::var(var + 1), value));
        self.links = meter.and(&self.links, &meter.all(links));
        let step = |set: &Set| meter.and(set, &self.before(set, board, meter));
        self.states = meter.repeat(None, meter.and(&self.states, kept), step);
        self.links = meter.and(&self.links, &self.states);
    }
}
