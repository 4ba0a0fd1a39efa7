//! The type of state that a solution of the clauses stands for.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pctl_analysis::Work;
use pctl_ast::normal::{Path, PathId, Term, TermId, Threshold};

use super::goal::{Goal, Goals};
use super::sat::Lit;
use super::types::Types;

/// The work of following or evaluating one term of a type.
const TERM_COST: Work = 12;

/// The labels of a state, and what it asks of the next step.
pub struct Type {
    /// By index, the propositions that hold.
    pub labels: FixedBitSet,
    /// By index, the terms whose demands it makes.
    followed: FixedBitSet,
    /// Whether it is its own sole successor. Then it asks nothing.
    pub is_deadlock: bool,
    /// Whether no step bound was weakened in what it asks.
    pub is_exact: bool,
    /// The terms that every successor satisfies.
    pub of_all: Goals,
    /// Those terms, and the paths that are left for the run's suffix.
    pub of_run: Goals,
    /// What `of_all` does not ensure.
    pub chances: Vec<Chance>,
}

/// The runs from the successors satisfy `path` with a probability that meets `threshold`.
#[derive(Debug, Clone)]
pub struct Chance {
    /// The bound that leaves this to them.
    pub bound: TermId,
    pub path: PathId,
    pub threshold: Threshold,
    pub literal: Lit,
}

impl Types {
    /// The type of the last solution. It follows only what the goals and invariants rest on,
    /// whatever else the solver made true.
    pub fn read_type(&self, goals: &Goals) -> Type {
        let normal = &self.terms.normal;
        let is_idle = |id: TermId| self.terms.is_propositional(id) || self.absorbed.contains(&id);
        let is_deadlock = self.deadlock.is_some_and(|id| self.holds(id));
        let invariants = self.invariants.iter().map(|id| Goal::State(*id));
        let mut pending: Vec<_> = invariants.chain(goals.iter()).collect();
        let mut seen = FixedBitSet::with_capacity(normal.term_ids().len());
        let (mut passed_on, mut chances, mut is_exact) = (Vec::new(), Vec::new(), true);
        while let Some(goal) = pending.pop() {
            self.meter.charge(TERM_COST);
            let term = match goal {
                Goal::State(id) if is_idle(id) || seen.put(id.index()) => continue,
                Goal::State(id) => Some((id, normal.term(id))),
                Goal::Run(_) => None,
            };
            match term.map(|term| term.1) {
                Some(Term::And(parts)) => pending.extend(parts.iter().copied().map(Goal::State)),
                Some(Term::Or(parts)) => {
                    let reasons = parts.iter().copied().filter(|part| self.holds(*part));
                    let cost = |part: &TermId| (!is_idle(*part), !seen[part.index()]);
                    pending.extend(reasons.min_by_key(cost).map(Goal::State));
                }
                Some(Term::Everywhere(body)) => {
                    pending.push(Goal::State(*body));
                    passed_on.push(goal);
                }
                Some(Term::Somewhere(_)) => passed_on.push(goal),
                Some(Term::Constant(_) | Term::Literal(..)) => {}
                Some(Term::Bound(..)) | None => {
                    let unrolling = &self.unrollings[&goal];
                    let parts = unrolling.parts;
                    let (reasons, is_settled) = match unrolling.absorbed {
                        Some(absorbed) if is_deadlock => ([absorbed; 2], true),
                        _ if self.holds(parts.settled) => ([parts.required, parts.settled], true),
                        _ => ([parts.required, parts.meanwhile], false),
                    };
                    if self.probe.map(Goal::Run) != Some(goal) {
                        pending.extend(reasons.map(Goal::State));
                    }
                    if is_settled {
                        continue;
                    }
                    is_exact &= unrolling.is_exact;
                    passed_on.extend(unrolling.passed_on);
                    if let Some((bound, Term::Bound(_, threshold))) = term
                        && (unrolling.passed_on.is_none() || self.is_endless_until(parts.rest))
                    {
                        chances.push(Chance {
                            bound,
                            path: parts.rest,
                            threshold: threshold.clone(),
                            literal: unrolling.postponed,
                        });
                    }
                }
            }
        }
        passed_on.retain(|goal| *goal != Goal::State(TermId::TRUE));
        let of_run: Goals = passed_on.into_iter().collect();
        let labels = self.propositions.iter().positions(|&id| self.holds(id));
        Type {
            labels: labels.collect(),
            followed: seen,
            is_deadlock,
            is_exact,
            of_all: of_run.states(),
            of_run,
            chances,
        }
    }

    /// By index, the terms that a state of this type satisfies, once all demands are met.
    pub fn consequences(&self, of: &Type) -> FixedBitSet {
        let normal = &self.terms.normal;
        (self.meter).charge(TERM_COST * normal.term_ids().len() as u64);
        let mut all = FixedBitSet::with_capacity(normal.term_ids().len());
        for id in normal.term_ids() {
            let has = |id: &TermId| all[id.index()];
            let holds = match normal.term(id) {
                _ if of.followed[id.index()] => true,
                Term::Constant(value) => *value,
                Term::Literal(index, value) => of.labels[*index] == *value,
                Term::And(parts) => parts.iter().all(has),
                Term::Or(parts) => parts.iter().any(has),
                _ if self.absorbed.contains(&id) => true,
                Term::Everywhere(_) | Term::Somewhere(_) => of.of_all.contains(Goal::State(id)),
                Term::Bound(..) => self.unrollings.get(&Goal::State(id)).is_some_and(|step| {
                    // An endless until could be passed round a loop in which no type asks for its goal.
                    let goes_on = step.passed_on.is_some_and(|goal| of.of_all.contains(goal))
                        && step.is_exact
                        && !self.is_endless_until(step.parts.rest);
                    let parts = &step.parts;
                    match &step.absorbed {
                        Some(absorbed) if of.is_deadlock => has(absorbed),
                        _ if !has(&parts.required) => false,
                        _ => has(&parts.settled) || has(&parts.meanwhile) && goes_on,
                    }
                }),
            };
            all.set(id.index(), holds);
        }
        all
    }

    fn is_endless_until(&self, path: PathId) -> bool {
        self.terms.is_endless(path) && matches!(self.terms.normal.path(path), Path::Until(..))
    }
}
