//! The chances of one state are events in one probability space: the runs from the next step on.

use pctl_ast::normal::Threshold;

use super::closure::Closure;
use super::cover::overfull;
use super::goal::{Goal, Goals};
use super::successors::{Failure, Provided};
use super::trace::{Conflict, Shortage};

impl Closure {
    /// Fails if the chances of a node do not fit together. `supports` gets the nodes that show some
    /// of them to be compatible.
    pub fn weigh(&mut self, node: usize, supports: &mut Vec<usize>) -> Provided {
        let (of, meter) = (&self.graph.nodes[node].of, self.runs.types.meter.clone());
        let (mut events, given) = (of.chances.clone(), of.of_all.clone());
        events.retain(|chance| chance.threshold != Threshold::CERTAIN);
        events.sort_by(|a, b| b.threshold.cmp(&a.threshold));
        events.truncate(meter.limits.max_weighed);
        let thresholds: Vec<_> = events.iter().map(|event| &event.threshold).collect();
        let mut of_all = Goals::default();
        let proof = overfull(&thresholds, &meter, &mut |together| {
            let runs = together.iter().map(|index| Goal::Run(events[*index].path));
            let witness = self.state_for(&given.with(runs))?;
            match &witness {
                Ok(node) => supports.push(*node),
                Err(core) => of_all = of_all.with(core.states().iter()),
            }
            Ok(witness.is_ok())
        })?;
        let Some(proof) = proof else { return Ok(()) };
        let paths = |case: &Vec<usize>| case.iter().map(|index| events[*index].path).collect();
        let cases = proof.cases.iter().map(paths).collect();
        let weighed = events.into_iter().zip(proof.weights);
        let (chances, weights) = weighed.filter(|(_, weight)| !weight.is_zero()).unzip();
        Err(Failure::Conflict(Conflict {
            chances,
            of_all,
            shortage: Shortage::Mass { weights, cases },
        }))
    }
}
