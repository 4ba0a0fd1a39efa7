//! Clauses over one state, and the ways in which a state can satisfy some terms.
//!
//! A claim that is not settled in its state leaves a *demand* on the runs from the next step on.

use indexmap::IndexMap;
use pctl_analysis::Work;
use pctl_ast::Steps;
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
    solver: Solver,
    /// For the first of a term and its negation.
    variables: FxHashMap<TermId, Literal>,
    undefined: Vec<TermId>,
}

/// One way to be a state: the answers to some questions, and the least that it then demands.
pub struct Way {
    pub answers: Vec<TermId>,
    pub demands: Vec<DemandId>,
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

    /// Every state that satisfies `given` has the answers of one of these ways, and makes its demands.
    /// Demands that are not `heeded` are left out.
    pub fn ways(
        &mut self,
        given: &[TermId],
        questions: &[TermId],
        heeded: &[DemandId],
        budget: &Budget,
    ) -> Limited<Vec<Way>> {
        let switch = self.solver.fresh();
        let ways = self.enumerate(switch, given, questions, heeded, budget);
        self.solver.add([!switch]);
        ways
    }

    /// Under `switch`, each way that was found rules itself out, and all that demand more.
    fn enumerate(
        &mut self,
        switch: Literal,
        given: &[TermId],
        questions: &[TermId],
        heeded: &[DemandId],
        budget: &Budget,
    ) -> Limited<Vec<Way>> {
        let mut base: Vec<_> = given.iter().map(|&id| self.variable(id)).collect();
        base.push(switch);
        questions.iter().for_each(|&id| _ = self.variable(id));
        let mut ways = Vec::new();
        while let Some(mut state) = self.solve(base.clone(), budget)? {
            let answer = |&id: &TermId| if self.holds(id, &state) { id } else { !id };
            let answers: Vec<_> = questions.iter().map(answer).collect();
            let answered: Vec<_> = answers.iter().map(|&id| self.variable(id)).collect();
            let demands = loop {
                let mut demands = self.needed(&[given, &answers].concat(), &state, budget)?;
                demands.retain(|demand| heeded.binary_search(demand).is_ok());
                let made = demands.iter().map(|&id| self.demands[id].1);
                let found = made.chain(answered.iter().copied()).chain([switch]);
                self.solver.add(found.map(|literal| !literal));
                if demands.is_empty() {
                    break demands;
                }
                let others = heeded.iter().filter(|id| !demands.contains(id));
                let fewer = others.map(|&id| !self.demands[id].1);
                let fewer = fewer.chain(base.iter().chain(&answered).copied());
                match self.solve(fewer.collect(), budget)? {
                    Some(modest) => state = modest,
                    None => break demands,
                }
            };
            let demands = self.strongest(&demands);
            ways.push(Way { answers, demands });
        }
        Ok(ways)
    }

    /// The demands that the terms and the invariants rest on, whatever else the solver made true.
    fn needed(&self, of: &[TermId], state: &Assignment, budget: &Budget) -> Limited<Vec<DemandId>> {
        let is_idle = |id: TermId| self.terms.is_propositional(id);
        let mut pending = [of, &self.invariants].concat();
        let (mut seen, mut demands) = (FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            if is_idle(id) || !seen.insert(id) {
                continue;
            }
            match (self.normal().term(id), self.claims.get(&id)) {
                (Term::And(parts), _) => pending.extend(parts),
                (Term::Or(parts), _) => {
                    let reasons = parts.iter().filter(|&&part| self.holds(part, state));
                    pending.extend(reasons.min_by_key(|&&part| !is_idle(part)));
                }
                (_, Some((step, _))) if self.holds(step.settled, state) => {
                    pending.extend([step.required, step.settled]);
                }
                (_, Some((step, demand))) => {
                    pending.extend([step.required, step.meanwhile]);
                    demands.push(*demand);
                }
                _ => {}
            }
        }
        let visits = self.invariants.len() + 4 * seen.len();
        budget.spend(budget.tuning.numeric.visit_cost * visits as Work)?;
        demands.sort_unstable();
        demands.dedup();
        Ok(demands)
    }

    /// Of the certain demands that differ only in their last step, one implies the others. Keeping
    /// them all would make a way of each set of countdowns.
    fn strongest(&self, demands: &[DemandId]) -> Vec<DemandId> {
        let end = |steps: Steps| steps.last().unwrap_or(u32::MAX);
        let implies = |strong: &Demand, weak: &Demand| match (strong.rest, weak.rest) {
            _ if strong.given.is_none() || weak.given.is_none() => false,
            (Path::Until(a, b, early), Path::Until(c, d, late))
            | (Path::Release(a, b, late), Path::Release(c, d, early)) => {
                (a, b, early.first()) == (c, d, late.first()) && end(early) < end(late)
            }
            _ => false,
        };
        let is_implied =
            |weak| (demands.iter()).any(|&id| implies(self.demand(id), self.demand(weak)));
        demands
            .iter()
            .copied()
            .filter(|&id| !is_implied(id))
            .collect()
    }

    fn holds(&self, id: TermId, state: &Assignment) -> bool {
        state.holds(self.variables[&id.min(!id)]) == (id < !id)
    }

    fn variable(&mut self, id: TermId) -> Literal {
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

    fn solve(&mut self, assumptions: Vec<Literal>, budget: &Budget) -> Limited<Option<Assignment>> {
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
