//! Linear arithmetic in one state.
//!
//! The engines search a `relaxation`. For each state of their model the [`Theory`] looks for labels and
//! values that meet its `duties`, with a SAT solver on the `circuit` of the formula and an exact
//! `simplex` on the bounds that it picks. If there are none, the lemmas that show it join the relaxation.

mod branching;
mod circuit;
mod duties;
mod lemma;
mod probes;
mod relaxation;
mod simplex;
mod triangles;

use std::collections::BTreeMap;
use std::sync::Arc;

use batsat::{Lit, SolverInterface, lbool};
use branching::Found;
use circuit::{Circuit, Gate, index, signed};
pub use duties::Duty;
use lemma::{Inference, Lemma};
use pctl_analysis::Work;
use pctl_ast::linear::Variable;
use pctl_ast::{Formula, Rational, Stop, Stopped};
use pctl_chain::State;
pub use relaxation::Relaxation;
use simplex::{Bound, Simplex};

use crate::sat::{Solver, solver};

/// The work of a call of the SAT solver, for each gate and for each conflict.
const GATE: Work = 100;
const CONFLICT: Work = 10_000;

/// The conflicts of one call.
const CONFLICTS: Work = 2000;

/// The most conjunctions that branch and bound may leave undecided.
const MAX_UNDECIDED: usize = 6;

/// A lemma of up to so many facts is likely to be needed soon, so it goes along with those that are.
const SHORT: usize = 4;

pub struct Theory {
    pub relaxation: Relaxation,
    circuit: Circuit,
    simplex: Simplex,
    /// It has the clauses of the circuit, and those of `known` and `spare`.
    solver: Solver,
    /// The clauses of the relaxation's lemmas.
    known: Vec<Vec<Lit>>,
    /// Those that the relaxation has not needed. One with no lemma is a guess, which only steers.
    spare: Vec<(Vec<Lit>, Option<Arc<Lemma>>)>,
    probes: probes::Stage,
}

/// What became of one state.
pub enum Realised {
    /// Its labels and values. The successors mean nothing.
    As(State),
    /// No values meet all conditions, and the relaxation has learnt that. These meet most.
    Refuted(Option<State>),
    /// The work is used up. Another call goes on.
    Pending,
    /// The text names the limit.
    Undecided(&'static str),
}

impl Theory {
    pub fn new(formula: &Formula, stop: &Stop) -> Self {
        let (relaxation, mut simplex) = (Relaxation::new(formula), Simplex::default());
        let circuit = Circuit::new(&relaxation, &mut simplex);
        let mut theory = Self {
            solver: loaded(&circuit, stop),
            relaxation,
            circuit,
            simplex,
            known: Vec::new(),
            spare: Vec::new(),
            probes: probes::Stage::Cells,
        };
        for (bounds, conflict) in triangles::triangles(&theory.simplex, &theory.circuit.cuts) {
            let (positions, inference) = theory.simplex.farkas(&bounds, conflict);
            theory.learn(&bounds, &positions, Some(vec![inference]));
        }
        theory.publish(|_| true);
        theory
    }

    /// All work so far.
    pub fn work(&self) -> Work {
        self.simplex.work
    }

    /// Goes on until [`Theory::work`] is past `end`, and at least one step.
    pub fn realise(&mut self, duty: &Duty, end: Work, stop: &Stop) -> Result<Realised, Stopped> {
        let (mut demands, mut given, truths) =
            (duty.demands.clone(), duty.given.clone(), &duty.truths);
        // The state's own truths are tried first, unless a lemma rules them out.
        let is_met = |clause: &[Lit]| clause.iter().any(|&it| truths[index(it)] == it.sign());
        let mut clauses = self.known.iter().chain(self.spare.iter().map(|it| &it.0));
        let mut first = clauses.all(|clause| is_met(clause)).then(|| truths.clone());
        let mut state = State::real(0, 0);
        state.labels.extend(duty.labels.iter().cloned());
        let mut is_refuted = false;
        // What stands in the way is given up bit by bit. That finds the other lemmas too.
        loop {
            match self.meet(state.clone(), [&demands, &given], first.take(), end, stop)? {
                Realised::Refuted(_) => is_refuted = true,
                Realised::As(state) if is_refuted => return Ok(Realised::Refuted(Some(state))),
                Realised::Undecided(_) if is_refuted => return Ok(Realised::Refuted(None)),
                other => return Ok(other),
            }
            let is_needed = |it: &Lit| self.solver.unsat_core_contains_var(it.var());
            let may_fail = |it: &Lit| is_needed(it) && !self.circuit.invariants.contains(it);
            match (
                demands.iter().position(may_fail),
                given.iter().position(is_needed),
            ) {
                (Some(at), _) => demands.swap_remove(at),
                (_, Some(at)) => given.swap_remove(at),
                _ => return Ok(Realised::Refuted(None)),
            };
        }
    }

