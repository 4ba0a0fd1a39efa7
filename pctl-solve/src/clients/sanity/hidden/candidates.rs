//! The pairs of requirements that are worth a query: one demand pushes a name up and the other
//! down, perhaps through a few other facts.

use std::collections::{BTreeSet, VecDeque};

use pctl_ast::{Comparison, Formula, Node, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::{Facts, Wishes};
use super::inputs::Guess;
use crate::clients::sanity::premises::{Conditional, as_implication};

/// The most facts between two demands.
const MOST_LINKS: usize = 2;

/// The partners and links that all rules may look at together, and each at least.
const STEPS: (usize, usize) = (50_000, 16);

/// Premises are compared conjunct by conjunct, and nobody would read a longer one.
const MOST_CONDITIONS: usize = 32;

/// A requirement whose premise speaks of no later state.
pub struct Rule<'a> {
    pub conditional: &'a Conditional,
    /// Where it applies.
    pub trigger: NodeId,
    /// The conjuncts of its premise, and the names in them.
    pub conditions: Vec<NodeId>,
    pub names: BTreeSet<String>,
    conclusions: Vec<NodeId>,
    pub demand: Wishes,
}

pub struct Candidate<'a> {
    pub rules: [&'a Rule<'a>; 2],
    /// The positions of the properties that link their demands.
    pub links: Vec<usize>,
}

impl Rule<'_> {
    pub fn is_rising(&self) -> bool {
        self.conditional.upon.is_some()
    }
}

pub fn rules<'a>(all: &[&'a Conditional], formula: &mut Formula) -> Vec<Rule<'a>> {
    let rule = |&conditional: &&'a Conditional| {
        let (requirement, premise) = (conditional.requirement, conditional.premise);
        let (written, wanted) = match *formula.node(requirement) {
            Node::Not(forbidden) => (forbidden, false),
            _ => (requirement, true),
        };
        let (_, conclusions) = as_implication(formula, written, wanted)?;
        let read = Some(Wishes::of(&[premise], true, formula)).filter(|it| !it.is_temporal)?;
        let conditions =
            Some(formula.conjuncts(premise)).filter(|it| it.len() <= MOST_CONDITIONS)?;
        let trigger = conditional.upon.map_or(premise, |cause| {
            let before = formula.add(Node::Previous(cause));
            let is_new = formula.negation(before);
            formula.add(Node::And([premise, is_new].into()))
        });
        Some(Rule {
            conditional,
            trigger,
            conditions,
            names: read.names().cloned().collect(),
            demand: Wishes::of(&conclusions, wanted, formula),
            conclusions,
        })
    };
    all.iter().filter_map(rule).collect()
}

/// Those on likely `inputs` first, and then the plainest.
pub fn pairs<'a>(
    rules: &'a [Rule<'a>],
    facts: &Facts,
    inputs: &Guess,
    formula: &Formula,
) -> Vec<Candidate<'a>> {
    let mut by_wish = FxHashMap::<_, Vec<_>>::default();
    for (index, rule) in rules.iter().enumerate() {
        for (name, truth) in &rule.demand.all {
            by_wish.entry((name, *truth)).or_default().push(index);
        }
    }
    let mut found = Vec::new();
    for (index, rule) in rules.iter().enumerate() {
        let mut steps = 0..STEPS.1.max(STEPS.0 / rules.len());
        let (mut partners, mut seen) = (FxHashSet::default(), FxHashSet::default());
        seen.extend(&rule.demand.all);
        let mut pending = VecDeque::from_iter(rule.demand.all.iter().map(|it| (it, Vec::new())));
        while let Some(((name, truth), path)) = pending.pop_front() {
            let opposed = by_wish.get(&(name, !truth)).map_or(&[][..], |it| it);
            let later = &opposed[opposed.partition_point(|it| *it <= index)..];
            for (&other, _) in later.iter().zip(&mut steps) {
                let pair = [rule, &rules[other]];
                let is_open = pair
                    .iter()
                    .any(|it| !it.names.is_disjoint(&inputs.possible));
                if is_open && partners.insert(other) && !is_harmless(pair, formula) {
                    let links = path.iter().filter_map(|it: &usize| facts.all[*it].property);
                    let (rules, links) = (pair, links.collect());
                    found.push(Candidate { rules, links });
                }
            }
            let links = facts.with(name, !truth).iter();
            for (&link, _) in links.filter(|_| path.len() < MOST_LINKS).zip(&mut steps) {
                let wishes = facts.all[link].wishes.all.iter();
                let new = wishes.filter(|it| it.0 != *name && seen.insert(*it));
                pending.extend(new.map(|it| (it, [&path[..], &[link]].concat())));
            }
        }
    }
    found.sort_by_cached_key(|Candidate { rules, links }| {
        let is_controlled = |it: &&&Rule| it.names.is_disjoint(&inputs.likely);
        let conditions: usize = rules.iter().map(|it| it.conditions.len()).sum();
        let controlled = rules.iter().filter(is_controlled).count();
        (controlled, links.len(), conditions)
    });
    found
}

/// Whether it is plain to see that the demands agree, that one premise implies the other, or that
/// they exclude each other anyway.
fn is_harmless([one, other]: [&Rule; 2], formula: &Formula) -> bool {
    let value = |id| {
        let (variable, how, constant) = formula.atom_at(id)?.comparison()?;
        (how == Comparison::Equal).then_some((variable, constant))
    };
    let exclude = |a: NodeId, b: NodeId| {
        let differ = (value(a).zip(value(b))).is_some_and(|(a, b)| a.0 == b.0 && a.1 != b.1);
        differ || *formula.node(a) == Node::Not(b) || *formula.node(b) == Node::Not(a)
    };
    let includes = |a: &Rule, b: &Rule| b.conditions.iter().all(|it| a.conditions.contains(it));
    one.conclusions == other.conclusions
        || includes(one, other)
        || includes(other, one)
        || (one.conditions.iter()).any(|a| other.conditions.iter().any(|b| exclude(*a, *b)))
}
