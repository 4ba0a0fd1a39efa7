//! From a query to its key, and from its ending to an answer.

use std::collections::BTreeSet;

use pctl_ast::{Formula, Node, NodeId, Stop};

use super::{Ending, Inputs, Key, Refutation};
use crate::{Answer, Core, Extent, Query, SolveError, Solver, Work};

impl Solver {
    pub(in crate::solver) fn step_inputs(
        &mut self,
        query: &mut Query,
        work: Work,
        stop: &Stop,
    ) -> Result<(), SolveError> {
        let table = &mut self.conjuncts.formula;
        let roots = query.properties.iter().map(|it| self.properties[*it]);
        let required =
            BTreeSet::from_iter((roots.chain(self.assumptions)).flat_map(|it| table.conjuncts(it)));
        let whole = Key {
            required: required.into_iter().collect(),
            goal: match query.goals[..] {
                [] => None,
                [only] => Some(only),
                _ => Some(table.add(Node::And(query.goals[..].into()))),
            },
        };
        let inputs = self.inputs.as_mut().expect("the formula has inputs");
        if !inputs.setting.covers(table, &whole.nodes()) {
            let statistics = std::mem::take(&mut inputs.statistics);
            *inputs = Inputs {
                statistics,
                ..Inputs::new(table, [&inputs.roots[..], &whole.nodes()].concat())
            };
        }
        if query.work == 0 {
            inputs.make_room();
        }
        let (before, stop) = (inputs.statistics.work, stop.either(&self.options.stop));
        let result = inputs.advance(&whole, (table, &self.options), work, &stop)?;
        query.work += inputs.statistics.work - before;
        let (ending, answer) = match result {
            Some(Ok(ending)) => ending_with_answer(ending, query, &self.properties, table),
            Some(Err(reason)) => (None, Answer::Unknown(reason)),
            None => (
                None,
                self.options
                    .stop
                    .check()
                    .map_or_else(|it| Answer::Unknown(it.into()), |()| Answer::Pending),
            ),
        };
        (query.ending, query.answer) = (ending, answer);
        Ok(())
    }
}

fn ending_with_answer(
    ending: Ending,
    query: &Query,
    roots: &[NodeId],
    table: &Formula,
) -> (Option<Ending>, Answer) {
    let Ending::Refuted(Refutation(_, defeat)) = &ending else {
        return (Some(ending), Answer::Model);
    };
    let (mut needed, mut properties) = (
        BTreeSet::from_iter(defeat.key.required.clone()),
        query.properties.clone(),
    );
    properties.retain(|it| {
        table
            .conjuncts(roots[*it])
            .iter()
            .filter(|it| needed.remove(it))
            .count()
            > 0
    });
    let core = Core {
        properties,
        extent: Extent::AnySize,
        explanation: None,
    };
    (Some(ending), Answer::Refuted(core))
}
