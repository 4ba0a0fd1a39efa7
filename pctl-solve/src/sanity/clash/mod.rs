//! What clashes in a conflict: a kind of state that some of it forbids, and the rest forces.
//!
//! Without one of its rules the conflict has a model, and some state of that breaks the rule. The
//! premises that hold there are a candidate. It is the clash if two refutations say so: no state
//! meets those premises and their demands, and no model of the other parts avoids the premises.

mod rules;
mod trace;

use pctl_ast::{NodeId, Path, Steps};
use pctl_model::Chain;
use rules::{Answer, Part, Questions};

use super::report::abridged;
use super::schedule::Schedule;
use super::shrink::Suspects;
use super::{Clash, PropertyRef};
use crate::SolveError;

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
    /// Its premise, and the opposite of its demand.
    condition: NodeId,
    /// A shortest path to a state that meets this.
    path: Vec<usize>,
}

/// What a state is asked for, by the position of a rule.
#[derive(Clone, Copy)]
enum Claim {
    /// The rule holds there and in all other states.
    Throughout(usize),
    /// Its premise and its demand hold there.
    Applies(usize),
    Premise(usize),
}

/// `members` must be proved to have no model of any size.
pub(super) fn find(
    suspects: &Suspects,
    members: &[usize],
    schedule: &Schedule,
) -> Result<Option<Clash>, SolveError> {
    let questions = &mut Questions::new(suspects, schedule);
    let parts = Vec::from_iter(members.iter().flat_map(|it| questions.parts_of(*it)));
    if parts.len() > schedule.tuning.most_clash_parts || parts.iter().all(|it| it.rule.is_none()) {
        return Ok(None);
    }
    let needed = needed(parts, questions)?;
    let mut breaches =
        Vec::from_iter((0..needed.len()).filter_map(|it| breach(&needed, it, questions)));
    // The further off a breach is, the more of the other rules have led up to it.
    breaches.sort_by_key(|it| std::cmp::Reverse((it.path.len(), it.part)));

    let mut found = None;
    for (breach, looks_ahead) in [false, true]
        .iter()
        .flat_map(|ahead| breaches.iter().map(|it| (it, *ahead)))
    {
        if let Some((situation, clashing)) = clash_at(breach, &needed, looks_ahead, questions)? {
            found = Some((breach, situation, clashing));
            break;
        }
    }
    // The other parts force every breach, but only that of a plain condition explains anything.
    let plain = breaches
        .iter()
        .find(|it| questions.is_static(&needed[it.part].part));
    let Some((breach, situation, clashing)) =
        found.or(plain.map(|it| (it, it.condition, vec![it.part])))
    else {
        return Ok(None);
    };

    let trace = trace::shortest(&needed, breach, situation, &clashing, questions)?;
    let show = |node| abridged(&suspects.specification.show(&questions.formula, node));
    let demand = |&index: &usize| {
        let Part { member, node, rule } = needed[index].part;
        let is_due = rule.filter(|it| (it.premise).is_none_or(|it| trace.meets(it, questions)));
        let text = show(is_due.map_or(node, |rule| rule.demand));
        (PropertyRef::new(suspects.specification, member), text)
    };
    Ok(Some(Clash {
        situation: show(situation),
        demands: clashing.iter().map(demand).collect(),
        trace: trace.steps(&needed, questions),
    }))
}

/// A property is needed as a whole, but not each of its conjuncts need be.
fn needed(mut parts: Vec<Part>, questions: &mut Questions) -> Result<Vec<Needed>, SolveError> {
    let mut needed: Vec<Needed> = Vec::new();
    while let Some(part) = parts.pop() {
        let others = parts.iter().chain(needed.iter().map(|it| &it.part));
        let others = Vec::from_iter(others.map(|it| it.node));
        let model = match questions.ask("a model without one conjunct", &others)? {
            Answer::Refuted => continue,
            Answer::Model(model) => Some(model),
            Answer::Unknown => None,
        };
        needed.push(Needed { part, model });
    }
    needed.reverse();
    Ok(needed)
}

fn breach<'a>(needed: &'a [Needed], part: usize, questions: &mut Questions) -> Option<Breach<'a>> {
    let (rule, model) = (needed[part].part.rule?, needed[part].model.as_ref()?);
    let unmet = questions.not(rule.demand);
    let condition = questions.all(rule.premise.into_iter().chain([unmet]));
    Some(Breach {
        part,
        model,
        condition,
        path: questions.path_to(model, condition)?,
    })
}

/// The situation and the rules that clash at the end of `breach`, if some do. With `looks_ahead`,
/// the plain conditions on later states may take part.
fn clash_at(
    breach: &Breach,
    needed: &[Needed],
    looks_ahead: bool,
    questions: &mut Questions,
) -> Result<Option<(NodeId, Vec<usize>)>, SolveError> {
    let state = breach.path[breach.path.len() - 1];
    let (mut throughout, mut applying) = (Vec::new(), Vec::new());
    for (index, Needed { part, .. }) in needed.iter().enumerate() {
        let Some(rule) = part.rule else { continue };
        if looks_ahead && questions.is_static(part) {
            throughout.push(Claim::Throughout(index));
        }
        if (rule.premise).is_none_or(|premise| questions.holds(breach.model, state, premise)) {
            applying.push(index);
        }
    }
    let mut claims = throughout;
    claims.extend(applying.iter().copied().map(Claim::Applies));
    claims.extend(applying.iter().copied().map(Claim::Premise));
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

    let (mut premises, mut clashing) = (Vec::new(), Vec::new());
    let mut others = Vec::from_iter(needed.iter().map(|it| Some(it.part.node)));
    for claim in claims {
        let (Claim::Throughout(index) | Claim::Applies(index) | Claim::Premise(index)) = claim;
        if !matches!(claim, Claim::Throughout(_)) {
            premises.extend(needed[index].part.rule.and_then(|rule| rule.premise));
        }
        if !matches!(claim, Claim::Premise(_)) {
            clashing.push(index);
        }
        if matches!(claim, Claim::Applies(_)) {
            others[index] = None;
        }
    }
    if premises.is_empty() {
        return Ok(None);
    }
    let situation = questions.all(premises);
    others.push(Some(
        questions.never(Path::Eventually(situation, Steps::UNBOUNDED)),
    ));
    let others = Vec::from_iter(others.into_iter().flatten());
    let is_forced = questions.refutes("a model that avoids a clash", &others)?;
    clashing.sort_unstable();
    clashing.dedup();
    Ok(is_forced.then_some((situation, clashing)))
}

/// Whether it is proved that no state of any chain meets all of `claims`.
fn are_impossible(
    claims: &[Claim],
    needed: &[Needed],
    questions: &mut Questions,
) -> Result<bool, SolveError> {
    let (mut demands, mut here) = (Vec::new(), Vec::new());
    for &claim in claims {
        let (Claim::Throughout(index) | Claim::Applies(index) | Claim::Premise(index)) = claim;
        let Part { node, rule, .. } = needed[index].part;
        match (claim, rule) {
            (Claim::Applies(_), Some(rule)) => {
                here.extend(rule.premise.into_iter().chain([rule.demand]))
            }
            (Claim::Premise(_), Some(rule)) => here.extend(rule.premise),
            _ => demands.push(node),
        }
    }
    let here = questions.all(here);
    demands.push(questions.possibly(Path::Eventually(here, Steps::UNBOUNDED)));
    questions.refutes("a state with these demands", &demands)
}
