//! Writes certificates. Each step goes through the checker at once, so a fault shows where it is made.

mod bottom;
mod conflicts;
mod image;
mod laws;
mod link;
mod prefix;
mod replay;
mod stuck;
mod unrolling;

use batsat::{Lit, SolverInterface};
use pctl_ast::Stop;
use pctl_ast::normal::TermId;
use pctl_proof::format::{Checker, Literal, Step, Term};
use pctl_proof::{Certificate, Rejected};
pub use prefix::{Command, prefix};
pub use replay::replay;
use rustc_hash::FxHashSet;

use crate::sat::{Solver, solver};

pub type Proved<T = ()> = Result<T, Rejected>;

/// A certificate under way. It stays usable after any error.
///
/// Every `normal` that it is given must be the formula's normal form, to which terms are only added.
pub struct Writer {
    /// Declares terms, and says what follows. Steps must go through [`Writer::apply`].
    pub checker: Checker,
    steps: Vec<Step>,
    stop: Stop,
    /// Per pair of terms, the literal of the first.
    images: Vec<Option<Literal>>,
    unfolded: FxHashSet<TermId>,
    /// The steps about one term that were applied.
    applied: FxHashSet<(std::mem::Discriminant<Step>, Literal)>,
    /// With the number of facts that it has.
    solver: Option<(Solver, usize)>,
}

impl Writer {
    /// Goes on from a checker that has supposed the formula.
    fn after(checker: Checker, stop: &Stop) -> Self {
        Self {
            checker,
            steps: Vec::new(),
            stop: stop.clone(),
            images: Vec::new(),
            unfolded: Default::default(),
            applied: Default::default(),
            solver: None,
        }
    }

    /// Records the step if the checker accepts it.
    pub fn apply(&mut self, step: Step) -> Proved {
        self.stop.check()?;
        if let Err(cause) = self.checker.apply(&step) {
            self.stop.check()?;
            return Err(Rejected::NoProof(cause));
        }
        self.steps.push(step);
        Ok(())
    }

    /// Makes the clause follow by unit propagation, if it follows from the facts by logic alone.
    pub fn derive(&mut self, clause: &[Literal]) -> Proved {
        if self.checker.follows(clause) {
            return Ok(());
        }
        let (mut solver, known) = (self.solver.take()).unwrap_or_else(|| (solver(&self.stop), 0));
        let learned = learn(&mut solver, &self.checker.facts()[known..], clause);
        (learned.into_iter()).try_for_each(|clause| self.apply(Step::Clause(clause)))?;
        // After an error above, the solver knows more than the checker, and is dropped.
        self.solver = Some((solver, self.checker.facts().len()));
        self.stop.check()?;
        match self.checker.follows(clause) {
            true => Ok(()),
            false => Err(Rejected::NoProof("a clause does not follow".into())),
        }
    }

    /// Derives the clause and makes it a fact, so that it propagates.
    pub fn establish(&mut self, clause: &[Literal]) -> Proved {
        self.derive_for(Step::Clause, clause)
    }

    /// Derives the clause, and makes it a fact of the next step.
    pub fn shift(&mut self, clause: &[Literal]) -> Proved {
        self.derive_for(Step::Shift, clause)
    }

    /// Derives that no state is the initial one.
    pub fn finish(mut self) -> Proved<Certificate> {
        let initial = self.initial();
        self.derive(&[!initial])?;
        Ok(self.checker.conclude(self.steps))
    }

    fn initial(&mut self) -> Literal {
        self.checker.declare(Term::Initial)
    }

    fn derive_for(&mut self, rule: fn(Vec<Literal>) -> Step, clause: &[Literal]) -> Proved {
        let mut clause = clause.to_vec();
        clause.retain(|&literal| literal != Literal::FALSE);
        clause.sort_unstable_by_key(|literal| (literal.index(), *literal));
        clause.dedup();
        if clause.contains(&Literal::TRUE) || clause.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Ok(());
        }
        self.derive(&clause)?;
        self.apply(rule(clause))
    }

    /// Applies a rule that has no conditions, unless that was done.
    fn once(&mut self, rule: fn(Literal) -> Step, literal: Literal) -> Proved {
        let step = rule(literal);
        let key = (std::mem::discriminant(&step), literal);
        if !self.applied.contains(&key) {
            self.apply(step)?;
            self.applied.insert(key);
        }
        Ok(())
    }
}

/// Adds the facts, and returns the clauses that a search for a counterexample to `clause` learns.
fn learn(solver: &mut Solver, facts: &[Vec<Literal>], clause: &[Literal]) -> Vec<Vec<Literal>> {
    let lit = |solver: &mut Solver, of: Literal| {
        Lit::new(solver.var_of_int(of.index() as u32), !of.is_negated())
    };
    for fact in facts {
        let mut fact = fact.iter().map(|&literal| lit(solver, literal)).collect();
        solver.add_clause_reuse(&mut fact);
    }
    let assumptions: Vec<_> = clause.iter().map(|&of| lit(solver, !of)).collect();
    solver.cb_mut().conflicts_left = u64::MAX;
    solver.cb_mut().learned = Some(Vec::new());
    solver.solve_limited(&assumptions);
    let literal = |lit: &Lit| {
        let term = Literal::at(lit.var().idx() as usize);
        if lit.sign() { term } else { !term }
    };
    let learned = solver.cb_mut().learned.take().unwrap_or_default();
    Vec::from_iter(learned.iter().map(|it| it.iter().map(literal).collect()))
}
