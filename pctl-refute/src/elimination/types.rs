//! Clauses over one state, one run from it, and the next state of that run.
//!
//! Every reachable state of a finite model, with a typical run, satisfies them when the variables
//! are read as their comments say. A *law* says that some goals never hold together, and is written
//! for both states. An *unrolling* says what a goal asks of the next state (`steps`).

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use pctl_analysis::Cost;
use pctl_analysis::state::{literal, literals};
use pctl_ast::normal::{NormalForm, Path, PathId, Proposition, TermId, Threshold};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Meter;
use super::goal::{Goal, Goals};
use super::lemmas::Lemmas;
use super::sat::{Choice, ClauseId, Lit, Sat};
use super::steps::Unrolling;
use super::trace::Inference;
use crate::invariants::split;
use crate::meter::{Limited, SESSION_COST};
use crate::unroll::Terms;

pub struct Types {
    pub terms: Terms,
    pub sat: Sat,
    pub meter: Rc<Meter>,
    pub initial: Goals,
    /// The invariants that can make demands.
    pub invariants: Vec<TermId>,
    /// Terms that hold everywhere and make no demands of their own.
    pub absorbed: FxHashSet<TermId>,
    /// The term of each proposition.
    pub propositions: Vec<TermId>,
    /// The terms of `"init"` and `"deadlock"`, if the formula mentions them.
    pub init: Option<TermId>,
    pub deadlock: Option<TermId>,
    /// Per pair of terms: the first of them holds in this state, and in the next.
    states: Vec<Option<[Lit; 2]>>,
    decided: FixedBitSet,
    /// The run is asked to satisfy the path, and its suffix is.
    runs: FxHashMap<PathId, [Lit; 2]>,
    /// The term holds in all successors.
    successors: FxHashMap<TermId, Lit>,
    /// The run's suffix is asked for nothing.
    pub run_ends: Lit,
    pub unrollings: FxHashMap<Goal, Unrolling>,
    /// A path whose goal only serves to refute, so that it makes no demands.
    pub probe: Option<PathId>,
    /// Why every run satisfies that path, until this is needed among the inferences.
    pub bottom: Option<Inference>,
    /// Where the clauses came from, in their order.
    pub inferences: Vec<Inference>,
    /// The goals that can be asked for, and those of them that are not unrolled yet.
    pub asked: FxHashSet<Goal>,
    pub to_unroll: Vec<Goal>,
    /// Terms whose laws are not written yet.
    lawless: Vec<TermId>,
    learned: Lemmas,
    /// The bounds so far, by the widest path with their goal.
    pub bounds_by_goal: FxHashMap<Path, Vec<TermId>>,
}

impl Types {
    pub fn new(normal: &NormalForm, horizon: u32, meter: Rc<Meter>) -> Self {
        meter.charge(SESSION_COST.of(normal.term_ids().len()));
        let mut terms = Terms::new(normal.clone(), horizon);
        let split = split(&mut terms.normal);
        terms.classify();
        let mut sat = Sat::new(meter.clone());
        let mut invariants = split.invariants.clone();
        invariants.retain(|&id| !terms.is_propositional(id));
        let mut types = Self {
            initial: split.initial.into_iter().map(Goal::State).collect(),
            invariants,
            absorbed: split.absorbed.iter().copied().collect(),
            propositions: literals(normal).map(|(id, _)| id).collect(),
            init: literal(normal, &Proposition::Initial),
            deadlock: literal(normal, &Proposition::Deadlock),
            states: Vec::new(),
            decided: FixedBitSet::new(),
            runs: FxHashMap::default(),
            successors: FxHashMap::default(),
            run_ends: sat.fresh(Choice::Open),
            unrollings: FxHashMap::default(),
            probe: None,
            bottom: None,
            inferences: Vec::new(),
            asked: FxHashSet::default(),
            to_unroll: Vec::new(),
            lawless: Vec::new(),
            learned: Lemmas::default(),
            bounds_by_goal: FxHashMap::default(),
            terms,
            sat,
            meter,
        };
        types.write_law(&Goals::from_iter([Goal::State(TermId::FALSE)]));
        for id in types.propositions.clone() {
            types.decide(id);
        }
        for id in split.absorbed.into_iter().chain(split.invariants) {
            types.ask(Goal::State(id));
            types.require(&[id]);
        }
        for goal in types.initial.clone().iter() {
            types.ask(goal);
        }
        types
    }

