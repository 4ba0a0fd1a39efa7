//! A SAT solver that tells what it learns. Each such clause follows from those before it by unit
//! propagation (Goldberg and Novikov, 2003).

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface};
use pctl_ast::Stop;
use pctl_proof::format::Literal;

pub struct Solver {
    solver: batsat::Solver<Listener>,
    /// How many of the facts it has.
    known: usize,
}

struct Listener {
    learned: Vec<Vec<Literal>>,
    stop: Stop,
}

impl Callbacks for Listener {
    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        let literal = |lit: &Lit| {
            let term = Literal::at(lit.var().idx() as usize);
            if lit.sign() { term } else { !term }
        };
        if matches!(kind, ClauseKind::Learnt) {
            self.learned.push(clause.iter().map(literal).collect());
        }
    }

    fn stop(&self) -> bool {
        self.stop.check().is_err()
    }
}

impl Solver {
    pub fn new(stop: &Stop) -> Self {
        let (learned, stop) = (Vec::new(), stop.clone());
        let solver = batsat::Solver::new(Default::default(), Listener { learned, stop });
        Self { solver, known: 0 }
    }

    /// The clauses that a search for a counterexample to `clause` learns.
    pub fn learn(&mut self, facts: &[Vec<Literal>], clause: &[Literal]) -> Vec<Vec<Literal>> {
        for fact in &facts[self.known..] {
            let mut fact = fact.iter().map(|&literal| self.lit(literal)).collect();
            self.solver.add_clause_reuse(&mut fact);
        }
        self.known = facts.len();
        let assumptions: Vec<_> = clause.iter().map(|&literal| self.lit(!literal)).collect();
        self.solver.solve_limited(&assumptions);
        std::mem::take(&mut self.solver.cb_mut().learned)
    }

    /// Leaves out the facts up to here, which it has learned itself.
    pub fn skip_to(&mut self, known: usize) {
        self.known = known;
    }

    fn lit(&mut self, literal: Literal) -> Lit {
        let variable = self.solver.var_of_int(literal.index() as u32);
        Lit::new(variable, !literal.is_negated())
    }
}
