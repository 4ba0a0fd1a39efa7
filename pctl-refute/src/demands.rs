//! What a solution of the clauses asks of the next step.

use pctl_ast::normal::{PathId, Term, TermId, Threshold};
use pctl_constraints::{Assignment, Literal};
use rustc_hash::FxHashSet;

use crate::goal::{Goal, Goals};
use crate::solver::Limited;
use crate::types::Types;

pub struct Demands {
    /// The terms that every successor satisfies.
    pub of_all: Goals,
    /// Those terms, and the paths that are left for the run's suffix.
    pub of_run: Goals,
    pub chances: Vec<Chance>,
}

/// The runs from the successors satisfy `path` with a probability that meets `threshold`.
#[derive(Debug, Clone)]
pub struct Chance {
    pub path: PathId,
    pub threshold: Threshold,
    pub literal: Literal,
}

impl Types<'_> {
    /// Follows only what the goals and invariants rest on, whatever else the solver made true.
    pub fn demands(&self, goals: &Goals, solution: &Assignment) -> Limited<Demands> {
        let holds = |id: TermId| {
            self.state(id)
                .is_some_and(|literal| solution.holds(literal))
        };
        let is_idle = |id: TermId| self.terms.is_propositional(id) || self.absorbed.contains(&id);
        let invariants = self.invariants.iter().map(|id| Goal::State(*id));
        let mut pending: Vec<_> = invariants.chain(goals.iter()).collect();
        let (mut seen, mut passed_on, mut chances) = (FxHashSet::default(), Vec::new(), Vec::new());
        while let Some(goal) = pending.pop() {
            self.budget.spend(self.budget.tuning.type_check_cost.1)?;
            let term = match goal {
                Goal::State(id) if is_idle(id) || !seen.insert(id) => continue,
                Goal::State(id) => Some(self.terms.normal.term(id)),
                Goal::Run(_) => None,
            };
            match term {
                Some(Term::And(parts)) => pending.extend(parts.iter().copied().map(Goal::State)),
                Some(Term::Or(parts)) => {
                    let reasons = parts.iter().copied().filter(|part| holds(*part));
                    pending.extend(reasons.min_by_key(|part| !is_idle(*part)).map(Goal::State));
                }
                Some(Term::Everywhere(body)) => {
                    pending.push(Goal::State(*body));
                    passed_on.push(goal);
                }
                Some(Term::Somewhere(_)) => passed_on.push(goal),
                _ => {
                    let unrolling = self.unrollings[&goal];
                    let parts = unrolling.parts;
                    pending.push(Goal::State(parts.required));
                    if holds(parts.settled) {
                        pending.push(Goal::State(parts.settled));
                        continue;
                    }
                    pending.push(Goal::State(parts.meanwhile));
                    passed_on.extend(unrolling.passed_on);
                    if let Some(Term::Bound(_, threshold)) = term {
                        chances.push(Chance {
                            path: parts.rest,
                            threshold: threshold.clone(),
                            literal: unrolling.postponed,
                        });
                    }
                }
            }
        }
        let of_run: Goals = passed_on.into_iter().collect();
        Ok(Demands {
            of_all: of_run.iter().filter(|goal| !goal.is_run()).collect(),
            of_run,
            chances,
        })
    }
}
