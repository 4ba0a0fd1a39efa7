//! Clauses over one state, one run from it, and the next state of that run.
//!
//! Every reachable state of a finite model, with a typical run, satisfies them when the variables
//! are read as their comments say. A *law* says that some goals never hold together, and is written
//! for both states. An *unrolling* says what a goal asks of the next state (`steps`).

use std::rc::Rc;

use pctl_ast::Steps;
use pctl_ast::normal::{NormalForm, Path, PathId, Proposition, Term, TermId, Threshold};
use rustc_hash::{FxHashMap, FxHashSet};

use super::goal::{Goal, Goals};
use super::sat::{Choice, Lit, Sat};
use super::steps::Unrolling;
use super::trace::Event;
use crate::invariants::{literal, split};
use crate::meter::{Limited, Meter};
use crate::unroll::Terms;

pub struct Types<'a> {
    pub terms: Terms,
    pub sat: Sat<'a>,
    pub meter: Rc<Meter<'a>>,
    pub initial: Goals,
    /// The invariants that can make demands.
    pub invariants: Vec<TermId>,
    /// Terms that hold everywhere and make no demands of their own.
    pub absorbed: FxHashSet<TermId>,
    /// The term of each proposition.
    pub propositions: Vec<TermId>,
    pub deadlock: Option<TermId>,
    /// Per pair of terms: the first of them holds in this state, and in the next.
    states: Vec<Option<[Lit; 2]>>,
    /// The run is asked to satisfy the path, and its suffix is.
    runs: FxHashMap<PathId, [Lit; 2]>,
    /// The term holds in all successors.
    successors: FxHashMap<TermId, Lit>,
    /// The run's suffix is asked for nothing.
    pub run_ends: Lit,
    pub unrollings: FxHashMap<Goal, Unrolling>,
    /// A path whose goal only serves to refute, so that it makes no demands.
    pub probe: Option<PathId>,
    /// Why every run satisfies that path, until this is needed among the events.
    pub bottom: Option<Event>,
    /// Where the clauses came from, in their order.
    pub events: Vec<Event>,
    /// The goals that can be asked for, and those of them that are not unrolled yet.
    pub asked: FxHashSet<Goal>,
    pub to_unroll: Vec<Goal>,
    /// Terms whose laws are not written yet.
    lawless: Vec<TermId>,
    bounds_by_goal: FxHashMap<Path, Vec<TermId>>,
}

impl<'a> Types<'a> {
    pub fn new(normal: &NormalForm, horizon: u32, meter: Rc<Meter<'a>>) -> Self {
        meter.charge((meter.tuning.type_session_cost).of(normal.term_ids().len()));
        let mut terms = Terms::new(normal.clone(), horizon);
        let split = split(&mut terms.normal);
        terms.classify();
        let mut sat = Sat::new(meter.clone());
        let is_proposition = |id: &TermId| matches!(normal.term(*id), Term::Literal(_, true));
        let demanding = split.invariants.iter().copied();
        let mut types = Self {
            initial: split.initial.into_iter().map(Goal::State).collect(),
            invariants: demanding
                .filter(|id| !terms.is_propositional(*id))
                .collect(),
            absorbed: split.absorbed.iter().copied().collect(),
            propositions: normal.term_ids().filter(is_proposition).collect(),
            deadlock: literal(normal, &Proposition::Deadlock),
            states: Vec::new(),
            runs: FxHashMap::default(),
            successors: FxHashMap::default(),
            run_ends: sat.fresh(Choice::Switch),
            unrollings: FxHashMap::default(),
            probe: None,
            bottom: None,
            events: Vec::new(),
            asked: FxHashSet::default(),
            to_unroll: Vec::new(),
            lawless: Vec::new(),
            bounds_by_goal: FxHashMap::default(),
            terms,
            sat,
            meter,
        };
        types.write_law(&Goals::from_iter([Goal::State(TermId::FALSE)]));
        for id in split.absorbed.into_iter().chain(split.invariants) {
            types.ask(Goal::State(id));
            types.forbid_terms(&[!id]);
        }
        for goal in types.initial.clone().iter() {
            types.ask(goal);
        }
        for id in types.propositions.clone() {
            types.literals(Goal::State(id));
        }
        types
    }

    /// Writes the laws and the unrollings of all goals that have come up.
    pub fn define(&mut self, may_pause: bool) -> Limited<()> {
        while !self.to_unroll.is_empty() || !self.lawless.is_empty() {
            self.meter.charge(self.meter.tuning.type_session_cost.1);
            if may_pause {
                self.meter.pause()?;
            }
            match self.to_unroll.pop() {
                Some(goal) => self.unroll(goal),
                None => {
                    let id = self.lawless.pop().expect("one of the two is not empty");
                    self.write_laws(id);
                }
            }
        }
        self.terms.classify();
        Ok(())
    }

