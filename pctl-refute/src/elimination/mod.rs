//! Type elimination (Pratt, 1979), on demand. It decides the formulas whose thresholds are 0 and 1.
//!
//! A SAT solver holds clauses that every reachable state of every finite model satisfies (`types`,
//! `laws`, `steps`). Each solution is a type of state, whose obligations on its successors are its `demands`. The `closure`
//! meets them one by one (`successors`), with a type in the `graph` or with new ones (`runs`). A demand
//! that cannot be met yields another clause. The formula is refuted when no type is left for the
//! initial state. If all demands are met and none has a number in it, the graph is a `model`.
//!
//! An event with a positive probability needs a run that settles it in finitely many steps. For `G`
//! that is where finiteness enters: almost every run ends in a bottom component and visits all its
//! states, so if `G a` holds on it, it reaches a state where `P>=1 [ G a ]`. The events that one state
//! demands share one probability space, and an exact linear program decides whether their bounds fit
//! (`weighing`, `cover`).
//!
//! Long step bounds are weakened at first. That can lose a proof, but never invent one.

mod bottom;
mod closure;
mod cover;
pub mod demands;
mod frames;
mod glance;
pub mod goal;
mod graph;
mod laws;
mod lemmas;
mod limits;
mod model;
mod runs;
mod sat;
mod steps;
mod successors;
pub mod trace;
mod types;
mod weighing;

use std::rc::Rc;

use closure::Closure;
pub use limits::EliminationLimits;
use pctl_analysis::Work;
use pctl_ast::normal::NormalForm;
use pctl_ast::{Formula, Stop, Stopped};
use pctl_chain::Chain;
use pctl_proof::{Certificate, Rejected};
use trace::Trace;
use types::Types;

use crate::GROWTH;
use crate::meter::Limited;

type Meter = crate::meter::Meter<EliminationLimits>;

/// An elimination under way.
pub struct Elimination<'a> {
    normal: &'a NormalForm,
    meter: Rc<Meter>,
    closure: Option<Closure>,
    /// Step bounds beyond this are weakened, until the work in all has reached `patience`.
    horizon: u32,
    patience: Work,
    spent: Work,
    has_glanced: bool,
}

/// What an elimination ends with.
#[derive(Debug)]
pub enum Decision {
    Refuted(Refuted),
    /// A chain that must satisfy the formula.
    Model(Chain),
    /// All demands can be met as far as this method sees, but some have numbers in them.
    Inconclusive,
}

/// The proof that no finite chain satisfies a formula.
#[derive(Debug)]
#[non_exhaustive]
pub struct Refuted {
    /// What the initial state must satisfy, and no type does.
    pub impossible: String,
    /// A `glance` keeps none.
    trace: Option<Box<Trace>>,
}

impl Refuted {
    /// Proves it again, step by step, from the formula whose normal form was refuted.
    pub fn certify(self, formula: &Formula, stop: &Stop) -> Result<Certificate, Rejected> {
        if let Some(trace) = self.trace {
            return crate::certificate::replay(*trace, formula, stop);
        }
        let normal = NormalForm::new(formula, stop)?;
        let mut elimination = Elimination::new(&normal, EliminationLimits::default(), stop);
        elimination.has_glanced = true;
        match elimination.decide()? {
            Decision::Refuted(refuted) => refuted.certify(formula, stop),
            _ => Err(Rejected::NoProof("the clash cannot be retraced".into())),
        }
    }
}

impl<'a> Elimination<'a> {
    pub fn new(normal: &'a NormalForm, limits: EliminationLimits, stop: &'a Stop) -> Self {
        Self {
            normal,
            meter: Rc::new(Meter::new(limits, stop)),
            closure: None,
            horizon: limits.first_horizon,
            patience: limits.horizon_patience,
            spent: 0,
            has_glanced: false,
        }
    }

    /// Goes on to the end, with no count of the work.
    pub fn decide(&mut self) -> Result<Decision, Stopped> {
        loop {
            if let Some(decision) = self.step(&mut 0)? {
                return Ok(decision);
            }
        }
    }

    /// Does a slice of work, and adds that to `work`. Slices grow, so that any question fits in one.
    pub fn step(&mut self, work: &mut Work) -> Result<Option<Decision>, Stopped> {
        let slice = self.meter.limits.first_slice.max(self.spent / 8);
        self.meter.left.set(slice);
        let decision = self.advance().ok();
        let used = slice - self.meter.left.get() + self.meter.excess.take();
        (self.spent, *work) = (self.spent + used, *work + used);
        if decision.is_none() {
            self.meter.stop.check()?;
        }
        Ok(decision)
    }

    fn advance(&mut self) -> Limited<Decision> {
        if !std::mem::replace(&mut self.has_glanced, true)
            && let Some(lasting) = glance::lasting_clash(self.normal, &self.meter)
        {
            let impossible = format!("P>=1 [ F {} ]", self.normal.show(&lasting));
            return Ok(Decision::Refuted(Refuted {
                impossible,
                trace: None,
            }));
        }
        let is_weakened = |closure: &Closure| closure.runs.types.terms.has_weakened;
        if self.spent > self.patience && self.closure.as_ref().is_some_and(is_weakened) {
            self.patience = self.spent * GROWTH;
            self.look_further();
        }
        loop {
            let closure = self.closure.get_or_insert_with(|| {
                tracing::debug!(horizon = self.horizon, "eliminating types");
                Closure::new(Types::new(self.normal, self.horizon, self.meter.clone()))
            });
            let initial = match closure.close()? {
                Ok(initial) => initial,
                Err(core) => {
                    let types = self.closure.take().expect("it has just run").runs.types;
                    let (terms, inferences) = (types.terms, types.inferences);
                    let impossible = terms.normal.show(&Vec::from_iter(core.terms()));
                    let trace = Some(Box::new(Trace { terms, inferences }));
                    return Ok(Decision::Refuted(Refuted { impossible, trace }));
                }
            };
            let (graph, states) = (&closure.graph, closure.graph.reachable(initial, |_| true));
            let types = states.iter().map(|&node| &graph.nodes[node].of);
            let mut chances = types.flat_map(|of| &of.chances);
            let is_qualitative = chances.all(|chance| chance.threshold.is_qualitative());
            let is_exact = |&node: &usize| graph.nodes[node].of.is_exact;
            let is_exact = match is_qualitative {
                true => states.iter().all(is_exact),
                false => closure.needed.iter().all(is_exact),
            };
            if !is_exact {
                self.look_further();
            } else if !is_qualitative {
                return Ok(Decision::Inconclusive);
            } else if !closure.unify_initial(&states) {
                return Ok(Decision::Model(closure.chain(&states)));
            }
        }
    }

    fn look_further(&mut self) {
        self.horizon = self.horizon.saturating_mul(GROWTH as u32);
        self.closure = None;
    }
}
