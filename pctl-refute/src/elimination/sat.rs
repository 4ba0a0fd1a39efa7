//! A SAT solver for very many small questions, with their cores.
//!
//! It is not the search's backend, which gives no cores and takes longer to ask than these to answer.

use std::rc::Rc;

pub use batsat::Lit;
use batsat::{SolverInterface, lbool};
use pctl_analysis::{Cost, Work};
use pctl_backends::BackendError;

use super::Meter;
use crate::meter::{Limited, Unfinished};
use crate::sat::{Solver, solver};

/// The work of handing one clause to the solver, for each literal.
const CLAUSE_COST: Cost = Cost(150, 15);
/// The work of one conflict.
const CONFLICT_COST: Work = 1_500;

pub struct Sat {
    solver: Solver,
    meter: Rc<Meter>,
    /// What the solver is made from again, now and then.
    variables: Vec<Choice>,
    clauses: Vec<Option<Box<[Lit]>>>,
    one_off_switches: Vec<Lit>,
    used_switches: usize,
}

/// What the solver does with a literal that nothing forces.
#[derive(Clone, Copy)]
pub enum Choice {
    False,
    /// It leaves it open, and a clause with two such literals does not count for a solution.
    Open,
}

#[derive(Clone, Copy)]
pub struct ClauseId(usize);

fn new_literal(solver: &mut Solver, choice: Choice) -> Lit {
    let variable = solver.new_var(lbool::FALSE, matches!(choice, Choice::False));
    Lit::new(variable, true)
}

impl Sat {
    pub fn new(meter: Rc<Meter>) -> Self {
        Self {
            solver: solver(&meter.stop),
            meter,
            variables: Vec::new(),
            clauses: Vec::new(),
            one_off_switches: Vec::new(),
            used_switches: 0,
        }
    }

    pub fn fresh(&mut self, choice: Choice) -> Lit {
        self.variables.push(choice);
        new_literal(&mut self.solver, choice)
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) -> ClauseId {
        let mut clause: Vec<_> = clause.into_iter().collect();
        self.meter.charge(CLAUSE_COST.of(clause.len()));
        self.clauses.push(Some(clause.as_slice().into()));
        self.solver.add_clause_reuse(&mut clause);
        ClauseId(self.clauses.len() - 1)
    }

    /// Drops a clause, sooner or later. The others must imply it.
    pub fn forget(&mut self, clause: ClauseId) {
        self.clauses[clause.0] = None;
    }

    /// Whether there is a solution with these literals, and with one of those in `one_off`.
    pub fn solve(&mut self, assumptions: &[Lit], one_off: Option<&[Lit]>) -> Limited<bool> {
        self.meter.stop.check().map_err(BackendError::from)?;
        (self.meter).charge(Cost(1_000, 2).of(self.variables.len()));
        let switch = one_off.map(|clause| self.switch_for(clause));
        let assumptions: Vec<_> = switch.iter().chain(assumptions).copied().collect();
        let before = self.work();
        let conflicts = self.meter.left.get() / CONFLICT_COST;
        self.solver.cb_mut().conflicts_left = conflicts.max(self.meter.limits.least_conflicts);
        let answer = self.solver.solve_limited(&assumptions);
        self.meter.charge(self.work() - before);
        if let Some(switch) = switch {
            self.solver.add_clause_reuse(&mut vec![!switch]);
        }
        if answer == lbool::UNDEF {
            self.meter.stop.check().map_err(BackendError::from)?;
            return Err(Unfinished::OutOfWork);
        }
        Ok(answer == lbool::TRUE)
    }

    /// In the last solution.
    pub fn holds(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    /// Whether the last "no" rests on this assumption.
    pub fn needed(&self, assumption: Lit) -> bool {
        self.solver.unsat_core_contains_lit(!assumption)
    }

    fn work(&self) -> Work {
        let solver = &self.solver;
        (solver.num_propagations() + solver.num_decisions()) * 50
            + solver.num_conflicts() * CONFLICT_COST
    }

    fn switch_for(&mut self, clause: &[Lit]) -> Lit {
        let (switches, share) = self.meter.limits.renewal;
        let cost = CLAUSE_COST.of(3) * self.solver.num_clauses();
        if self.used_switches >= switches && self.work() >= share * cost {
            self.renew();
        }
        if self.used_switches == self.one_off_switches.len() {
            let switch = self.fresh(Choice::Open);
            self.one_off_switches.push(switch);
        }
        let switch = self.one_off_switches[self.used_switches];
        self.used_switches += 1;
        let mut clause = clause.iter().copied().chain([!switch]).collect();
        self.solver.add_clause_reuse(&mut clause);
        switch
    }

    /// A new solver has none of the clauses that were dropped, and can use the switches again.
    fn renew(&mut self) {
        (self.solver, self.used_switches) = (solver(&self.meter.stop), 0);
        for &choice in &self.variables {
            new_literal(&mut self.solver, choice);
        }
        let mut buffer = Vec::new();
        for clause in self.clauses.iter().flatten() {
            self.meter.charge(CLAUSE_COST.of(clause.len()));
            buffer.clear();
            buffer.extend_from_slice(clause);
            self.solver.add_clause_reuse(&mut buffer);
        }
    }
}
