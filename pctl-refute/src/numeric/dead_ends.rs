//! Finds the nodes that the initial state leads to, and carries what is forbidden back to it.
//!
//! An attempt at a claim of the initial state does that on its way. But the claim that fails may be
//! one of a distant state, and then nothing else looks at the states in between.

use pctl_analysis::FxIndexSet;

use super::agenda::Place;
use super::exact::prove;
use super::sums::SumId;
use super::values::Values;
use crate::meter::Limited;

impl Values<'_> {
    /// Rules out the reachable nodes that cannot have successors, until none is left.
    pub fn rule_out_dead_ends(&mut self) -> Limited<()> {
        let (start, soft) = (
            Place::Context(self.states.initial.clone()),
            self.sums.indifferent(),
        );
        loop {
            let (mut reached, mut dead) = (FxIndexSet::from_iter(self.nodes(&start)?), Vec::new());
            let mut done = 0;
            while let Some(&node) = reached.get_index(done) {
                let at =
                    (self.graph).split(node, (soft, &Default::default()), None, self.states)?;
                let split = &self.graph.splits[at];
                match split.mixture.is_feasible() {
                    true => reached.extend(split.cells.iter().map(|cell| cell.node)),
                    false => dead.push(self.choice(SumId::EMPTY, at)),
                }
                done += 1;
            }
            let (known, proof) = (self.states.forbidden.len(), prove(self, &dead)?);
            if self.learn(proof)? == 0 {
                return Ok(());
            }
            (self.graph).forget_cells_with(&self.states.forbidden[known..]);
        }
    }
}
