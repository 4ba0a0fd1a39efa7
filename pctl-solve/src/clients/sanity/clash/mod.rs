//! What clashes in a conflict: a kind of state that some of it forbids, and the rest forces.
//!
//! Without one of its rules the conflict has a model, and some state of that breaks the rule. The
//! premises that hold there are a candidate. It is the clash if two refutations say so: no state
//! meets those premises and their demands, and no model of the other parts avoids the premises.
//!
//! LTL has no such rules. There a model of the other parts shows the steps that break it.

mod rules;
mod trace;

use std::collections::BTreeMap;

use pctl_ast::{NodeId, Path, Steps};
use pctl_model::Chain;
use pctl_refute::{BadPrefix, bad_prefix};
use rules::{Part, Questions, Rule};

use super::deadline::Deadline;
use super::margins::in_decimals;
use super::mus::Unsatisfiable;
use super::{Clash, PropertyRef};
use crate::{SolveError, Solver};

/// A conflict with more conjuncts than this gets no clash.
const MOST_PARTS: usize = 64;

/// A part that the conflict needs, and a model of the other parts, if one was found.
struct Needed {
    part: Part,
    model: Option<Chain>,
}

/// A rule that a model of the other parts breaks.
struct Breach<'a> {
    /// Its position among the parts.
    part: usize,
    model: &'a Chain,
    demand: NodeId,
    /// Its premise, and the opposite of its demand.
    condition: NodeId,
    /// A shortest path to a state that meets this.
    path: Vec<usize>,
}

/// A kind of state that cannot occur.
struct Forbidden {
    situation: NodeId,
    /// What cannot all hold there, by the position of the part that demands it.
    demands: BTreeMap<usize, NodeId>,
}

/// What a state is asked for. A rule is given by its position.
#[derive(Clone, Copy)]
enum Claim {
    /// The rule holds there and in all other states.
    Throughout(usize),
    /// Its premise and its demand hold there.
    Applies(usize, Rule),
    Premise(NodeId),
}

/// `conflict` must be proved to have no model of any size.
pub(super) fn find(
    conflict: &Unsatisfiable,
    solver: &mut Solver,
    deadline: &Deadline,
) -> Result<Option<Clash>, SolveError> {
    let questions = &mut Questions::new(conflict, solver, deadline);
    let members = &conflict.members;
    let parts = Vec::from_iter(members.iter().flat_map(|it| questions.parts_of(*it)));
    let is_breakable = |it: &Part| it.rule.is_some() || questions.is_ltl(it);
    if parts.len() > MOST_PARTS || !parts.iter().any(is_breakable) {
        return Ok(None);
    }
    let needed = needed(parts, questions)?;
    let mut breaches =
        Vec::from_iter((0..needed.len()).filter_map(|it| breach(&needed, it, questions)));
    // The further off a breach is, the more of the other rules have led up to it.
    breaches.sort_by_key(|it| std::cmp::Reverse((it.path.len(), it.part)));

    let mut found = None;
    let tries = [false, true].map(|looks_ahead| breaches.iter().map(move |it| (it, looks_ahead)));
    for (breach, looks_ahead) in tries.into_iter().flatten() {
        if let Some(forbidden) = clash_at(breach, &needed, looks_ahead, questions)? {
            found = Some((breach, forbidden));
            break;
        }
    }
    if found.is_none()
        && let Some(broken) = broken_ltl(&needed, questions)
    {
        return Ok(Some(broken));
    }
    // The other parts force every breach, but only that of a plain condition explains anything.
    let plain = (breaches.iter()).find(|it| questions.is_static(&needed[it.part].part));
    let plain = plain.map(|it| {
        let (situation, demands) = (it.condition, [(it.part, it.demand)].into());
        (it, Forbidden { situation, demands })
    });
    let Some((breach, forbidden)) = found.or(plain) else {
        return Ok(None);
    };

    let trace = trace::shortest(&needed, breach, &forbidden, questions)?;
    let show = |node| in_decimals(conflict.specification, questions.formula(), node);
    let demand = |(index, demand): (usize, NodeId)| {
        let property = PropertyRef::new(conflict.specification, needed[index].part.member);
        (property, show(demand))
    };
    Ok(Some(Clash {
        situation: show(forbidden.situation),
        demands: forbidden.demands.into_iter().map(demand).collect(),
        trace: trace.steps(&needed, questions),
        needs_trace: false,
    }))
}

