//! What `solve` and `sanity` share: their options, and the way from the file to the answer.

use std::num::NonZeroUsize;
use std::sync::{Arc, OnceLock};

use clap::Args;
use pctl_ast::Specification;
use pctl_solve::{ChainKind, Encoding, Options, Outcome, SolveError, Technique};

use crate::Exit;
use crate::answer::{Answer, Delivery};
use crate::backends::BackendChoice;
use crate::input::Input;
use crate::log::Verbosity;
use crate::values::{self, Timeout};
use crate::watch::Watch;

#[derive(Args)]
pub struct Search {
    #[command(flatten)]
    input: Input,
    /// The most states to try, hidden ones included
    #[arg(short, long, value_name = "N", value_parser = values::bound, default_value = "64")]
    pub bound: usize,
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
    /// Stop looking for a smaller ordinary chain after so much work without one, or `none`
    #[arg(long, value_name = "SECONDS", value_parser = values::work, default_value = "2")]
    patience: u64,
    /// Starts the random choices of the search for an ordinary chain
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Switch off a technique, to measure it; answers stay the same
    #[arg(long, value_name = "TECHNIQUE", value_delimiter = ',')]
    #[arg(value_parser = values::one_of::<Technique>(Technique::ALL.iter().map(|t| t.name())))]
    without: Vec<Technique>,
}

impl Search {
    /// Reads the specification, gives it to `search`, and delivers what that finds in time.
    pub fn run<A: Answer>(
        mut self,
        chain: ChainKind,
        search: impl FnOnce(&Specification, &Options) -> Result<A, SolveError>,
    ) -> anyhow::Result<Exit> {
        self.verbosity.start_log();
        self.delivery.check(&self.input)?;
        let parsed = Arc::new(OnceLock::new());
        let (delivery, parsed_in_time) = (self.delivery.clone(), Arc::clone(&parsed));
        let watch = Watch::start(self.timeout.0, move |reason, ruled_out| {
            let mut outcome = Outcome::unknown(reason, ruled_out);
            outcome.chain = chain;
            let specification = parsed_in_time.get().copied();
            let saved = delivery.save(&outcome, specification);
            delivery
                .print(&outcome, specification)
                .and_then(|exit| saved.map(|()| exit))
        })?;
        let mut options = self.options(chain)?;
        let specification = self.input.read()?;
        parsed.get_or_init(|| specification);

        let recorder = watch.clone();
        options.progress = Some(Arc::new(move |progress| recorder.record(progress)));
        let answer = watch.work(|stop| {
            options.stop = stop.clone();
            search(specification, &options)
        })?;
        // A file that cannot be written must not cost the user the answer.
        let saved = watch.undisturbed(|| self.delivery.save(&answer, Some(specification)));
        let exit = self.delivery.print(&answer, Some(specification))?;
        saved.map(|()| exit)
    }

    fn options(&self, chain: ChainKind) -> anyhow::Result<Options> {
        let engine = &self.engine;
        let mut options = Options::default();
        options.chain = chain;
        options.bound = self.bound;
        options.any = self.any;
        options.certificate = self.delivery.certificate.is_some();
        options.timeout = self.timeout.0;
        options.encoding = engine.encoding;
        (options.patience, options.seed) = (engine.patience, engine.seed);
        options.without = engine.without.clone();
        if let Some(threads) = engine.threads {
            options.threads = threads.get();
        }
        // No other backend would help an encoding that has no ordinary chains, as the search says.
        let is_simple = chain == ChainKind::Simple;
        let encoding = if is_simple {
            engine.encoding
        } else {
            Encoding::Lazy
        };
        options.backend = engine.backend.find(encoding)?;
        Ok(options)
    }
}
