//! Which conditions on one state can hold together, by logic and the order of numbers.

use std::collections::BTreeMap;

use batsat::{Lit, SolverInterface, lbool};
use pctl_ast::Stop;
use pctl_proof::format::{Literal, Step, Term, Threshold};
use rustc_hash::FxHashMap;

use super::{Translator, deep};
use crate::certificate::Command;
use crate::sat::{Solver, solver};

pub struct Guards {
    solver: Solver,
    variables: FxHashMap<usize, Lit>,
    bounds: BTreeMap<(bool, String), BTreeMap<Threshold, Literal>>,
    answers: FxHashMap<Vec<Literal>, bool>,
}

impl Guards {
    pub fn new(stop: &Stop) -> Self {
        Self {
            solver: solver(stop),
            variables: FxHashMap::default(),
            bounds: BTreeMap::new(),
            answers: FxHashMap::default(),
        }
    }
}

impl Translator {
    pub(super) fn is_possible(&mut self, cube: Vec<Literal>) -> bool {
        if let Some(&known) = self.guards.answers.get(&cube) {
            return known;
        }
        let assumptions = Vec::from_iter(cube.iter().map(|&it| self.variable(it)));
        self.steps += self.guards.variables.len();
        self.guards.solver.cb_mut().conflicts_left = 1000;
        let answer = self.guards.solver.solve_limited(&assumptions) != lbool::FALSE;
        self.guards.answers.insert(cube, answer);
        answer
    }

    fn variable(&mut self, literal: Literal) -> Lit {
        if let Some(&known) = self.guards.variables.get(&literal.index()) {
            return known ^ literal.is_negated();
        }
        let own = Lit::new(self.guards.solver.new_var_default(), true);
        self.guards.variables.insert(literal.index(), own);
        let mut clauses = Vec::new();
        let mut order = |key, threshold: Threshold| {
            let bounds = self.guards.bounds.entry(key).or_default();
            let own = literal.unsigned();
            let below = bounds.range(..&threshold).next_back();
            let below = below.map(|(_, low)| (own, *low));
            let above = bounds.range(&threshold..).next();
            let above = above.map(|(_, high)| (*high, own));
            bounds.insert(threshold, own);
            Vec::from_iter(below.into_iter().chain(above))
        };
        let neighbours = match self.terms.term(literal).clone() {
            Term::Integer(name, threshold) => order((true, name), threshold),
            Term::Real(name, threshold) => order((false, name), threshold),
            Term::And(parts) => {
                let parts = Vec::from_iter(parts.iter().map(|&it| deep(|| self.variable(it))));
                clauses.extend(parts.iter().map(|&part| vec![!own, part]));
                clauses.push(parts.iter().map(|&part| !part).chain([own]).collect());
                Vec::new()
            }
            _ => Vec::new(),
        };
        for (high, low) in neighbours {
            self.script.push(Command::Apply(Step::Order(high, low)));
            clauses.push(vec![!self.variable(high), self.variable(low)]);
        }
        for mut clause in clauses {
            self.guards.solver.add_clause_reuse(&mut clause);
        }
        own ^ literal.is_negated()
    }
}
