//! Path formulas over sets of states, with no negation and no `G` or `R` that never ends.
//!
//! A run that meets such a term shows it after finitely many steps. Each constructor gives a term
//! that holds on almost the same runs, from every state.

use pctl_ast::{Stop, Stopped};

use super::residuals::{Obligation, Time};
use crate::checker::graph::{Successors, complement};
use crate::checker::{Graph, Reach, StateSet};

/// Operands have lower numbers than their users.
pub(super) type TermId = u32;

pub(super) enum Term {
    States(StateSet),
    /// `&`, or else `|`. Only the first operand may be a set of states.
    Junction(bool, Box<[TermId]>),
    /// The operand holds after so many steps, at least 1.
    Later(TermId, u32),
    Window(Box<Window>),
}

/// `left U<=steps right`, or else `left R<=steps right`. Only `U` may have no end.
pub(super) struct Window {
    pub is_until: bool,
    pub left: TermId,
    pub right: TermId,
    pub steps: Option<u32>,
    /// By state, for the `U` or for the negation of the `R`: with fewer steps than the first it has
    /// probability 0, and with at least the second it has probability 1.
    least_steps: [Vec<u32>; 2],
    /// Whether it has neither probability in between.
    is_tight: bool,
}

/// What the graph of a chain says of a probability.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Chance {
    Zero,
    Between,
    One,
}

const NEVER: u32 = u32::MAX;

impl Window {
    /// The chance from `state` with so many `steps` left, if that takes no search.
    pub fn chance(&self, state: usize, steps: u32) -> Option<Chance> {
        let suffices = |least: &Vec<u32>| least[state] != NEVER && least[state] <= steps;
        match self.least_steps.each_ref().map(suffices) {
            [true, false] => self.is_tight.then_some(Chance::Between),
            [_, is_met] if is_met == self.is_until => Some(Chance::One),
            _ => Some(Chance::Zero),
        }
    }
}

pub(super) struct Terms<'a> {
    pub graph: &'a Graph<'a>,
    all: Vec<Term>,
    pub bytes: usize,
}

impl<'a> Terms<'a> {
    pub fn new(graph: &'a Graph<'a>) -> Self {
        Self {
            graph,
            all: Vec::new(),
            bytes: 0,
        }
    }

    pub fn get(&self, id: TermId) -> &Term {
        &self.all[id as usize]
    }

    /// A temporal operator with all its steps left.
    pub fn obligation(&self, term: TermId) -> Option<Obligation> {
        let (steps, time) = match self.get(term) {
            Term::States(_) | Term::Junction(..) => return None,
            Term::Later(_, steps) => (*steps, Time::Shifts),
            Term::Window(it) if it.is_until => (it.steps.unwrap_or(0), Time::Weakens),
            Term::Window(it) => (it.steps?, Time::Strengthens),
        };
        Some(Obligation { term, steps, time })
    }

    fn add(&mut self, term: Term) -> TermId {
        let size = self.graph.walked().size();
        self.bytes += match term {
            Term::Window(_) => 8 * size,
            _ => size / 8,
        };
        self.all.push(term);
        self.all.len() as TermId - 1
    }

    pub fn states(&mut self, states: StateSet) -> TermId {
        self.add(Term::States(states))
    }

    fn as_states(&self, id: TermId) -> Option<&StateSet> {
        match self.get(id) {
            Term::States(states) => Some(states),
            _ => None,
        }
    }

    /// The conjunction of `operands`, or else their disjunction.
    pub fn junction(&mut self, is_and: bool, operands: &[TermId]) -> TermId {
        let (mut states, mut others) = (self.graph.uniform(is_and), Vec::new());
        for &id in operands {
            match self.as_states(id) {
                Some(more) if is_and => states &= more,
                Some(more) => states |= more,
                None => others.push(id),
            }
        }
        if others.is_empty() || states == self.graph.uniform(!is_and) {
            return self.states(states);
        }
        if states != self.graph.uniform(is_and) {
            others.insert(0, self.states(states));
        }
        match others[..] {
            [only] => only,
            _ => self.add(Term::Junction(is_and, others.into())),
        }
    }

    pub fn later(&mut self, operand: TermId, delay: u32, stop: &Stop) -> Result<TermId, Stopped> {
        if let Some(goal) = self.as_states(operand) {
            let reach = Reach {
                stay: self.graph.uniform(true),
                goal: goal.clone(),
                delay,
                window: Some(0),
            };
            let sure = reach.almost_sure(self.graph, stop)?;
            if sure == reach.possible(self.graph, stop)? {
                return Ok(self.states(sure));
            }
        }
        Ok(self.add(Term::Later(operand, delay)))
    }

    /// As [`Window`] has it.
    pub fn window(
        &mut self,
        is_until: bool,
        [left, right]: [TermId; 2],
        steps: Option<u32>,
    ) -> TermId {
        let graph = self.graph;
        // `U` is monotone, so sets around its operands give bounds on it.
        let least_steps = [Successors::Any, Successors::All].map(|which| {
            let is_above = matches!(which, Successors::Any);
            let [stay, goal] = [left, right].map(|id| match is_until {
                true => self.enclosing(id, is_above),
                false => complement(self.enclosing(id, !is_above)),
            });
            let mut least = vec![NEVER; graph.walked().size()];
            if steps.is_some() {
                let rounds = graph.rounds(goal, &stay, which, steps).1;
                rounds
                    .into_iter()
                    .for_each(|(state, round)| least[state] = round);
                return least;
            }
            let reach = Reach::endless(stay, goal);
            let states = match is_above {
                true => reach.possible_after_delay(graph),
                false => reach.almost_sure_after_delay(graph),
            };
            states.ones().for_each(|state| least[state] = 0);
            least
        });
        let window = Window {
            is_until,
            left,
            right,
            steps,
            least_steps,
            is_tight: self.as_states(left).and(self.as_states(right)).is_some(),
        };
        let with =
            |chance| graph.select(|at| window.chance(at, steps.unwrap_or(0)) == Some(chance));
        match (with(Chance::One), complement(with(Chance::Zero))) {
            (sure, possible) if sure == possible => self.states(sure),
            _ => self.add(Term::Window(window.into())),
        }
    }

    /// A set of states that the term implies, or else one that implies the term.
    fn enclosing(&self, id: TermId, is_above: bool) -> StateSet {
        let states = match self.get(id) {
            Term::Junction(is_and, operands) if *is_and == is_above => self.as_states(operands[0]),
            _ => self.as_states(id),
        };
        states.map_or_else(|| self.graph.uniform(is_above), StateSet::clone)
    }
}
