//! Clauses over one state.
//!
//! A claim that is not settled in its state leaves a *demand* on the runs from the next step on.

use std::rc::Rc;

use pctl_analysis::state::{define, expand, literal};
use pctl_analysis::{FxIndexMap, intern};
use pctl_ast::normal::{NormalForm, Path, Proposition, Step, Term, TermId, Threshold};
use pctl_backends::Backend;
use pctl_constraints::{Assignment, Literal};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Budget;
use super::demand::{Demand, DemandId};
use super::solver::Solver;
use crate::meter::{Limited, SESSION_COST};
use crate::unroll::Terms;

pub struct States {
    pub budget: Rc<Budget>,
    pub terms: Terms,
    pub initial: Vec<TermId>,
    pub invariants: Vec<TermId>,
    /// Claims that hold everywhere, and demand no more than `invariants`.
    pub absorbed: FxHashSet<TermId>,
    /// The claims that have clauses. Any other may be true for free.
    pub claims: FxIndexMap<TermId, (Step, DemandId)>,
    /// Each with the literal that says that it is made.
    demands: FxIndexMap<(Path, Threshold), (Demand, Literal)>,
    /// Sets of demands that no state makes. The checker has accepted the proof of each.
    pub forbidden: Vec<Vec<DemandId>>,
    pub solver: Solver,
    /// The variables that switched clauses on for a while, and only slow the solver down now.
    pub spent_switches: usize,
    /// For the first of a term and its negation.
    variables: FxHashMap<TermId, Literal>,
    undefined: Vec<TermId>,
}

impl States {
    pub fn new(normal: &NormalForm, backend: &dyn Backend, budget: &Rc<Budget>) -> Limited<Self> {
        budget.spend(SESSION_COST.of(normal.term_ids().len()))?;
        let mut split = normal.split(&[normal.root()]);
        split.initial.extend(literal(normal, &Proposition::Initial));
        let mut states = Self {
            budget: budget.clone(),
            terms: Terms::new(normal.clone(), u32::MAX),
            initial: split.initial,
            invariants: split.invariants,
            absorbed: split.absorbed.into_iter().collect(),
            claims: FxIndexMap::default(),
            demands: FxIndexMap::default(),
            forbidden: Vec::new(),
            solver: Solver::new(backend, budget)?,
            spent_switches: 0,
            variables: FxHashMap::default(),
            undefined: Vec::new(),
        };
        states.terms.classify();
        states.add_invariants();
        Ok(states)
    }

    /// Starts a new solver, if the old one has become mostly waste.
    pub fn tidy(&mut self, backend: &dyn Backend) -> Limited<()> {
        if self.spent_switches <= self.variables.len() + self.demands.len() {
            return Ok(());
        }
        self.budget.spend(SESSION_COST.of(self.variables.len()))?;
        (self.solver, self.spent_switches) = (Solver::new(backend, &self.budget)?, 0);
        self.variables.clear();
        self.undefined.clear();
        (self.demands.values_mut()).for_each(|(_, made)| *made = self.solver.fresh());
        self.add_invariants();
        for (claim, (step, demand)) in self.claims.clone() {
            self.add_claim(claim, step, demand);
        }
        for demands in std::mem::take(&mut self.forbidden) {
            self.forbid(&demands);
        }
        Ok(())
    }

    fn add_invariants(&mut self) {
        let everywhere = self.invariants.iter().chain(&self.absorbed).copied();
        for id in everywhere.chain([TermId::TRUE]).collect::<Vec<_>>() {
            self.add(&[id]);
        }
        if let Some(initial) = literal(self.normal(), &Proposition::Initial) {
            for id in self.initial.clone() {
                self.add(&[!initial, id]);
            }
        }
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
        let id = intern(&mut self.demands, (step.rest, threshold.clone()), || {
            let demand = Demand::new(&mut self.terms.normal, step.rest, threshold);
            (demand, self.solver.fresh())
        });
        self.add_claim(claim, step, id);
        self.claims.insert(claim, (step, id));
        self.terms.classify();
        id
    }

    fn add_claim(&mut self, claim: TermId, step: Step, demand: DemandId) {
        let mut clause = self.variables_of(&[!claim, step.settled]);
        clause.push(self.made(demand));
        self.solver.add(clause);
        expand(claim, &step, |clause| self.add(clause));
    }

    pub fn forbid(&mut self, demands: &[DemandId]) {
        let clause: Vec<_> = demands.iter().map(|&id| !self.made(id)).collect();
        self.solver.add(clause);
        self.forbidden.push(demands.into());
    }

    pub fn is_possible(&mut self, terms: &[TermId]) -> Limited<bool> {
        let assumptions = self.variables_of(terms);
        Ok(self.solve(assumptions)?.is_some())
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

    pub fn variables_of(&mut self, terms: &[TermId]) -> Vec<Literal> {
        terms.iter().map(|&id| self.variable(id)).collect()
    }

    fn add(&mut self, clause: &[TermId]) {
        let clause = self.variables_of(clause);
        self.solver.add(clause);
    }

    pub fn solve(&mut self, assumptions: Vec<Literal>) -> Limited<Option<Assignment>> {
        while let Some(all) = self.undefined.pop() {
            // A filter stays free, as the proof may have no fact about it.
            if let term @ Term::And(_) = &self.normal().term(all).clone() {
                define(all, term, |clause| self.add(clause));
            }
        }
        self.solver.solve(assumptions, &self.budget)
    }
}
