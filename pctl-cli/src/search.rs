//! What `solve` and `sanity` share: their options, and the way from the file to the answer.

use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use clap::Args;
use pctl_ast::Specification;
use pctl_solve::{ChainKind, Encoding, Options, Outcome, SolveError, Technique};

use crate::answer::{Answer, Delivery};
use crate::backends::BackendChoice;
use crate::input::Input;
use crate::log::Verbosity;
use crate::solve::Solved;
use crate::values::{self, Timeout};
use crate::watch::Watch;
use crate::{Exit, lock};

#[derive(Args)]
pub struct Search {
    #[command(flatten)]
    input: Input,
    /// A simple chain tosses fair coins; an ordinary one has any probabilities and no hidden states [default: simple]
    #[arg(long, value_name = "KIND", value_parser = values::chain())]
    chain: Option<ChainKind>,
    /// The most states to try, hidden ones included [default: 64]
    #[arg(short, long, value_name = "N", value_parser = values::bound)]
    bound: Option<usize>,
    #[arg(skip)]
    any_size: bool,
    /// Accept any model within the bound, with no proof that it is smallest
    #[arg(long)]
    any: bool,
    /// The limit on the whole command, or `none`
    #[arg(short, long, value_name = "SECONDS", default_value = "60")]
    timeout: Timeout,
    #[command(flatten, next_help_heading = "Output")]
    delivery: Delivery,
    #[command(flatten)]
    verbosity: Verbosity,
    #[command(flatten, next_help_heading = "Engine")]
    engine: Engine,
}

#[derive(Args)]
struct Engine {
    /// How the formula becomes constraints; the paper encodings need an SMT backend
    #[arg(long, value_parser = values::encoding(), default_value = "lazy")]
    encoding: Encoding,
    #[command(flatten)]
    backend: BackendChoice,
    /// The most threads to use; with 1, the same input always gives the same model [default: 2]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Stop looking for a smaller ordinary chain after about so many seconds of work without one, or `none`
    #[arg(long, value_name = "SECONDS", value_parser = values::work, default_value = "2")]
    patience: u64,
    /// Starts the random choices of the search for an ordinary chain
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Switch off a technique, to measure it; the smallest size stays the same
    #[arg(long, value_name = "TECHNIQUE", value_delimiter = ',')]
    #[arg(value_parser = values::one_of::<Technique>(Technique::ALL.iter().map(|t| t.name())))]
    without: Vec<Technique>,
}

/// What a command's search is given.
pub struct Job<'a, A> {
    pub specification: &'static Specification,
    pub options: &'a Options,
    pub watch: &'a Watch,
    /// Whether the answer is printed as text, so that parts of it may go ahead.
    pub is_text: bool,
    latest: &'a Mutex<Option<A>>,
}

impl<A> Job<'_, A> {
    /// The answer that is delivered if the search fails to return in time.
    pub fn latest(&self) -> MutexGuard<'_, Option<A>> {
        lock(self.latest)
    }
}

impl Search {
    pub fn bound(&self) -> usize {
        self.bound.unwrap_or_else(|| Options::default().bound)
    }

    /// Accepts a model of any size, and an ordinary one, unless a flag asks for something else.
    pub fn take_any_model(&mut self) {
        self.any_size = self.chain.is_none() && self.bound.is_none();
        // Those who read JSON expect `model` to be a simple chain, and have `witness` besides.
        if self.any_size && !self.delivery.has_json() && self.engine.encoding == Encoding::Lazy {
            self.chain = Some(ChainKind::Ordinary);
        }
    }

    /// Reads the specification, gives it to `search`, and delivers what that finds in time.
    pub fn run<A: Answer + Send + 'static>(
        mut self,
        search: impl FnOnce(Job<A>) -> Result<A, SolveError>,
    ) -> anyhow::Result<Exit> {
        self.verbosity.start_log();
        self.delivery.check(&self.input, A::HAS_PAGE)?;
        let (parsed, latest) = (Arc::new(OnceLock::new()), Arc::new(Mutex::new(None::<A>)));
        let (delivery, chain) = (self.delivery.clone(), self.chain.unwrap_or_default());
        let (parsed_in_time, latest_in_time) = (Arc::clone(&parsed), Arc::clone(&latest));
        let watch = Watch::start(self.timeout.0, move |reason, ruled_out| {
            let specification = parsed_in_time.get().copied();
            // It stays locked until the process ends, so that the search prints no more.
            if let Some(answer) = ManuallyDrop::new(lock(&latest_in_time)).as_mut() {
                answer.end_early(reason, ruled_out);
                return delivery.save_and_print(answer, specification);
            }
            let mut outcome = Outcome::unknown(reason, ruled_out);
            outcome.chain = chain;
            delivery.save_and_print(&Solved::from(outcome), specification)
        })?;
        let mut options = self.options()?;
        let specification = self.input.read()?;
        parsed.get_or_init(|| specification);

        let recorder = watch.clone();
        options.progress = Some(Arc::new(move |progress| recorder.record(progress)));
        let answer = watch.work(|stop| {
            options.stop = stop.clone();
            search(Job {
                specification,
                options: &options,
                watch: &watch,
                is_text: !self.delivery.json,
                latest: &latest,
            })
        })?;
        // A file that cannot be written must not cost the user the answer.
        let saved = watch.undisturbed(|| self.delivery.save(&answer, Some(specification)));
        let exit = self.delivery.print(&answer, Some(specification))?;
        saved.map(|()| exit)
    }

    fn options(&self) -> anyhow::Result<Options> {
        let (engine, chain) = (&self.engine, self.chain.unwrap_or_default());
        let mut options = Options::default();
        options.chain = chain;
        options.bound = self.bound.unwrap_or(options.bound);
        options.any_size = self.any_size;
        options.any = self.any;
        options.certificate = self.delivery.certificate.is_some();
        options.timeout = self.timeout.0;
        options.encoding = engine.encoding;
        (options.patience, options.seed) = (engine.patience, engine.seed);
        options.without = engine.without.clone();
        options.threads = engine.threads.map_or(options.threads, NonZeroUsize::get);
        // No other backend would help an encoding that has no ordinary chains, as the search says.
        options.backend = match chain {
            ChainKind::Simple => engine.backend.find(engine.encoding)?,
            _ => engine.backend.find(Encoding::Lazy)?,
        };
        Ok(options)
    }
}
