//! How the inputs force a conflict.
//!
//! The game shows that step by step. Where numbers are to blame, the conflict is explained as any other,
//! with the moves that force it written out.

use std::collections::BTreeSet;

use pctl_ast::environment::{Moves, Valuation};
use pctl_game::{Ending, Play, Turn};
use serde_json::{Value, json};

use super::conflict::find_blame;
use super::deadline::Deadline;
use super::mus::Unsatisfiable;
use super::report::abridged;
use super::{Conflict, PropertyRef, Step};
use crate::{Answer, SolveError, Solver};

/// The patience with the play of one conflict.
const PATIENCE: f64 = 1.0;

/// Inputs that leave the system no way to meet a conflict's properties.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Forcing {
    /// What the environment does, whatever the system answers.
    pub steps: Vec<ForcedStep>,
    /// If it then depends on the last step's outputs: each condition on them, with what follows.
    pub branches: Vec<(String, Forcing)>,
    /// Whether no outputs meet the last step. If not, and with no branches, some property has a chance
    /// to fail whatever comes next.
    pub ends_in_clash: bool,
    /// Whether it is proved that no inputs force a clash in fewer steps.
    pub is_shortest: bool,
    /// Present where numbers are to blame, with at most one step. The conflict then needs only that
    /// step, and that these inputs have a chance after every state.
    pub chances: Option<Vec<ForcedStep>>,
}

/// One step of a [`Forcing`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ForcedStep {
    /// The inputs of the conflict that hold, and their values.
    pub inputs: Step,
    /// Those that do not hold.
    pub absent: Vec<String>,
    /// What properties then ask of the outputs. `false` is a demand that the inputs break alone.
    pub demands: Vec<(PropertyRef, String)>,
}

pub(super) fn explain(
    conflict: &mut Conflict,
    core: &Unsatisfiable,
    solver: &mut Solver,
    deadline: &Deadline,
) -> Result<(), SolveError> {
    let (members, work) = (
        &core.members,
        deadline.patience(PATIENCE).max(4 * core.work),
    );
    let mut plain = refuting(&Moves::default(), core, solver, deadline)?;
    if let Some(closed) = &mut plain {
        find_blame(conflict, core, closed, deadline)?;
    }
    if conflict.clash.is_some() || !conflict.margins.is_empty() {
        return Ok(());
    }
    let (mut query, half) = (solver.query(members, &[]), deadline.part(0.5));
    half.ask(solver, &"the conflict again", &mut query, work)?;
    if let Some((play, owners)) = solver.play(&query, work, &half.stop()) {
        conflict.forcing = Some(Forcing::new(play, &owners, core));
    } else if plain.is_none()
        && let Some(moves) = solver.moves(&query, work, &half.stop())
    {
        if let Some(mut closed) = solver.against(members, &moves)? {
            find_blame(conflict, core, &mut closed, deadline)?;
        }
        if conflict.clash.is_none() {
            conflict.forcing = Forcing::of_moves(moves, core, solver, &deadline.part(0.25))?;
        }
    }
    Ok(())
}

/// A solver with only these moves, if it soon refutes the conflict.
fn refuting(
    moves: &Moves,
    core: &Unsatisfiable,
    solver: &Solver,
    deadline: &Deadline,
) -> Result<Option<Solver>, SolveError> {
    let Some(mut closed) = solver.against(&core.members, moves)? else {
        return Ok(None);
    };
    let (mut query, budget) = (closed.query(&core.members, &[]), deadline.first_budget());
    let question = format_args!("a model that answers {} moves", moves.later.len());
    let answer = deadline.ask(&mut closed, &question, &mut query, budget)?;
    Ok(matches!(answer, Answer::Refuted(_)).then_some(closed))
}