    /// Changes `state` so that it meets `demands`, in which the gates of `given` have those truths.
    fn meet(
        &mut self,
        state: State,
        [demands, given]: [&[Lit]; 2],
        mut first: Option<Vec<bool>>,
        end: Work,
        stop: &Stop,
    ) -> Result<Realised, Stopped> {
        let assumptions = [demands, given].concat();
        loop {
            self.simplex.work += GATE * (self.circuit.gates.len() + self.spare.len() / 4) as Work;
            let truths = match first.take() {
                Some(truths) => truths,
                None => {
                    self.solver.cb_mut().conflicts_left = CONFLICTS;
                    let answer = self.solver.solve_limited(&assumptions);
                    self.simplex.work += CONFLICT * (CONFLICTS - self.solver.cb().conflicts_left);
                    if answer == lbool::FALSE {
                        return self.explain(&assumptions, stop);
                    } else if answer != lbool::TRUE {
                        return stop.check().map(|()| Realised::Pending);
                    }
                    let model = self.solver.get_model().iter();
                    model.map(|truth| *truth == lbool::TRUE).collect()
                }
            };
            let leaves = self.circuit.support(demands, &truths);
            let bounds = self.circuit.bounds(leaves.iter().copied(), |at| truths[at]);
            match self.decide(&bounds, stop)? {
                Found::Values(values) => return Ok(self.fill(state, &leaves, &truths, values)),
                Found::Refuted(positions, proof) => self.learn(&bounds, &positions, Some(proof)),
                Found::Undecided => {
                    self.learn(&bounds, &Vec::from_iter(0..bounds.len()), None);
                    if self.spare.iter().filter(|it| it.1.is_none()).count() > MAX_UNDECIDED {
                        return Ok(Realised::Undecided(UNFINISHED));
                    }
                }
            }
            if self.work() > end {
                return Ok(Realised::Pending);
            }
        }
    }

    fn decide(&mut self, bounds: &[Bound], stop: &Stop) -> Result<Found, Stopped> {
        let Some(conflict) = self.simplex.solve(bounds, stop)? else {
            return branching::decide(&mut self.simplex, bounds, stop);
        };
        let (positions, inference) = self.simplex.farkas(bounds, conflict);
        Ok(Found::Refuted(positions, vec![inference]))
    }

    /// The labels that are no `leaves` stay as they are, and the variables with no value become 0.
    fn fill(
        &self,
        mut state: State,
        leaves: &[usize],
        truths: &[bool],
        mut values: BTreeMap<Variable, Rational>,
    ) -> Realised {
        for &at in leaves {
            match &self.circuit.gates[at] {
                Gate::Label(name) if truths[at] => _ = state.labels.insert(name.clone()),
                Gate::Label(name) => _ = state.labels.remove(name),
                _ => {}
            }
        }
        for sum in self.simplex.sums.iter().filter(|sum| sum.0.len() == 1) {
            let variable = &sum.0[0].0;
            let (name, value) = (&variable.name, values.remove(variable).unwrap_or_default());
            match i64::try_from(value.numerator()) {
                _ if variable.is_real => _ = state.reals.insert(name.clone(), value),
                Ok(whole) => _ = state.values.insert(name.clone(), whole),
                Err(_) => return Realised::Undecided(TOO_LARGE),
            }
        }
        Realised::As(state)
    }

    fn learn(&mut self, bounds: &[Bound], positions: &[usize], proof: Option<Vec<Inference>>) {
        let chosen = || positions.iter().map(|&at| &bounds[at]);
        let clause = Vec::from_iter(chosen().map(|bound| !self.circuit.literal(bound)));
        let facts = chosen().map(|bound| self.simplex.fact(bound)).collect();
        self.solver.add_clause_reuse(&mut clause.clone());
        let lemma = proof.map(|proof| Arc::new(Lemma { facts, proof }));
        self.spare.push((clause, lemma));
    }

    /// Gives the relaxation the lemmas that it takes to refute the assumptions. A second solver
    /// finds them, in which each spare clause has a switch.
    fn explain(&mut self, assumptions: &[Lit], stop: &Stop) -> Result<Realised, Stopped> {
        if self.spare.is_empty() {
            return Ok(Realised::Refuted(None));
        }
        let (mut solver, first) = (loaded(&self.circuit, stop), self.circuit.gates.len());
        let (mut switched, mut switches) = (self.known.clone(), assumptions.to_vec());
        for (clause, _) in &self.spare {
            let switch = Lit::new(solver.new_var_default(), true);
            switched.push([&clause[..], &[!switch]].concat());
            switches.push(switch);
        }
        (switched.iter_mut()).for_each(|clause| _ = solver.add_clause_reuse(clause));
        solver.cb_mut().conflicts_left = Work::MAX;
        solver.solve_limited(&switches);
        stop.check()?;
        self.simplex.work += CONFLICT * (Work::MAX - solver.cb().conflicts_left);
        self.simplex.work += 10 * GATE * (first + switched.len()) as Work;
        let is_needed = |at: usize| solver.unsat_core_contains_var(signed(first + at, true).var());
        if (0..self.spare.len()).any(|at| self.spare[at].1.is_none() && is_needed(at)) {
            return Ok(Realised::Undecided(UNFINISHED));
        }
        let is_short = Vec::from_iter(self.spare.iter().map(|it| it.0.len() <= SHORT));
        self.publish(|at| is_short[at] || is_needed(at));
        Ok(Realised::Refuted(None))
    }

    fn publish(&mut self, is_needed: impl Fn(usize) -> bool) {
        let mut lemmas = Vec::new();
        for (at, (clause, lemma)) in std::mem::take(&mut self.spare).into_iter().enumerate() {
            match lemma {
                Some(lemma) if is_needed(at) => {
                    self.known.push(clause);
                    lemmas.push(lemma);
                }
                _ => self.spare.push((clause, lemma)),
            }
        }
        self.relaxation.tighten(lemmas);
    }
}

const UNFINISHED: &str = "the search for whole values of the integer variables reached its limit";
const TOO_LARGE: &str = "an integer variable would take a value beyond the limit of 64 bits";

fn loaded(circuit: &Circuit, stop: &Stop) -> Solver {
    let mut solver = solver(stop);
    (0..circuit.gates.len()).for_each(|_| _ = solver.new_var_default());
    for mut clause in circuit.clauses() {
        solver.add_clause_reuse(&mut clause);
    }
    solver
}
