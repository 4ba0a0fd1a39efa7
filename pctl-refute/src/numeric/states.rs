//! Clauses over one state.
//!
//! A claim that is not settled in its state leaves a *demand* on the runs from the next step on.

use indexmap::IndexMap;
use pctl_ast::normal::{NormalForm, Path, Proposition, Step, Term, TermId, Threshold};
use pctl_constraints::{Assignment, Literal};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::demand::{Demand, DemandId};
use crate::invariants::literal;
use crate::solver::{Budget, Limited, Solver};
use crate::unroll::Terms;

pub struct States {
    pub terms: Terms,
    pub initial: Vec<TermId>,
    pub invariants: Vec<TermId>,
    /// Claims that hold everywhere, and demand no more than `invariants`.
    pub absorbed: FxHashSet<TermId>,
    /// The claims that have clauses. Any other may be true for free.
    pub claims: IndexMap<TermId, (Step, DemandId), FxBuildHasher>,
    /// Each with the literal that says that it is made.
    demands: IndexMap<(Path, Threshold), (Demand, Literal), FxBuildHasher>,
    pub solver: Solver,
    /// For the first of a term and its negation.
    variables: FxHashMap<TermId, Literal>,
    undefined: Vec<TermId>,
}

impl States {
    pub fn new(normal: &NormalForm, budget: &Budget) -> Limited<Self> {
        budget.spend((budget.tuning.type_session_cost).of(normal.term_ids().len()))?;
        let split = normal.split(&[normal.root()]);
        let mut states = Self {
            terms: Terms::new(normal.clone(), u32::MAX),
            initial: split.initial,
            invariants: Vec::new(),
            absorbed: split.absorbed.iter().copied().collect(),
            claims: IndexMap::default(),
            demands: IndexMap::default(),
            solver: Solver::new(budget)?,
            variables: FxHashMap::default(),
            undefined: Vec::new(),
        };
        for &id in split.invariants.iter().chain(&split.absorbed) {
            states.add(&[id]);
        }
        if let Some(initial) = literal(normal, &Proposition::Initial) {
            for id in states.initial.clone() {
                states.add(&[!initial, id]);
            }
            states.initial.push(initial);
        }
        states.add(&[TermId::TRUE]);
        states.terms.classify();
        states.invariants = split.invariants;
        Ok(states)
    }

    pub fn normal(&self) -> &NormalForm {
        &self.terms.normal
    }

    pub fn demand(&self, id: DemandId) -> &Demand {
        &self.demands[id].0
    }

    /// The literal that says that the demand is made.
    pub fn made(&self, id: DemandId) -> Literal {
        self.demands[id].1
    }

    /// Writes the clauses of a bound, and returns what it demands unless it is settled.
    pub fn unfold(&mut self, claim: TermId) -> DemandId {
        if let Some((_, demand)) = self.claims.get(&claim) {
            return *demand;
        }
        let Term::Bound(path, threshold) = self.normal().term(claim).clone() else {
            unreachable!("only bounds are claims");
        };
        let step = self.normal().step(path);
        let entry = self.demands.entry((step.rest, threshold.clone()));
        let id = entry.index();
        let made = entry.or_insert_with(|| {
            let demand = Demand::new(&mut self.terms.normal, step.rest, threshold);
            (demand, self.solver.fresh())
        });
        let clause = [made.1, self.variable(!claim), self.variable(step.settled)];
        self.solver.add(clause);
        self.add(&[!claim, step.required]);
        self.add(&[!claim, step.settled, step.meanwhile]);
        self.claims.insert(claim, (step, id));
        self.terms.classify();
        id
    }

    /// Adds that no state makes all these demands.
    pub fn forbid(&mut self, demands: &[DemandId]) {
        self.solver
            .add(demands.iter().map(|&id| !self.demands[id].1));
    }

    pub fn is_possible(&mut self, terms: &[TermId], budget: &Budget) -> Limited<bool> {
        let assumptions = terms.iter().map(|&id| self.variable(id)).collect();
        Ok(self.solve(assumptions, budget)?.is_some())
    }

    pub fn holds(&self, id: TermId, state: &Assignment) -> bool {
        state.holds(self.variables[&id.min(!id)]) == (id < !id)
    }

    pub fn variable(&mut self, id: TermId) -> Literal {
        let first = *self.variables.entry(id.min(!id)).or_insert_with(|| {
            self.undefined.push(id.min(!id));
            self.solver.fresh()
        });
        if id < !id { first } else { !first }
    }

    fn add(&mut self, clause: &[TermId]) {
        let clause: Vec<_> = clause.iter().map(|&id| self.variable(id)).collect();
        self.solver.add(clause);
    }

    pub fn solve(
        &mut self,
        assumptions: Vec<Literal>,
        budget: &Budget,
    ) -> Limited<Option<Assignment>> {
        while let Some(all) = self.undefined.pop() {
            if let Term::And(parts) = self.normal().term(all).clone() {
                parts.iter().for_each(|&part| self.add(&[!all, part]));
                self.add(
                    &parts
                        .iter()
                        .map(|&part| !part)
                        .chain([all])
                        .collect::<Vec<_>>(),
                );
            }
        }
        self.solver.solve(assumptions, budget)
    }
}
