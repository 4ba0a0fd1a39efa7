//! Gives a node the successors that it demands, or says why it cannot have them.

use itertools::{Itertools, chain};
use pctl_ast::normal::PathId;

use super::closure::Closure;
use super::demands::Chance;
use super::goal::{Goal, Goals};
use super::graph::Node;
use super::runs::Run;
use super::trace::{Conflict, Shortage};
use super::types::Types;
use crate::meter::Unfinished;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("by what was learned, no state has all that the node asks of its successors")]
    Impossible,
    #[error("the chances of the node cannot be met")]
    Conflict(Conflict),
    #[error(transparent)]
    Unfinished(#[from] Unfinished),
}

pub type Provided = Result<(), Failure>;

impl Closure {
    /// A state has a successor, a positive chance needs a run, and a mean does not exceed all values.
    pub fn provide_for(&mut self, node: usize) -> Provided {
        let Node { of, supports, .. } = &self.graph.nodes[node];
        let (chances, is_weighed) = (of.chances.clone(), supports.is_some());
        if of.is_deadlock {
            return Ok(());
        }
        let mut supports = Vec::new();
        if !is_weighed {
            self.reach_bottom(node, &mut supports)?;
        }
        for chance in &chances {
            let is_endless = self.runs.types.terms.is_endless(chance.path);
            if is_endless {
                self.provide_run(node, chance.path)?;
            }
            if !(is_endless && chance.threshold.is_qualitative()) {
                self.provide_best(node, chance)?;
            }
        }
        if self.graph.nodes[node].successors.is_empty() {
            let next = self.state_for(&self.graph.nodes[node].of.of_all.clone())?;
            self.link(node, next.or(Err(Failure::Impossible))?);
        }
        if !is_weighed {
            self.weigh(node, &mut supports)?;
            self.graph.nodes[node].supports = Some(supports);
        }
        Ok(())
    }

    /// If a mean meets a threshold, so does its greatest value.
    fn provide_best(&mut self, node: usize, chance: &Chance) -> Provided {
        let best = (self.runs.types.terms.normal).bound(chance.path, chance.threshold.clone());
        let (nodes, witness) = (&self.graph.nodes, Goal::State(best));
        if !(nodes[node].successors.iter()).any(|&next| nodes[next].has(best)) {
            let next = self.state_for(&nodes[node].of.of_all.with([witness]))?;
            self.link(node, next.map_err(|core| lack(chance, witness, &core))?);
        }
        Ok(())
    }

    /// The run starts as late as it can, so that one path serves many nodes and many chances.
    fn provide_run(&mut self, node: usize, path: PathId) -> Provided {
        self.graph.watch(path, &mut self.runs.types);
        let witness = Goal::Run(path);
        loop {
            let (graph, types) = (&self.graph, &self.runs.types);
            if (graph.nodes[node].successors.iter()).any(|&next| graph.can_settle(next, path)) {
                return Ok(());
            }
            types.meter.pause()?;
            let last = graph.last_waiting(node, path, types);
            let Node { of, successors, .. } = &graph.nodes[last];
            let chance = of.chances.iter().find(|chance| chance.path == path);
            let chance = chance.expect("the node waits for it").clone();
            // The lemmas for a long run cost the square of its length, even where there is no choice.
            // So the search is only tried again once the steps without it have doubled.
            let most_steps = match self.blind_steps {
                _ if !successors.is_empty() => usize::MAX,
                steps if steps.count_ones() > 1 => 0,
                steps => types.meter.limits.first_steps + steps.isqrt() / 2,
            };
            let known = &|goals: &_, types: &Types| {
                graph.find(goals, types, |node| graph.can_settle(node, path))
            };
            let goals = of.of_all.with([witness]);
            match self.runs.find(&goals, most_steps, known)? {
                Run::Found(states, end) => {
                    self.blind_steps = 0;
                    let add = |of| self.graph.add(of, &self.runs.types);
                    let added: Vec<_> = states.into_iter().map(add).collect();
                    for (from, to) in chain!([last], added, end).tuple_windows() {
                        self.link(from, to);
                    }
                }
                Run::Impossible(core) => {
                    self.blind_steps = 0;
                    return Err(lack(&chance, witness, &core));
                }
                Run::TooLong => {
                    self.blind_steps += 1;
                    self.provide_best(last, &chance)?;
                }
            }
        }
    }
}

/// No successor can meet `witness`, as `chance` needs one to.
fn lack(chance: &Chance, witness: Goal, core: &Goals) -> Failure {
    Failure::Conflict(Conflict {
        chances: vec![chance.clone()],
        of_all: core.without(witness),
        shortage: Shortage::Witness(witness),
    })
}
