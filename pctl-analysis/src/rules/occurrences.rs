//! Finds the conditions that occur in every model, and has the rules count the states that they need.

use std::ops::Range;

use pctl_ast::normal::Term;

use super::distances::{Way, Ways, longer};
use super::distribution::Distribution;
use super::waypoints::StepGraph;
use super::{Argument, AtLeast, branching, clique, denominators, recurrence};
use crate::Technique;
use crate::reasoner::{Condition, ConditionGraph, Conditions, Contradiction, Reasoner, Seeds};

/// The most conditions from which waypoints are sought.
const WAYPOINT_STARTS: usize = 64;

/// The conditions that occur in every model.
pub struct Occurrences {
    pub root: Condition,
    graph: ConditionGraph,
    occurring: Conditions,
    distributions: Vec<Distribution>,
    /// It starts from the root, which counts as 0, or from one of `occurring`.
    way: Option<Way>,
}

/// The states that every model has.
pub struct StateCount {
    /// Conditions that hold in different real states. Never empty.
    pub pins: Vec<Condition>,
    /// Whether the first pin is the condition of the initial state.
    pub starts_at_root: bool,
    /// Pins that follow each other on a shortest way to a goal.
    pub row: Range<usize>,
    /// Holds of ordinary chains too.
    pub real: AtLeast,
    pub hidden: usize,
    pub size: AtLeast,
}

impl Occurrences {
    pub fn new(
        reasoner: &mut Reasoner,
        root: &Seeds,
        premises: &[Seeds],
    ) -> Result<Self, Contradiction> {
        let problem = reasoner.problem;
        let (mut graph, mut occurring) = ConditionGraph::new(reasoner)?;
        if problem.uses(Technique::Recurrence) && recurrence::learn(reasoner, &graph, &occurring) {
            (graph, occurring) = ConditionGraph::new(reasoner)?;
        }
        let (root, _) = Condition::new(reasoner, root.clone())?;
        // This goes first, as the conditions along a long way can use up the budget.
        let mut ways = Ways::default();
        let way = ways.longest(reasoner, &[&root], 0);
        let mut seeds = vec![root.seeds.clone()];
        for &term in reasoner.state.trail().iter().chain(&root.implied) {
            if let Term::Somewhere(witness) = reasoner.problem.term(term) {
                seeds.push(vec![*witness]);
            }
        }
        occurring.extend(graph.follow(reasoner, seeds, &occurring)?);
        if problem.uses(Technique::Waypoints) && !premises.is_empty() {
            let mut steps = StepGraph::new(premises);
            let mut waypoints = steps.waypoints(reasoner, &root.seeds)?;
            for &index in occurring.iter().take(WAYPOINT_STARTS) {
                waypoints.extend(steps.waypoints(reasoner, &graph.condition(index).seeds)?);
            }
            occurring.extend(graph.follow(reasoner, waypoints, &occurring)?);
        }
        occurring.retain(|&index| graph.condition(index).implied != root.implied);
        let others = occurring.iter().map(|&index| graph.condition(index));
        let conditions: Vec<&Condition> = [&root].into_iter().chain(others).collect();
        let way = longer(way, ways.longest(reasoner, &conditions, 1));
        let distributions = distributions(reasoner, conditions)?;
        Ok(Self {
            root,
            graph,
            occurring,
            distributions,
            way,
        })
    }

    pub fn condition(&self, index: usize) -> &Condition {
        self.graph.condition(index)
    }

    /// The conditions that occur besides that of the initial state.
    pub fn occurring(&self) -> impl ExactSizeIterator<Item = &Condition> {
        self.occurring.iter().map(|&index| self.condition(index))
    }

    /// The further conditions that occur if `premise` does.
    pub fn suppose(
        &mut self,
        reasoner: &mut Reasoner,
        premise: &Seeds,
    ) -> Result<Conditions, Contradiction> {
        let starts = vec![premise.clone()];
        self.graph.follow(reasoner, starts, &self.occurring)
    }

    /// Counts the states of a model in which the conditions of `more` occur as well.
    pub fn count(
        &self,
        reasoner: &mut Reasoner,
        more: &Conditions,
    ) -> Result<StateCount, Contradiction> {
        let problem = reasoner.problem;
        let in_pairs = if more.is_empty() { 48 } else { 20 };
        let more = more.iter().map(|&index| self.condition(index));
        let all = [&self.root].into_iter().chain(self.occurring());
        let conditions: Vec<&Condition> = all.chain(more.clone()).collect();
        let other_way = Ways::default().longest(reasoner, &conditions, 1 + self.occurring.len());
        let way = longer(self.way.as_ref(), other_way.as_ref());
        let (chosen, way) = clique::distinct_states(reasoner, &conditions, way, in_pairs);
        let mut pins: Vec<&Condition> = chosen.iter().map(|&index| conditions[index]).collect();
        let seeds = pins.iter().map(|pin| pin.seeds.clone()).collect();
        let mut starts_at_root = chosen.first() == Some(&0);
        let (because, row) = match way {
            None => (Argument::Exclusion(seeds), 0..0),
            Some(way) => {
                let (first, steps) = (usize::from(starts_at_root), way.states.len());
                let on_the_way = [conditions[way.start]].into_iter().chain(&way.states);
                pins.splice(first..first, on_the_way);
                starts_at_root |= way.start == 0;
                let because = Argument::Distance(way.until, steps, seeds);
                (because, first..first + steps)
            }
        };
        let further = distributions(reasoner, more)?;
        let distributions: Vec<_> = self.distributions.iter().chain(&further).collect();
        let hidden = denominators::hidden_states(reasoner, &distributions)?;
        let hidden_states = hidden.states;
        let real = AtLeast::new(pins.len(), because);
        let sum = real.clone().plus(hidden);
        let undecided = denominators::undecided_states(reasoner, &distributions, &pins)?;
        let rarest = distributions.iter().map(|d| d.rarity.clone());
        let mut size = rarest.fold(sum.max(undecided), AtLeast::max);
        if problem.uses(Technique::Branching) {
            size = size.max(branching::least_size(reasoner, &pins, &self.root));
        }
        Ok(StateCount {
            pins: pins.into_iter().cloned().collect(),
            starts_at_root,
            row,
            real,
            hidden: hidden_states,
            size,
        })
    }
}

fn distributions<'a>(
    reasoner: &mut Reasoner,
    conditions: impl IntoIterator<Item = &'a Condition>,
) -> Result<Vec<Distribution>, Contradiction> {
    let mut distributions = Vec::new();
    for condition in conditions {
        if reasoner.problem.uses(Technique::Denominators) && !reasoner.is_spent() {
            distributions.extend(Distribution::of(reasoner, condition)?);
        }
    }
    Ok(distributions)
}
