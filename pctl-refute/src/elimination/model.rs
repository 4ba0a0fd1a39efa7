//! The chain that the surviving types make.
//!
//! Claims with the thresholds 0 and 1 depend on the graph alone (Brázdil, Forejt, Křetínský and
//! Kučera, 2008). A certain until holds because every state that waits for its goal can reach it.

use pctl_analysis::problem::label_ordinary;
use pctl_analysis::sorted_set;
use pctl_ast::normal::{Path, TermId, Threshold};
use pctl_ast::{Rational, Steps};
use pctl_chain::Chain;

use super::closure::Closure;
use super::goal::Goal;
use super::trace::Inference;

impl Closure {
    /// The chain of these nodes, of which the first is the initial one. It stands for all with `"init"`.
    pub fn chain(&self, nodes: &[usize]) -> Chain {
        let (graph, normal) = (&self.graph, &self.runs.types.terms.normal);
        let twins = self.twins(nodes);
        let mut states = nodes.to_vec();
        states.retain(|node| !twins.contains(node));
        let mut numbers = vec![0; graph.nodes.len()];
        (states.iter().enumerate()).for_each(|(number, &node)| numbers[node] = number);
        let mut rows = vec![Vec::new(); states.len()];
        for &node in nodes {
            let (row, own) = (&mut rows[numbers[node]], &graph.nodes[node]);
            row.extend(own.successors.iter().map(|&next| numbers[next]));
            row.extend(own.of.is_deadlock.then_some(numbers[node]));
        }
        let chain = Chain::new(0, rows.into_iter().map(by_tosses).collect());
        let mut chain = chain.expect("each node has a successor");
        for (number, &node) in states.iter().enumerate() {
            let labels = &graph.nodes[node].of.labels;
            label_ordinary(&mut chain, number, normal, |index| labels[index]);
        }
        chain
    }

    /// Only one state carries `"init"`. Nodes can become one if they have the same labels and ask the
    /// same of all successors. Where one differs from the initial node, that must decide the term
    /// for all from now on. Returns whether there was such a term.
    pub fn unify_initial(&mut self, nodes: &[usize]) -> bool {
        let (first, twins) = (&self.graph.nodes[nodes[0]].of, self.twins(nodes));
        let (types, mut open) = (&mut self.runs.types, Vec::new());
        for twin in twins.iter().map(|&node| &self.graph.nodes[node].of) {
            let labels = first.labels.symmetric_difference(&twin.labels);
            open.extend(labels.map(|index| types.propositions[index]));
            let asked = first.of_all.with(twin.of_all.iter());
            let is_open = |&it: &Goal| first.of_all.contains(it) != twin.of_all.contains(it);
            for id in asked.iter().filter(is_open).filter_map(Goal::term) {
                let next = types.terms.normal.add_path(Path::Next(id));
                open.push(types.terms.normal.bound(next, Threshold::CERTAIN));
            }
        }
        let Some((&id, initial)) = open.first().zip(types.init) else {
            return false;
        };
        let normal = &mut types.terms.normal;
        let ways = [id, !id].map(|id: TermId| {
            let agrees = normal.or([!initial, id]);
            let always = normal.add_path(Path::Release(TermId::FALSE, agrees, Steps::UNBOUNDED));
            let always = normal.bound(always, Threshold::CERTAIN);
            types.inferences.push(Inference::Unique(id, always));
            normal.and([id, always])
        });
        types.initial = types.initial.with([Goal::State(normal.or(ways))]);
        self.reopen();
        true
    }

    /// The nodes after the first that carry `"init"`.
    fn twins(&self, nodes: &[usize]) -> Vec<usize> {
        let initial = self.runs.types.init;
        let is_initial = |&node: &usize| initial.is_some_and(|id| self.graph.nodes[node].has(id));
        nodes[1..].iter().copied().filter(is_initial).collect()
    }
}

/// Shares that are powers of 2, so that a balanced tree of tosses makes them.
fn by_tosses(targets: Vec<usize>) -> Vec<(usize, Rational)> {
    let targets = sorted_set(targets);
    let (count, slots) = (targets.len(), targets.len().next_power_of_two());
    let share = |index| Rational::from(1 + u8::from(index < slots - count)) / Rational::from(slots);
    targets.into_iter().zip((0..count).map(share)).collect()
}