impl Forcing {
    /// `owners` has the property of each of the game's requirements, unless that is a declaration.
    fn new(play: Play, owners: &[Option<usize>], core: &Unsatisfiable) -> Self {
        let step = |Turn { inputs, demands }| {
            let named = |(at, text): (usize, String)| {
                Some((
                    PropertyRef::new(core.specification, owners[at]?),
                    abridged(&text),
                ))
            };
            let mut step = ForcedStep::new(inputs);
            step.demands.extend(demands.into_iter().filter_map(named));
            step.demands.sort_by_key(|it| it.0.index);
            step.demands.dedup();
            step
        };
        let mut forcing = Self {
            steps: play.turns.into_iter().map(step).collect(),
            branches: Vec::new(),
            chances: None,
            is_shortest: play.is_shortest,
            ends_in_clash: matches!(play.ending, Ending::Clash),
        };
        if let Ending::Branches(all) = play.ending {
            let branch = |(condition, play): (String, _)| {
                (abridged(&condition), Self::new(play, owners, core))
            };
            forcing.branches = all.into_iter().map(branch).collect();
        }
        forcing
    }

    /// Drops from `moves` what the conflict is proved to do without. There is none if nothing is left.
    fn of_moves(
        mut moves: Moves,
        core: &Unsatisfiable,
        solver: &Solver,
        deadline: &Deadline,
    ) -> Result<Option<Self>, SolveError> {
        for at in (0..=moves.later.len())
            .rev()
            .take_while(|_| !deadline.is_over())
        {
            let mut fewer = moves.clone();
            match at.checked_sub(1) {
                Some(at) => _ = fewer.later.remove(at),
                None => fewer.first = Valuation::default(),
            }
            if fewer != moves && refuting(&fewer, core, solver, deadline)?.is_some() {
                moves = fewer;
            }
        }
        let scripted = moves.scripts.iter().flatten().cloned();
        moves.later.extend(BTreeSet::from_iter(scripted));
        let first = Some(moves.first.clone()).filter(|it| *it != Valuation::default());
        Ok((moves != Moves::default()).then(|| Self {
            steps: first.into_iter().map(ForcedStep::new).collect(),
            branches: Vec::new(),
            ends_in_clash: false,
            is_shortest: false,
            chances: Some(moves.later.into_iter().map(ForcedStep::new).collect()),
        }))
    }

    /// The inputs along its first branch.
    pub(super) fn trace(&self) -> Vec<&Step> {
        let line = std::iter::successors(Some(self), |it| it.branches.first().map(|it| &it.1));
        line.flat_map(|it| &it.steps).map(|it| &it.inputs).collect()
    }

    pub(super) fn to_json(&self) -> Value {
        let step = |it: &ForcedStep| {
            let demand = |(property, text): &(PropertyRef, _)| json!({"property": property.to_json(), "demand": text});
            let mut object = it.inputs.to_json();
            object["demands"] = it.demands.iter().map(demand).collect();
            object
        };
        let branch =
            |(condition, then): &(_, Self)| json!({"if": condition, "then": then.to_json()});
        json!({
            "steps": Value::from_iter(self.steps.iter().map(step)),
            "branches": Value::from_iter(self.branches.iter().map(branch)),
            "ends_in_clash": self.ends_in_clash,
            "shortest": self.is_shortest,
            "chances": self.chances.as_ref().map(|it| Value::from_iter(it.iter().map(step))),
        })
    }
}

impl ForcedStep {
    fn new(Valuation { labels, numbers }: Valuation) -> Self {
        let those = |truth| {
            Vec::from_iter(
                labels
                    .iter()
                    .filter(|it| *it.1 == truth)
                    .map(|it| it.0.clone()),
            )
        };
        let mut inputs = Step {
            labels: those(true),
            values: Default::default(),
            reals: Default::default(),
        };
        for (variable, value) in numbers {
            match i64::try_from(value.numerator()) {
                Ok(whole) if !variable.is_real => _ = inputs.values.insert(variable.name, whole),
                _ => _ = inputs.reals.insert(variable.name, value),
            }
        }
        Self {
            inputs,
            absent: those(false),
            demands: Vec::new(),
        }
    }
}
