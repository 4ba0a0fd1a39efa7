//! Guesses the *sampler* of each pin: the hidden states behind it, such as a Knuth–Yao graph.

use pctl_ast::normal::Path;
use pctl_chain::TossGraph;
use rustc_hash::FxHashMap;

use super::knuth_yao::{Overlap, guess};
use crate::Work;
use crate::problem::{Problem, Then};
use crate::reasoner::{Condition, Reasoner, joined};
use crate::rules::denominators;
use crate::rules::distribution::Distribution;
use crate::rules::pins::Pin;

/// The samplers of a case.
#[derive(Default)]
pub struct Samplers {
    pub all: Vec<Sampler>,
    of_pin: FxHashMap<usize, usize>,
}

/// Hidden states that build the probabilities of all pins that ask for the same.
pub struct Sampler {
    /// The first of those pins.
    pub owner: usize,
    /// A lower bound on the number of states that the next step needs.
    pub states: usize,
    /// The pin's own toss and those behind it.
    pub toss_graph: Option<TossGraph>,
}

impl Samplers {
    pub(crate) fn guess(
        reasoner: &mut Reasoner,
        conditions: &[Condition],
        pins: &[Pin],
        root: &Condition,
    ) -> Self {
        let common = Distribution::if_affordable(reasoner, &Condition::ANYTHING);
        let likely_initial = pins.iter().position(|pin| pin.may_be_initial);
        let (mut samplers, mut known) = (Self::default(), FxHashMap::default());
        for (owner, condition) in conditions.iter().enumerate() {
            let as_initial = (likely_initial == Some(owner))
                .then(|| Condition::new(reasoner, joined(&condition.seeds, &root.seeds)).ok())
                .flatten();
            let condition = as_initial.as_ref().map_or(condition, |(both, _)| both);
            let own = Distribution::if_affordable(reasoner, condition);
            let Some(step) = own.as_ref().or(common.as_ref()) else {
                continue;
            };
            let goals = step.events.is_empty().then(|| step.paths.clone());
            let demands = (step.carried.clone(), step.events.clone(), goals);
            let index = known.entry(demands).or_insert_with(|| {
                let intervals = step.events.len() + step.paths.len();
                reasoner.charged += 6_000 * intervals as Work;
                let states = denominators::hidden_states_for(step);
                let toss_graph = toss_graph(reasoner.problem, step).filter(|b| b.tosses.len() > 1);
                (states > 0 || toss_graph.is_some()).then(|| {
                    samplers.all.push(Sampler {
                        owner,
                        states,
                        toss_graph,
                    });
                    samplers.all.len() - 1
                })
            });
            samplers.of_pin.extend(index.map(|index| (owner, index)));
        }
        samplers
    }

    /// The index of a pin's sampler, if it has one.
    pub fn of_pin(&self, pin: usize) -> Option<usize> {
        self.of_pin.get(&pin).copied()
    }
}

/// Tosses for the next step if that is constrained, and otherwise for the goals of the untils.
fn toss_graph(problem: &Problem, step: &Distribution) -> Option<TossGraph> {
    let exclusive: Vec<_> = step.exclusive.iter().map(|(_, range)| range).collect();
    if exclusive.len() > 2 {
        return guess(&exclusive, Overlap::Exclusive).map(TossGraph::in_one_step);
    }
    let events = step.events.iter().filter(|(event, _)| *event < !*event);
    let events: Vec<_> = events.map(|(_, range)| range).collect();
    if !events.is_empty() {
        return guess(&events, Overlap::Nested).map(TossGraph::in_one_step);
    }
    let is_until = |path| matches!(problem.normal.path(path), Path::Until(..));
    let mut untils = step.paths.iter().filter(|(path, _)| is_until(*path));
    let goals: Vec<_> = untils.clone().map(|(_, range)| range).collect();
    let toss_graph =
        guess(&goals, Overlap::Exclusive).or_else(|| guess(&goals, Overlap::Nested))?;
    match untils.all(|(path, _)| problem.unfolding(*path).then == Then::Same) {
        true => Some(toss_graph),
        false => Some(toss_graph.in_one_step()),
    }
}