    /// The literals of a goal in this step and in the next.
    pub fn literals(&mut self, goal: Goal) -> [Lit; 2] {
        let sat = &mut self.sat;
        let id = match goal {
            Goal::State(id) => id,
            Goal::Run(path) => {
                return *self.runs.entry(path).or_insert_with(|| {
                    let both = [(); 2].map(|()| sat.fresh(Choice::False));
                    sat.add([!self.run_ends, !both[1]]);
                    both
                });
            }
        };
        let pair = id.index() / 2;
        self.states.resize(self.states.len().max(pair + 1), None);
        let first = *self.states[pair].get_or_insert_with(|| {
            self.lawless.push(id.min(!id));
            // A term that is first met where it is asked for is best left false.
            let is_label = matches!(self.terms.normal.term(id), Term::Literal(..));
            let both = [Choice::False, Choice::AsBefore].map(|choice| sat.fresh(choice));
            both.map(|holds| if id < !id || is_label { holds } else { !holds })
        });
        first.map(|holds| if id < !id { holds } else { !holds })
    }

    /// Whether the term holds in the first state of the last solution.
    pub fn holds(&self, id: TermId) -> bool {
        let literals = self.states.get(id.index() / 2).copied().flatten();
        literals.is_some_and(|[now, _]| self.sat.holds(if id < !id { now } else { !now }))
    }

    pub fn in_all_successors(&mut self, id: TermId) -> Lit {
        if let Some(&literal) = self.successors.get(&id) {
            return literal;
        }
        let (all, [_, next]) = (
            self.sat.fresh(Choice::False),
            self.literals(Goal::State(id)),
        );
        self.sat.add([!all, next]);
        self.successors.insert(id, all);
        all
    }

    /// Adds the law that the goals never hold together. It must follow from the events so far.
    pub fn forbid(&mut self, goals: Goals) {
        if goals.contains(Goal::State(TermId::FALSE)) {
            return;
        }
        self.write_law(&goals);
        self.events.push(Event::Impossible(goals));
    }

    /// What no run from such a state satisfies has no positive probability there.
    pub fn forbid_chance(&mut self, impossible: &Goals) {
        let paths: Vec<_> = impossible.iter().filter_map(Goal::path).collect();
        if let [path] = paths[..]
            && self.terms.is_endless(path)
        {
            let (states, normal) = (impossible.states(), &mut self.terms.normal);
            let possible = Goal::State(normal.bound(path, Threshold::POSITIVE));
            self.events.push(Event::Improbable(states.clone(), path));
            self.forbid(states.with([possible]));
        }
    }

    /// The goals about the state, with what paths only say of it, and the other paths.
    pub fn split_runs(&self, goals: &Goals) -> (Goals, Goals) {
        let plain = |goal: Goal| match goal.path().map(|path| self.terms.normal.path(path)) {
            Some(Path::Now(id)) => Goal::State(id),
            _ => goal,
        };
        let goals: Goals = goals.iter().map(plain).collect();
        (goals.states(), goals.runs())
    }

    pub fn write_law(&mut self, goals: &Goals) {
        let literals: Vec<_> = goals.iter().map(|goal| self.literals(goal)).collect();
        for step in 0..2 {
            self.sat.add(literals.iter().map(|both| !both[step]));
        }
    }

    fn forbid_terms(&mut self, terms: &[TermId]) {
        self.forbid(terms.iter().copied().map(Goal::State).collect());
    }

    /// What a term and its negation say of their own state.
    fn write_laws(&mut self, first: TermId) {
        for id in [first, !first] {
            match self.terms.normal.term(id).clone() {
                Term::And(parts) => parts.iter().for_each(|&a| self.forbid_terms(&[id, !a])),
                Term::Or(parts) => {
                    let none: Vec<_> = parts.iter().map(|&a| !a).chain([id]).collect();
                    self.forbid_terms(&none);
                }
                Term::Everywhere(body) => self.forbid_terms(&[id, !body]),
                Term::Bound(path, _) if !matches!(self.terms.normal.path(path), Path::Next(_)) => {
                    let step = self.terms.normal.step(path);
                    self.events.push(Event::Unfolded(id));
                    self.forbid_terms(&[id, !step.required]);
                    self.forbid_terms(&[id, !step.settled, !step.meanwhile]);
                }
                _ => {}
            }
        }
        self.order_bound(first);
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
        let implies = |strong, weak| match (normal.term(strong), normal.term(weak)) {
            (Term::Bound(a, high), Term::Bound(b, low)) => high >= low && normal.is_within(*a, *b),
            _ => false,
        };
        let earlier = self.bounds_by_goal.entry(goal).or_default();
        let compared = earlier.iter().rev();
        // Only the nearest on each side get a law. The others follow through those.
        let (mut stronger, mut weaker) = (Vec::new(), Vec::new());
        for &other in compared.take(self.meter.tuning.elimination.compared_bounds) {
            if implies(other, id) && !stronger.iter().any(|&near| implies(other, near)) {
                stronger.retain(|&far| !implies(far, other));
                stronger.push(other);
            }
            if implies(id, other) && !weaker.iter().any(|&near| implies(near, other)) {
                weaker.retain(|&far| !implies(other, far));
                weaker.push(other);
            }
        }
        earlier.push(id);
        stronger.into_iter().for_each(|other| self.order(other, id));
        weaker.into_iter().for_each(|other| self.order(id, other));
    }

    /// Adds the law that one bound implies another, as their form shows.
    pub fn order(&mut self, strong: TermId, weak: TermId) {
        self.events.push(Event::Ordered(strong, weak));
        self.forbid_terms(&[strong, !weak]);
    }
}
