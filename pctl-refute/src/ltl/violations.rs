//! Bad prefixes (Kupferman and Vardi, 2001): the steps of a chain that break an almost sure formula.

use indexmap::IndexMap;
use pctl_ast::{Formula, NodeId, Stop};
use pctl_chain::{Chain, Evaluation, check};
use pctl_proof::format::{Checker, Literal, Term, Threshold};
use rustc_hash::FxHashMap;

use super::residuals::{Item, later};
use super::shape::Shape;
use super::{Aim, MAX_TRANSITIONS, Role, STEPS_PER_TRANSITION, Translator, deep};

pub struct BadPrefix {
    pub states: Vec<usize>,
    /// The state formulas that settle it in the last of them, each with its truth there.
    pub conditions: Vec<(NodeId, bool)>,
}

struct Truths<'a> {
    checked: Evaluation<'a>,
    nodes: FxHashMap<Literal, (NodeId, bool)>,
    /// By term: whether it depends on the past.
    past: Vec<bool>,
}

/// A shortest one for a state formula, through all its bounds of 1. There is none if no finite path
/// shows a violation, or a limit comes first.
pub fn bad_prefix(of: &Formula, root: NodeId, chain: &Chain, stop: &Stop) -> Option<BadPrefix> {
    let mut formula = of.clone();
    formula.set_root(root);
    let (mut own, literals) = Translator::new(&formula, Aim::Linear, stop).ok()?;
    let event = own.erased(literals[root.index()]);
    own.allowance = Some(MAX_TRANSITIONS * STEPS_PER_TRANSITION);

    let mut below = formula.used_by(&[root]);
    below.retain(|&id| !formula.is_of_runs(id));
    let signed = |&id: &NodeId| {
        [
            (literals[id.index()], (id, true)),
            (!literals[id.index()], (id, false)),
        ]
    };
    let (mut past, mut remembered) = (Vec::<bool>::new(), Vec::new());
    for literal in (0..=event.index()).map(Literal::at) {
        let term = own.terms.term(literal);
        let kept = match term {
            Term::Previous(body) => Some(*body),
            Term::Since(..) => Some(literal),
            _ => None,
        };
        past.push(kept.is_some() || term.operands().iter().any(|it| past[it.index()]));
        remembered.extend(kept);
    }
    let truths = Truths {
        past,
        checked: check(chain, &formula, &below, stop).ok()?,
        nodes: below.iter().rev().flat_map(signed).collect(),
    };

    // A state, the clause that is due there and what held before it, with the one it was reached from.
    let mut reached = IndexMap::from([((chain.initial(), vec![event], Vec::new()), None)]);
    for at in 0.. {
        let (state, clause, before) = reached.get_index(at)?.0.clone();
        let clauses = own.unfold(&vec![clause], false).ok()?;
        own.spend(event.index()).ok()?;
        let here = truths.at(state, &before, &own.terms);
        let holds = |it: Literal| here[it.index()] != it.is_negated();
        let is_met = |item: &Item| matches!(*item, Item::Now(it) if holds(it));
        let now = Vec::from_iter(remembered.iter().copied().filter(|&it| holds(it)));
        for clause in clauses.iter().filter(|it| !it.iter().any(is_met)) {
            let rest = later(clause);
            if rest.is_empty() {
                let positions = std::iter::successors(Some(at), |&at| reached[at]);
                let mut states = Vec::from_iter(positions.map(|at| reached.keys()[at].0));
                states.reverse();
                let failed = |&(Item::Now(it) | Item::Later(it)): &Item| truths.nodes.get(&!it);
                let conditions = clause.iter().filter_map(failed).copied().collect();
                return Some(BadPrefix { states, conditions });
            }
            for (next, _) in chain.successors(state) {
                (reached.entry((*next, rest.clone(), now.clone()))).or_insert(Some(at));
            }
        }
    }
    None
}

impl Translator {
    /// What almost every run meets if the term holds: the same without its bounds of 1.
    fn erased(&mut self, literal: Literal) -> Literal {
        if let Some(&known) = self.known.get(&(Role::Erased, literal)) {
            return known;
        }
        let each = |parts: Vec<_>, own: &mut Self| {
            Vec::from_iter(parts.into_iter().map(|it| own.erased(it)))
        };
        let image = deep(
            || match (Shape::of(literal, &self.terms), self.terms.claim(literal)) {
                (_, Ok((event, least))) if least == Threshold::CERTAIN => self.erased(event),
                (Shape::Other, _) => literal,
                (Shape::All(parts), _) => {
                    let parts = each(parts, self);
                    self.terms.all(parts)
                }
                (Shape::Any(parts), _) => {
                    let parts = each(parts, self);
                    self.terms.any(parts)
                }
                _ => (self.lift(literal, |own, it| Ok(own.erased(it)))).expect("no operand fails"),
            },
        );
        self.known.insert((Role::Erased, literal), image);
        image
    }
}

impl Truths<'_> {
    /// By term. A bound with the past in it is judged as if the run began in this state.
    fn at(&self, state: usize, before: &[Literal], terms: &Checker) -> Vec<bool> {
        let mut truths = Vec::<bool>::new();
        for own in (0..self.past.len()).map(Literal::at) {
            let holds = |it: &Literal| truths[it.index()] != it.is_negated();
            truths.push(match (terms.term(own), self.nodes.get(&own)) {
                (Term::Previous(body), _) => before.contains(body),
                (Term::Since(hold, goal), _) => holds(goal) || holds(hold) && before.contains(&own),
                (Term::And(parts), node) if node.is_none() || self.past[own.index()] => {
                    parts.iter().all(holds)
                }
                (_, node) => node.is_some_and(|it| self.checked.holds(it.0, state) == it.1),
            });
        }
        truths
    }
}
