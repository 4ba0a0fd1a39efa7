//! What a search established.

use std::time::Duration;

use pctl_ast::{Property, Specification, Stop, Stopped};
use pctl_backends::BackendError;
use pctl_model::{Chain, Controller, Parts, SimpleChain};
use pctl_proof::Certificate;
use pctl_refute::Translation;

use crate::{ChainKind, Options};

/// The result of a search that ran without a fault.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// The verdict.
    pub status: Status,
    /// The kind of chain that the verdict and all sizes speak of.
    pub chain: ChainKind,
    /// The smallest simple model found, confirmed by the exact checker. Present exactly for
    /// [`Status::Sat`] and [`ChainKind::Simple`].
    pub model: Option<SimpleChain>,
    /// The smallest ordinary model found, confirmed likewise. It is the result for [`Status::Sat`]
    /// and [`ChainKind::Ordinary`]. Otherwise it shows that the formula is consistent, and may be
    /// larger than the bound.
    pub ordinary: Option<Chain>,
    /// The models of subsystems that share no name, confirmed likewise. Present if they show that the
    /// formula is consistent, and no one chain that does was found.
    pub parts: Option<Parts>,
    /// With inputs: a system that meets the formula, together with its environment, checked exactly.
    /// [`Outcome::ordinary`] then lists it, unless that takes more states than the bound.
    pub controller: Option<Controller>,
    /// Whether it is proved that no model is smaller than [`Outcome::size`].
    pub minimal: bool,
    /// No model has this many states or fewer. It never exceeds the bound.
    pub no_model_up_to: usize,
    /// The limit that ended the search early, if one did.
    pub reason: Option<Reason>,
    /// The proof of [`Status::Unsat`], if [`Options::certificate`](crate::Options::certificate)
    /// asks for it. It has been verified.
    pub certificate: Option<Certificate>,
    /// The limit that kept such a proof from being finished, if one did.
    pub uncertified: Option<Reason>,
    /// What the search cost.
    pub statistics: Statistics,
}

/// The verdict of a search.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// There is a model within the bound.
    Sat,
    /// There is no model within the bound. There may be a larger one.
    NoModel,
    /// There is no finite model of any size.
    Unsat,
    /// A limit ended the search before it found a model within the bound.
    Unknown,
}

/// A limit that ended a search.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// The time ran out.
    #[error("the time limit was reached")]
    Timeout,
    /// The stop signal was fired.
    #[error("interrupted")]
    Interrupted,
    /// The encoding or an exact number outgrew a stated limit, which the text names.
    #[error("{0}")]
    Limit(String),
    /// The solver answered `unknown`, for this reason.
    #[error("the solver gave up: {0}")]
    Solver(String),
    /// No smaller chain turned up within [`Options::patience`](crate::Options::patience).
    #[error("the search stopped improving")]
    Stalled,
}

/// The cost of a search, summed over its threads.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Time spent analysing the formula, writing constraints and refining them.
    pub encode_time: Duration,
    /// Time spent in the backend.
    pub solve_time: Duration,
    /// The number of clauses or assertions in the largest encoding.
    pub constraints: usize,
    /// The number of candidate chains that were rejected.
    pub refinements: usize,
    /// The work of all engines. A unit is roughly a nanosecond with the default backend, but it is
    /// counted and not timed: a search on one thread that finishes always gives the same number.
    pub work: u64,
    /// The threads that the search ran on. It starts a second only once it has work for it.
    pub threads: usize,
    /// The engines that had a turn, in the order of their first.
    pub engines: Vec<EngineCost>,
}

/// What one engine cost.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct EngineCost {
    /// Such as `analysis`, `prover` or `annealing`. Later releases may add engines.
    pub name: &'static str,
    /// Its part of [`Statistics::work`].
    pub work: u64,
    /// The time of its turns, the exact check of its candidates included.
    pub time: Duration,
}

/// Why a search gave no [`Outcome`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The options cannot work. The text says what to change.
    #[error("{0}")]
    Options(String),
    /// The backend is missing or failed.
    #[error(transparent)]
    Backend(BackendError),
    /// The backend returned a solution that is no model.
    #[error("{0}")]
    WrongModel(String),
    /// A refutation did not pass the checker of certificates.
    #[error("internal error: a proof that there is no model fails its check: {0}")]
    WrongProof(String),
}

impl Outcome {
    /// The result of a search that `reason` ended before it found a model.
    pub fn unknown(reason: Reason, no_model_up_to: usize) -> Self {
        Self {
            status: Status::Unknown,
            chain: ChainKind::default(),
            model: None,
            ordinary: None,
            parts: None,
            controller: None,
            minimal: false,
            no_model_up_to,
            reason: Some(reason),
            certificate: None,
            uncertified: None,
            statistics: Statistics::default(),
        }
    }

    /// The number of states of the model, hidden ones included.
    pub fn size(&self) -> Option<usize> {
        let simple = self.model.as_ref().map(SimpleChain::size);
        simple.or(self.ordinary_model().map(Chain::size))
    }

    /// The result of a search for an ordinary chain, if it found one within the bound.
    pub fn ordinary_model(&self) -> Option<&Chain> {
        let is_result = (self.chain, self.status) == (ChainKind::Ordinary, Status::Sat);
        self.ordinary.as_ref().filter(|_| is_result)
    }