    /// Writes the laws and the unrollings of all goals that have come up.
    pub fn define(&mut self, may_pause: bool) -> Limited<()> {
        while !self.to_unroll.is_empty() || !self.lawless.is_empty() {
            self.meter.charge(SESSION_COST.1);
            if may_pause {
                self.meter.pause()?;
            }
            if let Some(goal) = self.to_unroll.pop() {
                self.unroll(goal);
            } else if let Some(id) = self.lawless.pop() {
                self.write_laws(id);
            }
        }
        self.terms.classify();
        Ok(())
    }

    /// The literals of a goal in this step and in the next.
    pub fn literals(&mut self, goal: Goal) -> [Lit; 2] {
        let sat = &mut self.sat;
        match goal {
            Goal::State(id) => self.term_literals(id, Choice::Open),
            Goal::Run(path) => *self.runs.entry(path).or_insert_with(|| {
                let both = [(); 2].map(|()| sat.fresh(Choice::False));
                sat.add([!self.run_ends, !both[1]]);
                both
            }),
        }
    }

    /// Has the solver decide the term in this state, as false if it can. It leaves the others open,
    /// since a guess at them would force labels, and with those demands that nothing calls for.
    pub fn decide(&mut self, id: TermId) {
        let pair = id.index() / 2;
        if !self.decided[pair] {
            self.decided.grow_and_insert(pair);
            let is_known = self.states.get(pair).is_some_and(Option::is_some);
            let holds = self.term_literals(id, Choice::False)[0];
            if is_known {
                let decision = self.sat.fresh(Choice::False);
                self.sat.add([!decision, holds]);
                self.sat.add([decision, !holds]);
            }
        }
    }

    /// `choice` applies to this state, if the term is new. Propagation is enough for the next one.
    fn term_literals(&mut self, id: TermId, choice: Choice) -> [Lit; 2] {
        let pair = id.index() / 2;
        let signed = |holds: Lit| if id < !id { holds } else { !holds };
        self.states.resize(self.states.len().max(pair + 1), None);
        let first = self.states[pair].get_or_insert_with(|| {
            self.lawless.push(id.min(!id));
            [choice, Choice::Open].map(|choice| signed(self.sat.fresh(choice)))
        });
        first.map(signed)
    }

    /// Counts the work of looking through this many nodes of the graph.
    pub fn charge_nodes(&self, count: usize) {
        self.meter.charge(Cost(200, 10).of(count));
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
        let all = self.sat.fresh(Choice::False);
        let [_, next] = self.literals(Goal::State(id));
        self.sat.add([!all, next]);
        self.successors.insert(id, all);
        all
    }

    /// Adds the law that the goals never hold together. It must follow from the inferences so far.
    pub fn forbid(&mut self, goals: Goals) {
        if goals.contains(Goal::State(TermId::FALSE)) {
            return;
        }
        self.write_law(&goals);
        self.inferences.push(Inference::Impossible(goals));
    }

    /// Adds the law of a set that was proved impossible, in place of those that it implies.
    pub fn rule_out(&mut self, impossible: &Goals) {
        let paths: Vec<_> = impossible.iter().filter_map(Goal::path).collect();
        let goals = match paths[..] {
            // What no run from such a state satisfies has probability 0 there. As a law on state
            // terms, that rules out the states that wait for it too.
            [path] if self.terms.is_endless(path) => {
                let states = impossible.states();
                let possible = self.terms.normal.bound(path, Threshold::POSITIVE);
                let goals = states.with([Goal::State(possible)]);
                self.inferences.push(Inference::Improbable(states, path));
                self.inferences.push(Inference::Impossible(goals.clone()));
                goals
            }
            _ => impossible.clone(),
        };
        (self.learned).drop_implied(&goals, &mut self.sat, &self.meter);
        let clauses = self.write_law(&goals);
        self.learned.add(goals, clauses);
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

    fn write_law(&mut self, goals: &Goals) -> [ClauseId; 2] {
        let literals: Vec<_> = goals.iter().map(|goal| self.literals(goal)).collect();
        [0, 1].map(|step| self.sat.add(literals.iter().map(|both| !both[step])))
    }

    /// The same for a clause over state terms.
    pub fn require(&mut self, clause: &[TermId]) {
        self.forbid(clause.iter().map(|&id| Goal::State(!id)).collect());
    }
}