/// The part in LTL whose violation is the most telling, with the steps to that.
fn broken_ltl(needed: &[Needed], questions: &mut Questions) -> Option<Clash> {
    let (formula, stop) = (questions.formula(), questions.deadline.stop());
    let bounds = needed.iter().filter(|it| questions.is_ltl(&it.part));
    let broken = bounds.filter_map(|Needed { part, model }| {
        let model = model.as_ref()?;
        Some((part, model, bad_prefix(formula, part.node, model, &stop)?))
    });
    // A missed threshold says more than a missed condition, which a model may drop at the first chance.
    let has_numbers = |it: &BadPrefix| {
        it.conditions
            .iter()
            .any(|it| formula.fragment(&[it.0]).quantitative)
    };
    let (part, model, prefix) = broken
        .filter(|it| !it.2.conditions.is_empty())
        .max_by_key(|it| (has_numbers(&it.2), it.2.states.len()))?;
    let (BadPrefix { states, conditions }, model) = (prefix, model.clone());
    let formula = questions.formula_mut();
    let signed = |(id, holds)| if holds { id } else { formula.negation(id) };
    let conditions = Vec::from_iter(conditions.into_iter().map(signed));
    let (situation, specification) = (questions.all(conditions), questions.specification);
    let show = |node| in_decimals(specification, questions.formula(), node);
    Some(Clash {
        situation: show(situation),
        demands: vec![(
            PropertyRef::new(specification, part.member),
            show(part.node),
        )],
        trace: trace::Trace { model, states }.steps(needed, questions),
        needs_trace: true,
    })
}

/// A property is needed as a whole, but not each of its conjuncts need be.
fn needed(mut parts: Vec<Part>, questions: &mut Questions) -> Result<Vec<Needed>, SolveError> {
    let mut needed: Vec<Needed> = Vec::new();
    while let Some(part) = parts.pop() {
        let others = parts.iter().chain(needed.iter().map(|it| &it.part));
        let others = Vec::from_iter(others.map(|it| it.node));
        if let (false, model) = questions.ask("a model without one conjunct", &others)? {
            needed.push(Needed { part, model });
        }
    }
    needed.reverse();
    Ok(needed)
}

fn breach<'a>(needed: &'a [Needed], part: usize, questions: &mut Questions) -> Option<Breach<'a>> {
    let (rule, model) = (needed[part].part.rule?, needed[part].model.as_ref()?);
    let unmet = questions.formula_mut().negation(rule.demand);
    let condition = questions.all(rule.premise.into_iter().chain([unmet]));
    Some(Breach {
        part,
        model,
        demand: rule.demand,
        condition,
        path: questions.path_to(model, condition)?,
    })
}

/// What clashes at the end of `breach`, if anything does. With `looks_ahead`,
/// the plain conditions on later states may take part.
fn clash_at(
    breach: &Breach,
    needed: &[Needed],
    looks_ahead: bool,
    questions: &mut Questions,
) -> Result<Option<Forbidden>, SolveError> {
    let state = breach.path[breach.path.len() - 1];
    let (mut throughout, mut applying) = (Vec::new(), Vec::new());
    for (index, Needed { part, .. }) in needed.iter().enumerate() {
        let Some(rule) = part.rule else { continue };
        if looks_ahead && questions.is_static(part) {
            throughout.push(Claim::Throughout(index));
        }
        if (rule.premise).is_none_or(|premise| questions.holds(breach.model, state, premise)) {
            applying.push((index, rule));
        }
    }
    if looks_ahead && throughout.is_empty() {
        // These are the claims that have been tried without looking ahead.
        return Ok(None);
    }
    let mut claims = throughout;
    claims.extend(
        applying
            .iter()
            .map(|&(index, rule)| Claim::Applies(index, rule)),
    );
    claims.extend(
        applying
            .iter()
            .filter_map(|(_, rule)| rule.premise.map(Claim::Premise)),
    );
    if !are_impossible(&claims, needed, questions)? {
        return Ok(None);
    }
    let mut position = 0;
    while position < claims.len() {
        let dropped = claims.remove(position);
        if !are_impossible(&claims, needed, questions)? {
            claims.insert(position, dropped);
            position += 1;
        }
    }

    let (mut premises, mut demands) = (Vec::new(), BTreeMap::new());
    let mut others = Vec::from_iter(needed.iter().map(|it| Some(it.part.node)));
    for claim in claims {
        match claim {
            Claim::Throughout(index) => _ = demands.insert(index, needed[index].part.node),
            Claim::Applies(index, rule) => {
                demands.entry(index).or_insert(rule.demand);
                premises.extend(rule.premise);
                others[index] = None;
            }
            Claim::Premise(premise) => premises.push(premise),
        }
    }
    if premises.is_empty() {
        return Ok(None);
    }
    let situation = questions.all(premises);
    let avoided = questions.never(Path::Eventually(situation, Steps::UNBOUNDED));
    let others = Vec::from_iter(others.into_iter().flatten().chain([avoided]));
    let is_forced = questions.refutes("a model that avoids a clash", &others)?;
    Ok(is_forced.then_some(Forbidden { situation, demands }))
}

/// Whether it is proved that no state of any chain meets all of `claims`.
fn are_impossible(
    claims: &[Claim],
    needed: &[Needed],
    questions: &mut Questions,
) -> Result<bool, SolveError> {
    let (mut demands, mut here) = (Vec::new(), Vec::new());
    for &claim in claims {
        match claim {
            Claim::Throughout(index) => demands.push(needed[index].part.node),
            Claim::Applies(_, rule) => here.extend(rule.premise.into_iter().chain([rule.demand])),
            Claim::Premise(premise) => here.push(premise),
        }
    }
    let here = questions.all(here);
    demands.push(questions.possibly(Path::Eventually(here, Steps::UNBOUNDED)));
    questions.refutes("a state with these demands", &demands)
}
