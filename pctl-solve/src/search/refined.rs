//! The lazy encoding of one size, refined until it is decided, as one set of clauses.

use std::sync::{Arc, Mutex};

use pctl_ast::{Formula, Stop};
use pctl_backends::{Answer, Backend, BackendError, Query, Session};
use pctl_constraints::{Clauses, Constraints, Literal, Logic};

use super::engine::{Context, Engine, OpenSizes, Report};
use super::engines::{Analyser, Prover};
use super::findings::Certified;
use super::halt::Halt;
use super::kind::Simple;
use super::lanes::lock;
use crate::{Options, Reason, SolveError, Statistics, Technique};

/// Clauses that admit every smallest model of one size.
pub struct Refined {
    /// The first clauses and all lemmas.
    pub clauses: Clauses,
    /// If so, one solution is a certified model.
    pub is_satisfiable: bool,
}

/// Refines the encoding of exactly `size` states. The inner error is the limit that came first.
pub fn refine(
    formula: &Formula,
    size: usize,
    options: &Options,
) -> Result<Result<Refined, Reason>, SolveError> {
    let recorder = Recorder {
        backend: options.backend.clone(),
        latest: Arc::default(),
    };
    let mut options = options.clone();
    (options.bound, options.backend) = (size, Arc::new(recorder.clone()));
    super::validate(&options)?;
    options.stop = options.stop.child(options.timeout);
    let formula = match super::without_sums(formula, &options.stop) {
        Ok((formula, true)) => formula.into_owned(),
        Ok(_) => {
            let limit = "the lemmas of its arithmetic are too many to list";
            return Ok(Err(Reason::Limit(limit.into())));
        }
        Err(stopped) => return Ok(Err(stopped.into())),
    };
    let attempt =
        |options: &Options| decide(&Context::new(formula.clone(), options.clone()), &recorder);
    let mut decided = attempt(&options);
    if let Ok(None) = decided {
        // Counting has ruled the size out, which leaves no clauses. Let them do its work.
        options.without.push(Technique::Pinning);
        decided = attempt(&options);
    }
    match decided {
        Ok(refined) => Ok(Ok(refined.expect("without pinning, every size is open"))),
        Err(Halt::Limit(reason)) => Ok(Err(reason)),
        Err(Halt::Error(error)) => Err(error),
    }
}

/// `None` if no case of the analysis is left at this size.
fn decide(context: &Context, recorder: &Recorder) -> Result<Option<Refined>, Halt> {
    let (size, cost) = (context.options.bound, &mut Statistics::default());
    let mut open = OpenSizes::up_to(size);
    Engine::<Simple>::step(&mut Analyser::at_once(context), &open, cost)?;
    open.least = context.analysis().least_sizes();
    (open.least.iter_mut()).for_each(|least| *least = size.max(*least));
    let (mut prover, mut refuted) = (Prover::new(context), Vec::new());
    while let Some(case) = open.least_case() {
        match Certified::new(prover.step(&open, cost)?, context)?.report() {
            Report::Model(_) => {
                return Ok(Some(Refined {
                    clauses: any_of(&[recorder.take()]),
                    is_satisfiable: true,
                }));
            }
            Report::LowerBound(_) => {
                open.least[case] += 1;
                refuted.push(recorder.take());
            }
            Report::GaveUp(limit) => return Err(Halt::Limit(Reason::Limit(limit.clone()))),
            _ => context.stop.check()?,
        }
    }
    Ok((!refuted.is_empty()).then(|| Refined {
        clauses: any_of(&refuted),
        is_satisfiable: false,
    }))
}

/// Clauses that have a solution exactly if one of the cases has. Just one case is switched on, so
/// they can share their variables.
fn any_of(cases: &[Vec<Clauses>]) -> Clauses {
    let mut all = Clauses::default();
    let variables = cases.iter().flatten().map(Clauses::variables).max();
    (0..variables.unwrap_or(0)).for_each(|_| _ = all.new_variable());
    let mut switches: Vec<Literal> = Vec::new();
    for batches in cases {
        let switch = (cases.len() > 1).then(|| all.new_variable());
        for clause in batches.iter().flat_map(Clauses::iter) {
            all.add(clause.iter().copied().chain(switch.map(|on| !on)));
        }
        switches.extend(switch);
    }
    if !switches.is_empty() {
        all.add(switches);
    }
    all
}

/// A backend that keeps the clauses of its latest session.
#[derive(Clone)]
struct Recorder {
    backend: Arc<dyn Backend>,
    latest: Arc<Mutex<Vec<Clauses>>>,
}

struct Recorded(Box<dyn Session>, Recorder);

impl Recorder {
    fn take(&self) -> Vec<Clauses> {
        std::mem::take(&mut lock(&self.latest))
    }
}

impl Backend for Recorder {
    fn name(&self) -> &str {
        self.backend.name()
    }

    fn version(&self) -> Result<String, BackendError> {
        self.backend.version()
    }

    fn supports(&self, logic: Logic) -> bool {
        logic == Logic::Propositional && self.backend.supports(logic)
    }

    fn start(&self, logic: Logic, stop: &Stop) -> Result<Box<dyn Session>, BackendError> {
        self.take();
        let session = self.backend.start(logic, stop)?;
        Ok(Box::new(Recorded(session, self.clone())))
    }
}

impl Session for Recorded {
    fn add(&mut self, constraints: &Constraints) -> Result<(), BackendError> {
        if let Constraints::Clauses(clauses) = constraints {
            lock(&self.1.latest).push(clauses.clone());
        }
        self.0.add(constraints)
    }

    fn check(&mut self, query: &Query) -> Result<Answer, BackendError> {
        assert!(query.assumptions.is_empty(), "they would not be recorded");
        self.0.check(query)
    }
}
