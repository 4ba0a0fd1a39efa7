//! Clauses over one state, one run from it, and what they leave to the next step.
//!
//! Every reachable state of a finite model, with a typical run, satisfies them when the variables
//! are read as their comments say. Clauses are written only for the terms that are asked for.

use pctl_ast::Steps;
use pctl_ast::normal::{NormalForm, Path, PathId, Proposition, Term, TermId, Threshold};
use pctl_constraints::Literal;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::goal::{Goal, Goals};
use crate::invariants::{literal, split};
use crate::solver::{Budget, Limited, Solver};
use crate::trace::Event;
use crate::unroll::{Terms, Unrolled};

pub struct Types<'a> {
    pub terms: Terms,
    pub solver: Solver,
    pub budget: &'a Budget<'a>,
    pub initial: Goals,
    /// The invariants that can make demands.
    pub invariants: Vec<TermId>,
    /// Terms that hold everywhere and make no demands of their own.
    pub absorbed: FxHashSet<TermId>,
    /// Per pair of terms: the first of them holds in the state.
    states: Vec<Option<Literal>>,
    /// For a run goal or a bound: how it unrolls.
    pub unrollings: FxHashMap<Goal, Unrolling>,
    /// The run is asked to satisfy the path.
    runs: FxHashMap<PathId, Literal>,
    /// A term holds in all successors, or the run's suffix is asked to satisfy a path.
    successors: FxHashMap<Goal, Literal>,
    /// The run's suffix is asked for nothing.
    pub run_ends: Literal,
    /// Where the clauses came from, in their order.
    pub events: Vec<Event>,
    defined: FxHashSet<Goal>,
    undefined: Vec<Goal>,
    bounds_by_goal: FxHashMap<Path, Vec<TermId>>,
    deadlock: Option<TermId>,
}

#[derive(Clone, Copy)]
pub struct Unrolling {
    pub parts: Unrolled,
    /// For a bound: the mean probability of `parts.rest` over the successors meets its threshold.
    pub postponed: Literal,
    /// What that asks of every successor, or of the run's suffix.
    pub passed_on: Option<Goal>,
}

impl<'a> Types<'a> {
    pub fn new(normal: &NormalForm, horizon: u32, budget: &'a Budget) -> Limited<Self> {
        let cost = budget.tuning.type_session_cost;
        budget.spend(cost.of(normal.term_ids().len()))?;
        let mut terms = Terms::new(normal.clone(), horizon);
        let split = split(&mut terms.normal);
        terms.classify();
        let mut solver = Solver::new(budget)?;
        let demanding = split.invariants.iter().copied();
        let mut types = Self {
            initial: split.initial.into_iter().map(Goal::State).collect(),
            invariants: demanding
                .filter(|id| !terms.is_propositional(*id))
                .collect(),
            absorbed: split.absorbed.into_iter().collect(),
            states: Vec::new(),
            unrollings: FxHashMap::default(),
            runs: FxHashMap::default(),
            successors: FxHashMap::default(),
            run_ends: solver.fresh(),
            events: Vec::new(),
            defined: FxHashSet::default(),
            undefined: Vec::new(),
            bounds_by_goal: FxHashMap::default(),
            deadlock: literal(normal, &Proposition::Deadlock),
            terms,
            solver,
            budget,
        };
        for id in types.absorbed.clone().into_iter().chain([TermId::TRUE]) {
            let holds = types.variable(id);
            types.solver.add([holds]);
        }
        for id in split.invariants {
            budget.spend(cost.1)?;
            match types.terms.normal.term(id) {
                Term::Or(parts) => types.add_clause(None, &parts.clone()),
                _ => types.add_clause(None, &[id]),
            }
        }
        Ok(types)
    }

    /// The literal of a goal in the present step.
    pub fn now(&mut self, goal: Goal) -> Literal {
        if self.defined.insert(goal) {
            self.undefined.push(goal);
        }
        match goal {
            Goal::State(id) => self.variable(id),
            Goal::Run(path) => *self.runs.entry(path).or_insert_with(|| self.solver.fresh()),
        }
    }

    /// The literal of a goal in the next step.
    pub fn next(&mut self, goal: Goal) -> Literal {
        *self.successors.entry(goal).or_insert_with(|| {
            let literal = self.solver.fresh();
            if goal.is_run() {
                self.solver.add([!self.run_ends, !literal]);
            }
            literal
        })
    }

    /// The literal of a term, if it has one.
    pub fn state(&self, id: TermId) -> Option<Literal> {
        let first = (*self.states.get(id.index() / 2)?)?;
        Some(if id < !id { first } else { !first })
    }

