//! The steps that lead to a clash.
//!
//! A model could jump there at once, which would not show why it must get there. So the premises are
//! put in order: without one rule, a model avoids just those that follow from it. The trace meets
//! them in that order, and within that it is as short as can be.

use std::collections::BTreeSet;

use pctl_ast::{Atom, Node, NodeId, Path, Steps};
use pctl_model::Chain;

use super::rules::Questions;
use super::{Breach, Forbidden, Needed};
use crate::SolveError;
use crate::clients::sanity::Step;

pub struct Trace {
    pub model: Chain,
    pub states: Vec<usize>,
}

/// `breach` ends in a state that is `forbidden`.
pub fn shortest(
    needed: &[Needed],
    breach: &Breach,
    forbidden: &Forbidden,
    questions: &mut Questions,
) -> Result<Trace, SolveError> {
    let situation = forbidden.situation;
    let mut trace = Trace {
        model: breach.model.clone(),
        states: breach.path.clone(),
    };
    let others = (0..needed.len()).filter(|it| *it != breach.part);
    let mut demands = Vec::from_iter(others.map(|it| needed[it].part.node));
    demands.push(questions.possibly(Path::Eventually(situation, Steps::UNBOUNDED)));

    let leading = (0..needed.len()).filter(|it| !forbidden.demands.contains_key(it));
    let mut preferences =
        Vec::from_iter(leading.filter_map(|it| goes_first(needed, it, situation, questions)));
    preferences.push(plain_conditions(needed, questions));
    for preference in preferences {
        demands.push(preference);
        if !trace.adopt(&demands, situation, questions)? {
            demands.pop();
        }
    }
    let mut least = 0;
    while least < trace.states.len() - 1 {
        let last = least.midpoint(trace.states.len() - 1);
        let soon = Steps::new(0, Some(last as u32)).expect("it starts at 0");
        demands.push(questions.possibly(Path::Eventually(situation, soon)));
        if !trace.adopt(&demands, situation, questions)? {
            least = last + 1;
        }
        demands.pop();
    }
    Ok(trace)
}

/// That nothing which follows from this part happens before the part has had its effect.
fn goes_first(
    needed: &[Needed],
    index: usize,
    situation: NodeId,
    questions: &mut Questions,
) -> Option<NodeId> {
    let (part, model) = (needed[index].part, needed[index].model.as_ref()?);
    let premises = needed.iter().filter_map(|it| it.part.rule?.premise);
    let avoided = premises.filter(|premise| questions.path_to(model, *premise).is_none());
    let effects = Node::Or(avoided.chain([situation]).collect());
    let effects = questions.formula_mut().add(effects);
    let takes_a_step = |path: Path| path.steps().is_none_or(|steps| steps.first() > 0);
    let is_delayed = questions.has_path(part.rule.map_or(part.node, |it| it.demand), takes_a_step);
    let Some(cause) = part.rule.and_then(|rule| rule.premise) else {
        return is_delayed.then(|| questions.formula_mut().negation(effects));
    };
    let waiting = questions.formula_mut().negation(cause);
    let early = match is_delayed {
        true => effects,
        false => questions.all([effects, waiting]),
    };
    Some(questions.never(Path::Until(waiting, early, Steps::UNBOUNDED)))
}

/// What the properties outside the conflict ask of single states. Steps that break it would puzzle.
fn plain_conditions(needed: &[Needed], questions: &mut Questions) -> NodeId {
    let (mut conditions, count) = (Vec::new(), questions.specification.properties().len());
    let outside = (0..count).filter(|it| needed.iter().all(|own| own.part.member != *it));
    let deadline = questions.deadline;
    for member in outside.take_while(|_| !deadline.is_over()) {
        let parts = questions.parts_of(member).into_iter();
        let plain =
            parts.filter(|it| questions.is_static(it) || !questions.has_path(it.node, |_| true));
        conditions.extend(plain.map(|it| it.node));
    }
    questions.all(conditions)
}

impl Trace {
    /// Takes its steps from a model of `demands`, and says whether one was found.
    fn adopt(
        &mut self,
        demands: &[NodeId],
        goal: NodeId,
        questions: &mut Questions,
    ) -> Result<bool, SolveError> {
        if let (_, Some(model)) = questions.ask("steps that lead to a clash", demands)?
            && let Some(states) = questions.path_to(&model, goal)
        {
            *self = Self { model, states };
            return Ok(true);
        }
        Ok(false)
    }

    pub fn steps(&self, needed: &[Needed], questions: &Questions) -> Vec<Step> {
        let (formula, definitions) = (questions.formula(), questions.specification.definitions());
        let roots = Vec::from_iter(needed.iter().map(|it| it.part.node));
        let mut names = BTreeSet::new();
        for id in definitions.closure(formula, &roots) {
            if let Node::Atom(atom) = formula.node(id) {
                names.extend(match formula.atom(*atom) {
                    Atom::Deadlock => vec!["deadlock"],
                    other => other.names(),
                });
            }
        }
        let step = |&state: &usize| {
            let labels = self.model.labels(state).filter(|it| names.contains(it));
            let values = self.model.values(state).filter(|it| names.contains(it.0));
            let reals = self.model.reals(state).filter(|it| names.contains(it.0));
            Step {
                labels: labels.map(String::from).collect(),
                values: values.map(|(name, value)| (name.into(), value)).collect(),
                reals: reals.map(|(name, it)| (name.into(), it.clone())).collect(),
            }
        };
        self.states.iter().map(step).collect()
    }
}
