//! Linear arithmetic in one state.
//!
//! The engines search a `relaxation`. For each state of their model the [`Theory`] looks for labels and
//! values that meet the same conditions, with a SAT solver on the `circuit` of these and an exact
//! `simplex` on the bounds that it picks. If there are none, the lemmas that show it join the relaxation.

mod branching;
mod circuit;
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
use lemma::{Inference, Lemma};
use pctl_analysis::Work;
use pctl_ast::linear::{Sum, Variable};
use pctl_ast::{Formula, NodeId, Rational, Stop, Stopped};
use pctl_chain::{Chain, State};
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
    /// No values will do. The relaxation has learnt that.
    Refuted,
    /// The work is used up. Another call goes on.
    Pending,
    /// The text names the limit.
    Undecided(&'static str),
}

/// One state of a model of the relaxation.
pub struct Task<'a> {
    pub chain: &'a Chain,
    pub state: usize,
    /// The nodes that must keep their truth, if it is the one beside them. With `None`, all atoms must.
    pub conditions: Option<(&'a [(NodeId, bool)], &'a dyn Fn(NodeId) -> bool)>,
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

    /// The relaxation without its lemmas.
    pub fn bare(&self) -> Formula {
        let mut formula = self.relaxation.formula.clone();
        formula.set_root(self.relaxation.bare);
        formula
    }

    /// All work so far.
    pub fn work(&self) -> Work {
        self.simplex.work
    }

    /// Goes on until [`Theory::work`] is past `end`, and at least one step.
    pub fn realise(&mut self, task: &Task, end: Work, stop: &Stop) -> Result<Realised, Stopped> {
        let (demands, given, truths) = self.read(task);
        // The state's own truths are tried first, unless a lemma rules them out.
        let is_met = |clause: &[Lit]| clause.iter().any(|&it| truths[index(it)] == it.sign());
        let mut clauses = self.known.iter().chain(self.spare.iter().map(|it| &it.0));
        let first = clauses.all(|clause| is_met(clause)).then_some(truths);
        let mut state = State::real(0, 0);
        (state.labels).extend(task.chain.labels(task.state).map(String::from));
        self.meet(state, [&demands, &given], first, end, stop)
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

    /// What the state must go on meeting, what it cannot change, and the truth of each gate in it.
    fn read(&self, task: &Task) -> (Vec<Lit>, Vec<Lit>, Vec<bool>) {
        let (chain, state, circuit) = (task.chain, task.state, &self.circuit);
        let value = |sum: &Sum| chain.value(&sum.to_string(), state);
        let values = Vec::from_iter(self.simplex.sums.iter().map(value));
        let truths = circuit.evaluate(|gate| match gate {
            Gate::Meets(at, least) => values[*at].as_ref().is_some_and(|it| least.is_met_by(it)),
            Gate::Label(name) => {
                (chain.labelling().get(name)).is_some_and(|it| it.contains(&state))
            }
            Gate::Given(node) => task.conditions.is_some_and(|(_, holds)| holds(*node)),
            Gate::All(_) => unreachable!("it has operands"),
        });
        let as_they_are = |is_chosen: fn(&Gate) -> bool| {
            let chosen = (0..truths.len()).filter(|&at| is_chosen(&circuit.gates[at]));
            Vec::from_iter(chosen.map(|at| signed(at, truths[at])))
        };
        let Some((conditions, _)) = task.conditions else {
            let bounds = as_they_are(|gate| matches!(gate, Gate::Meets(..)));
            return (bounds, Vec::new(), truths);
        };
        let root = (state == chain.initial()).then_some((self.relaxation.bare, true));
        let wanted = conditions.iter().copied().chain(root);
        let wanted = wanted.map(|(node, truth)| circuit.literals[&node] ^ !truth);
        let demands = wanted
            .filter(|&it| truths[index(it)] == it.sign())
            .collect();
        let given = as_they_are(|gate| matches!(gate, Gate::Given(_)));
        (demands, given, truths)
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
            return Ok(Realised::Refuted);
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
        self.publish(is_needed);
        Ok(Realised::Refuted)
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