    /// An ordinary chain that shows the formula consistent: the real states of [`Outcome::model`],
    /// or else [`Outcome::ordinary`]. There is none with [`Outcome::parts`].
    pub fn witness(&self) -> Option<Chain> {
        let real = (self.model.as_ref()).and_then(|simple| simple.real_chain(&Stop::new()).ok());
        real.map(Chain::renumbered)
            .or_else(|| self.ordinary.clone())
    }

    /// Whether the formula has a finite model, of either kind and any size, if that is known.
    pub fn consistent(&self) -> Option<bool> {
        match self.status {
            Status::Unsat => Some(false),
            _ if self.controller.is_some() || self.parts.is_some() => Some(true),
            _ => (self.model.is_some() || self.ordinary.is_some()).then_some(true),
        }
    }

    /// Keeps a model that another search has found, unless it has one as small.
    pub(crate) fn credit(&mut self, witness: Chain, options: &Options) -> Result<(), SolveError> {
        let (size, backend) = (witness.size(), options.backend.name());
        let is_ordinary = self.chain == ChainKind::Ordinary;
        if self.status == Status::Unsat || is_ordinary && size <= self.no_model_up_to {
            let fault = format!("{backend} ruled out a chain of {size} states, yet it is a model");
            return Err(SolveError::WrongModel(fault));
        }
        if (self.ordinary.as_ref()).is_none_or(|known| size < known.size()) {
            self.ordinary = Some(witness);
        }
        Ok(())
    }

    /// The same for a model in parts, unless it has one chain.
    pub(crate) fn credit_parts(
        &mut self,
        parts: Parts,
        options: &Options,
    ) -> Result<(), SolveError> {
        match (self.consistent(), options.backend.name()) {
            (Some(false), backend) => {
                let fault = format!("{backend} ruled out every size, yet there is a model");
                return Err(SolveError::WrongModel(fault));
            }
            (Some(true), _) => {}
            (None, _) => self.parts = Some(parts),
        }
        Ok(())
    }

    /// For an outcome whose model has been replaced, perhaps by a smallest one.
    pub(crate) fn note_if_minimal(&mut self) {
        if self.size() == Some(self.no_model_up_to + 1) {
            (self.minimal, self.reason) = (true, None);
        }
    }
}

impl Statistics {
    /// Adds what another search has done between two of its states.
    pub(crate) fn advance(&mut self, before: &Statistics, now: &Statistics) {
        self.encode_time += now.encode_time - before.encode_time;
        self.solve_time += now.solve_time - before.solve_time;
        self.constraints = self.constraints.max(now.constraints);
        self.refinements += now.refinements - before.refinements;
        self.threads = self.threads.max(now.threads);
        for (at, engine) in now.engines.iter().enumerate() {
            let old = before.engines.get(at).cloned().unwrap_or_default();
            let work = engine.work - old.work;
            let turn = Statistics {
                work,
                ..Default::default()
            };
            self.add(engine.name, &turn, engine.time - old.time);
        }
    }

    /// Adds one turn of an engine.
    pub(crate) fn add(&mut self, name: &'static str, turn: &Statistics, time: Duration) {
        self.encode_time += turn.encode_time;
        self.solve_time += turn.solve_time;
        self.constraints = self.constraints.max(turn.constraints);
        self.refinements += turn.refinements;
        self.add_work(name, turn.work, time);
    }

    /// Adds a turn of which only the work and the time are known.
    pub(crate) fn add_work(&mut self, name: &'static str, work: u64, time: Duration) {
        self.work += work;
        match self.engines.iter_mut().find(|engine| engine.name == name) {
            Some(own) => (own.work, own.time) = (own.work + work, own.time + time),
            None => self.engines.push(EngineCost { name, work, time }),
        }
    }
}

impl Status {
    /// The spelling in JSON and CSV.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sat => "sat",
            Self::NoModel => "no-model",
            Self::Unsat => "unsat",
            Self::Unknown => "unknown",
        }
    }
}

impl Reason {
    /// The same, with the name of the property, if this is a limit that one of them has met.
    pub fn in_terms_of(self, specification: &Specification) -> Self {
        let (formula, Self::Limit(text)) = (specification.formula(), &self) else {
            return self;
        };
        let has_met = |id| formula.is_ltl_bound(id) && *text == Translation::limit(formula, id);
        let mut properties = specification.properties().iter();
        match properties.find(|it| formula.used_by(&[it.root]).into_iter().any(has_met)) {
            Some(Property {
                name: Some(name),
                line,
                ..
            }) => Self::Limit(format!("in \"{name}\" (line {line}), {text}")),
            Some(Property { line, .. }) => Self::Limit(format!("in line {line}, {text}")),
            None => self,
        }
    }

    /// The spelling in JSON and CSV.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Timeout => "timeout",
            Self::Interrupted => "interrupted",
            Self::Limit(_) => "limit",
            Self::Solver(_) => "solver",
            Self::Stalled => "stalled",
        }
    }
}

impl From<Stopped> for Reason {
    fn from(stopped: Stopped) -> Self {
        match stopped {
            Stopped::Timeout => Self::Timeout,
            _ => Self::Interrupted,
        }
    }
}
