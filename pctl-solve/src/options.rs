//! What to search for, with which solver, and within which limits.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use pctl_analysis::named;
use pctl_ast::Stop;
use pctl_backends::{Backend, Cadical};
use pctl_constraints::Logic;
use strum::{IntoStaticStr, VariantArray};

use crate::Technique;
use crate::tuning::Tuning;

/// The largest [`Options::bound`] that is accepted.
pub const MAX_BOUND: usize = pctl_analysis::MAX_SIZE;

/// The kind of Markov chain to look for. Both have a model of the same formulas.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum ChainKind {
    /// Fair coin tosses. A size counts the hidden states too.
    #[default]
    Simple,
    /// Any rational probabilities, and real states only.
    Ordinary,
}

/// How a formula becomes constraints.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Encoding {
    /// Clauses that are refined against candidate chains. Runs on every backend.
    #[default]
    Lazy,
    /// The reduction of Bertrand, Fearnley and Schewe, with Boolean operators inlined.
    Paper,
    /// That reduction with one function per subformula.
    PaperUnsimplified,
}

/// The settings of one search. Start from [`Options::default`] and change fields.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The kind of chain to look for. It decides what a size counts.
    pub chain: ChainKind,
    /// The largest size to try, hidden states included. The default is 64.
    pub bound: usize,
    /// Nobody has asked for a size. For [`sanity`](crate::sanity), a model of any size is the result,
    /// [`Options::bound`] is only where the search for a small one starts, and that search gets little
    /// work. [`solve`](crate::solve) then seeks the verdict too, and gives up on sizes that are out of reach.
    pub any_size: bool,
    /// For [`sanity`](crate::sanity): all that follows the verdict shares one and a half times
    /// [`Options::patience`], if the specification is large or has long step bounds.
    pub brief: bool,
    /// Accept any model within the bound, with no proof that it is smallest.
    pub any: bool,
    /// Prove an `unsat` with [`Outcome::certificate`](crate::Outcome::certificate), within the timeout.
    pub certificate: bool,
    /// The limit on the whole search. The default is 60 seconds.
    pub timeout: Option<Duration>,
    /// The search for an ordinary chain ends once it has one and has gone without a smaller one for
    /// this much [work](crate::Statistics::work). The default is about two seconds' worth. So does that
    /// for any chain, if the formula has LTL or the past.
    pub patience: u64,
    /// Starts the random choices of the search for an ordinary chain. The default is 0.
    pub seed: u64,
    /// How the formula becomes constraints.
    pub encoding: Encoding,
    /// The solver of every engine but type elimination, which has its own. The default is the
    /// embedded CaDiCaL.
    pub backend: Arc<dyn Backend>,
    /// The most threads to use. With 1, the same input always gives the same model.
    pub threads: usize,
    /// Techniques to switch off. They change speed, never answers.
    pub without: Vec<Technique>,
    /// Ends the search early when it fires.
    pub stop: Stop,
    /// Called, from any thread, whenever the search turns to another size or learns a bound.
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    #[doc(hidden)] // For tests and experiments, and no promise to anyone else.
    pub tuning: Tuning,
    /// Called with a chain that should be a model, and that the exact checker rejects.
    #[doc(hidden)] // Shared with the benchmark harness.
    pub rejected: Option<Arc<dyn Fn(serde_json::Value) + Send + Sync>>,
}

/// Where a running search stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The size being tried.
    pub size: usize,
    /// No model has this many states or fewer.
    pub no_model_up_to: usize,
    /// The size of the smallest model found so far.
    pub best: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            chain: ChainKind::default(),
            bound: 64,
            any_size: false,
            brief: false,
            any: false,
            certificate: false,
            timeout: Some(Duration::from_secs(60)),
            patience: 2_000_000_000,
            seed: 0,
            encoding: Encoding::default(),
            backend: Arc::new(Cadical::default()),
            threads: std::thread::available_parallelism().map_or(1, |cores| cores.get().min(2)),
            without: Vec::new(),
            stop: Stop::new(),
            progress: None,
            tuning: Tuning::default(),
            rejected: None,
        }
    }
}

impl Options {
    /// So many times [`Options::patience`].
    pub(crate) fn patience_times(&self, times: f64) -> u64 {
        (self.patience as f64 * times) as u64
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("chain", &self.chain)
            .field("bound", &self.bound)
            .field("any_size", &self.any_size)
            .field("brief", &self.brief)
            .field("any", &self.any)
            .field("certificate", &self.certificate)
            .field("timeout", &self.timeout)
            .field("patience", &self.patience)
            .field("seed", &self.seed)
            .field("encoding", &self.encoding)
            .field("backend", &self.backend.name())
            .field("threads", &self.threads)
            .field("without", &self.without)
            .finish_non_exhaustive()
    }
}

impl Encoding {
    /// Every encoding.
    pub const ALL: &[Encoding] = Self::VARIANTS;

    /// The name that `--encoding` selects it by.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// What a backend must support to solve it.
    pub fn logic(self) -> Logic {
        match self {
            Self::Lazy => Logic::Propositional,
            Self::Paper | Self::PaperUnsimplified => Logic::Arithmetic,
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        named(Self::ALL, Self::name, name, "encoding")
    }
}

impl ChainKind {
    /// Every kind.
    pub const ALL: &[ChainKind] = Self::VARIANTS;

    /// The name that `--chain` selects it by.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl fmt::Display for ChainKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for ChainKind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        named(Self::ALL, Self::name, name, "kind of chain")
    }
}
