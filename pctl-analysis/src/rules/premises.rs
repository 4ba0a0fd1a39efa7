//! Chooses the premise on whose occurrence the models are split next. A *premise* is a condition
//! under which an invariant asks for something.

use std::cmp::Reverse;

use pctl_ast::normal::TermId;

use super::occurrences::{Occurrences, StateCount};
use crate::problem::{Problem, Requirements};
use crate::reasoner::{Conditions, LOOKUP_COST, Reasoner, Seeds};
use crate::{FxIndexMap, Work};

/// The most premises whose states are counted in one round. The rest are only tested for sense.
const MAX_COUNTED: usize = 24;

pub type Clause = Box<[TermId]>;

/// A premise that may or may not hold somewhere.
struct Candidate<'a> {
    premise: &'a Seeds,
    /// The conditions that occur if it does, its own first.
    more: Conditions,
}

/// The conjunctions under which an invariant demands something of other states, busiest first.
pub fn all(problem: &Problem, requirements: &Requirements) -> Vec<Seeds> {
    let mut demands = FxIndexMap::<Seeds, usize>::default();
    for clause in &requirements.invariants {
        let local = clause.iter().filter(|&&term| !problem.is_temporal(term));
        let premise: Seeds = local.map(|&term| !term).collect();
        if !premise.is_empty() && premise.len() < clause.len() {
            *demands.entry(premise).or_default() += 1;
        }
    }
    demands.sort_by_cached_key(|_, count| Reverse(*count));
    demands.into_keys().collect()
}

pub fn negation(premise: &[TermId]) -> Clause {
    premise.iter().map(|&term| !term).collect()
}

/// The premise whose occurrence needs the most states, if more than `size`. More than `enough` are
/// of no further use. The negations of contradictory premises go to `never`.
pub fn best<'a>(
    reasoner: &mut Reasoner,
    occurrences: &mut Occurrences,
    premises: &'a [Seeds],
    (mut size, enough): (usize, usize),
    never: &mut Vec<Clause>,
) -> Option<(&'a Seeds, StateCount)> {
    let settled = never.len();
    let candidates = candidates(reasoner, occurrences, premises, never);
    let (mut best, mut counted) = (None, Vec::<&Candidate>::new());
    for candidate in &candidates {
        if size > enough || counted.len() == MAX_COUNTED || never.len() > settled {
            break;
        }
        let is_covered = |other: &&Candidate| other.entails(occurrences, candidate);
        if reasoner.is_spent() || counted.iter().any(is_covered) {
            continue;
        }
        counted.push(candidate);
        match occurrences.count(reasoner, &candidate.more) {
            Ok(count) if count.size.states > size => {
                size = count.size.states;
                best = Some((candidate, count));
            }
            Ok(_) => {}
            Err(_) => never.push(negation(candidate.premise)),
        }
    }
    // Ruling out a weaker premise rules out all that lead to it, which saves rounds.
    let (mut best, mut count) = best?;
    let mut weaker: Vec<&Candidate> = candidates.iter().collect();
    weaker.retain(|other| other.more.len() < best.more.len() && best.entails(occurrences, other));
    let mut open = &weaker[..];
    while !open.is_empty() && !reasoner.is_spent() {
        let middle = open.len() / 2;
        match occurrences.count(reasoner, &open[middle].more) {
            Ok(as_good) if as_good.size.states >= size.min(enough + 1) => {
                (best, count) = (open[middle], as_good);
                open = &open[middle + 1..];
            }
            _ => open = &open[..middle],
        }
    }
    Some((best.premise, count))
}

/// The open premises, those that demand the most first.
fn candidates<'a>(
    reasoner: &mut Reasoner,
    occurrences: &mut Occurrences,
    premises: &'a [Seeds],
    never: &mut Vec<Clause>,
) -> Vec<Candidate<'a>> {
    let mut candidates = Vec::new();
    for premise in premises {
        if reasoner.is_spent() {
            break;
        }
        let holds = |term| reasoner.holds(term);
        let occurs = (occurrences.occurring().chain([&occurrences.root]))
            .any(|c| premise.iter().all(|&t| holds(t) || c.implies(t)));
        let is_false = premise.iter().any(|&term| holds(!term));
        reasoner.charged += LOOKUP_COST * occurrences.occurring().len() as Work;
        if occurs || is_false || never.contains(&negation(premise)) {
            continue;
        }
        match occurrences.suppose(reasoner, premise) {
            Ok(more) if more.is_empty() => {}
            Ok(more) => candidates.push(Candidate { premise, more }),
            Err(_) => never.push(negation(premise)),
        }
    }
    candidates.sort_by_key(|candidate| Reverse(candidate.more.len()));
    candidates
}

impl Candidate<'_> {
    /// Whether the other premise holds somewhere if this one does.
    fn entails(&self, occurrences: &Occurrences, other: &Candidate) -> bool {
        let wanted = &occurrences.condition(other.more[0]).seeds;
        let mut conditions = self.more.iter().map(|&index| occurrences.condition(index));
        conditions.any(|condition| wanted.iter().all(|&term| condition.implies(term)))
    }
}
