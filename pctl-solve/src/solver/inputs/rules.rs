//! Refuses assumptions that can leave the environment no move. The system would get the blame for that.

use std::sync::Arc;

use itertools::Itertools;
use pctl_ast::environment::Rule;
use pctl_ast::{Formula, Fragment, Node, NodeId, Path, Steps, Stop};
use pctl_game::dead_end;
use pctl_symbolic::{Meter, Setting, Task};

use super::{Ending, Inputs, Key, Refutation};
use crate::scheduler::MS;
use crate::{Options, SolveError, Work};

/// Past this they are let through, and a model has to keep the environment out of its dead ends.
const BUDGET: Work = 3000 * MS;

/// Past this, probabilities that no environment has are a conflict with no requirement in it.
const STATED_BUDGET: Work = 200 * MS;

pub fn require_a_move(
    inputs: &mut Inputs,
    formula: &Formula,
    options: &Options,
) -> Result<(), SolveError> {
    require_no_dead_end(&inputs.setting, formula, &options.stop)?;
    let stated = inputs.setting.environment.stated.clone();
    let required = stated.iter().flat_map(|it| formula.conjuncts(it.0));
    let key = Key {
        required: required.sorted().dedup().collect(),
        goal: None,
    };
    let ended = inputs.advance(&key, (formula, options), STATED_BUDGET, &options.stop)?;
    let Some(Ok(Ending::Refuted(Refutation(_, defeat)))) = ended else {
        return Ok(());
    };
    let is_needed = |id| {
        formula
            .conjuncts(id)
            .iter()
            .any(|it| defeat.key.required.contains(it))
    };
    let sources = stated
        .iter()
        .filter(|it| is_needed(it.0))
        .map(|it| &it.1)
        .join(" and ");
    Err(SolveError::Options(format!(
        "no environment gives each allowed input a chance, and has the probabilities of {sources}"
    )))
}

fn require_no_dead_end(
    setting: &Arc<Setting>,
    formula: &Formula,
    stop: &Stop,
) -> Result<(), SolveError> {
    let meter = Meter::new(BUDGET, stop);
    for (mut rules, names) in setting.bundles() {
        let reads = |id: &NodeId| {
            (setting.own_names(formula, &[*id]).iter())
                .any(|it| !it.is_input() && names.contains(it))
        };
        let mut kept = Vec::new();
        if !names.iter().all(|it| it.is_input()) {
            kept.extend(invariants(formula).into_iter().filter(reads));
        }
        let first_step = |rules: &[&Rule]| {
            dead_end(&task(setting, formula, rules, &kept), &meter)
                .ok()
                .flatten()
        };
        let Some(mut step) = first_step(&rules) else {
            continue;
        };
        for source in rules.clone().into_iter().map(|it| &it.source).unique() {
            let fewer = Vec::from_iter(rules.iter().copied().filter(|it| it.source != *source));
            if let Some(own) = first_step(&fewer).filter(|it| *it <= step) {
                (step, rules) = (own, fewer);
            }
        }
        let sources = rules.iter().map(|it| &it.source).unique().join(" and ");
        return Err(SolveError::Options(format!(
            "the assumptions can leave the environment no move: at step {step}, no values of the inputs meet {sources}"
        )));
    }
    Ok(())
}

/// The conditions that the requirements put on every single state.
fn invariants(formula: &Formula) -> Vec<NodeId> {
    let body = |id: NodeId| match formula.node(id).as_probability() {
        Some((how, bound, Path::Globally(body, Steps::UNBOUNDED))) => {
            (bound.is_one() && how.holds(bound, bound) && !how.holds(&0, &1)).then_some(body)
        }
        _ => None,
    };
    let is_plain = |id: &NodeId| {
        let mut below = formula
            .used_by(&[*id])
            .into_iter()
            .map(|it| formula.node(it));
        formula.fragment(&[*id]) == Fragment::default()
            && !below.any(|it| matches!(it, Node::Probability(..) | Node::Everywhere(_)))
    };
    let bodies = formula
        .conjuncts(formula.root())
        .into_iter()
        .filter_map(body);
    bodies
        .flat_map(|it| formula.conjuncts(it))
        .filter(is_plain)
        .collect()
}

fn task(setting: &Arc<Setting>, formula: &Formula, rules: &[&Rule], invariants: &[NodeId]) -> Task {
    let mut task = Task::of_rules(setting, formula, rules);
    task.required =
        (task.formula).import(formula, invariants, |to, atom| to.add_atom(atom.clone()));
    task
}