    /// Writes the clauses of all goals that were mentioned.
    pub fn define_mentioned(&mut self) -> Limited<()> {
        while let Some(goal) = self.undefined.pop() {
            self.budget.spend(self.budget.tuning.type_session_cost.1)?;
            let holds = self.now(goal);
            match goal {
                Goal::State(id) => self.define_term(id, holds),
                Goal::Run(path) => {
                    let parts = self.terms.unroll_run(path);
                    let passed_on = Goal::Run(parts.rest);
                    let unrolling = Unrolling {
                        parts,
                        postponed: self.next(passed_on),
                        passed_on: Some(passed_on),
                    };
                    self.define_unrolling(goal, path, unrolling);
                }
            }
        }
        self.terms.classify();
        Ok(())
    }

    fn variable(&mut self, id: TermId) -> Literal {
        if let Some(literal) = self.state(id) {
            return literal;
        }
        let pair = id.index() / 2;
        self.states.resize(self.states.len().max(pair + 1), None);
        self.states[pair] = Some(self.solver.fresh());
        self.order_bound(id.min(!id));
        self.variable(id)
    }

    /// Adds `condition => a | b | …`.
    fn add_clause(&mut self, condition: Option<Literal>, terms: &[TermId]) {
        if !terms.contains(&TermId::TRUE) {
            let literals: Vec<_> = terms.iter().map(|id| self.now(Goal::State(*id))).collect();
            self.solver
                .add(condition.map(|holds| !holds).into_iter().chain(literals));
        }
    }

    fn define_term(&mut self, id: TermId, holds: Literal) {
        match self.terms.normal.term(id).clone() {
            Term::Constant(_) | Term::Literal(..) => {}
            Term::And(parts) => parts
                .iter()
                .for_each(|part| self.add_clause(Some(holds), &[*part])),
            Term::Or(parts) => self.add_clause(Some(holds), &parts),
            filter @ (Term::Everywhere(_) | Term::Somewhere(_)) => {
                if let Term::Everywhere(body) = filter {
                    self.add_clause(Some(holds), &[body]);
                }
                self.events.push(Event::Filter(id));
                let persists = self.next(Goal::State(id));
                self.solver.add([!holds, persists]);
            }
            Term::Bound(path, threshold) => {
                let (parts, postponed) = (self.terms.unroll(path), self.solver.fresh());
                // A mean is 1 only if all its values are.
                let passed_on = (threshold == Threshold::CERTAIN)
                    .then(|| Goal::State(self.terms.normal.bound(parts.rest, threshold)));
                if let Some(goal) = passed_on {
                    let next = self.next(goal);
                    self.solver.add([!postponed, next]);
                }
                let unrolling = Unrolling {
                    parts,
                    postponed,
                    passed_on,
                };
                self.define_unrolling(Goal::State(id), path, unrolling);
            }
        }
    }

    fn define_unrolling(&mut self, goal: Goal, path: PathId, unrolling: Unrolling) {
        let (holds, parts) = (self.now(goal), unrolling.parts);
        self.add_clause(Some(holds), &[parts.required]);
        self.add_clause(Some(holds), &[parts.settled, parts.meanwhile]);
        let settled = self.now(Goal::State(parts.settled));
        self.solver.add([!holds, settled, unrolling.postponed]);
        if let Some(deadlock) = self.deadlock {
            let absorbed = self.terms.when_absorbed(path);
            self.add_clause(Some(holds), &[!deadlock, absorbed]);
        }
        self.events.push(Event::Unrolled(goal));
        self.unrollings.insert(goal, unrolling);
    }

    /// A bound implies every lower bound on a path that its own is within.
    fn order_bound(&mut self, id: TermId) {
        let normal = &self.terms.normal;
        let Term::Bound(path, _) = normal.term(id) else {
            return;
        };
        let goal = match normal.path(*path) {
            Path::Until(_, goal, _) => Path::Until(TermId::TRUE, goal, Steps::UNBOUNDED),
            other => other,
        };
        let implies = |&(strong, weak): &_| match (normal.term(strong), normal.term(weak)) {
            (Term::Bound(a, high), Term::Bound(b, low)) => high >= low && normal.is_within(*a, *b),
            _ => false,
        };
        let earlier = self.bounds_by_goal.entry(goal).or_default();
        let compared = earlier
            .iter()
            .rev()
            .take(self.budget.tuning.compared_bounds);
        let pairs = compared.flat_map(|&other| [(id, other), (other, id)]);
        let pairs: Vec<_> = pairs.filter(implies).collect();
        earlier.push(id);
        for (strong, weak) in pairs {
            let clause = [!self.variable(strong), self.variable(weak)];
            self.solver.add(clause);
            self.events.push(Event::Ordered(strong, weak));
        }
    }
}
