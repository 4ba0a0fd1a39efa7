//! What `solve` and `sanity` share: their options, and the way from the file to the answer.

use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use anyhow::bail;
use clap::Args;
use pctl_ast::Specification;
use pctl_solve::{ChainKind, Encoding, Options, Outcome, SolveError, Status, Technique};

use crate::answer::{Answer, Delivery, Part};
use crate::backends::BackendChoice;
use crate::environment::{Environment, Inputs};
use crate::input::Input;
use crate::log::Verbosity;
use crate::solve::Solved;
use crate::values::{self, Timeout};
use crate::watch::Watch;
use crate::{Exit, components, lock, output};

#[derive(Args)]
pub struct Search {
    #[command(flatten)]
    input: Input,
    /// A simple chain tosses fair coins; an ordinary one has any probabilities and no hidden states [default: simple]
    #[arg(long, value_name = "KIND", value_parser = values::chain())]
    chain: Option<ChainKind>,
    /// The most states to try, hidden ones included; with inputs, the most to list [default: 64]
    #[arg(short, long, value_name = "N", value_parser = values::bound)]
    bound: Option<usize>,
    #[arg(skip)]
    any_size: bool,
    /// Whether a question that is left open may cost the user a finding that was asked for.
    #[arg(skip)]
    pub is_thorough: bool,
    /// Accept any model within the bound, with no proof that it is smallest
    #[arg(long)]
    any: bool,
    /// The limit on the whole command, or `none`
    #[arg(short, long, value_name = "SECONDS", default_value = "60")]
    timeout: Timeout,
    #[command(flatten)]
    environment: Environment,
    /// Why there must be no inputs, if that is so.
    #[arg(skip)]
    pub against_inputs: Option<&'static str>,
    #[command(flatten, next_help_heading = "Output")]
    delivery: Delivery,
    #[command(flatten)]
    verbosity: Verbosity,
    #[command(flatten, next_help_heading = "Engine")]
    engine: Engine,
}

#[derive(Args)]
struct Engine {
    /// How the formula becomes constraints; the paper encodings need an SMT backend, and imply --pctl-only
    #[arg(long, value_parser = values::encoding(), default_value = "lazy")]
    encoding: Encoding,
    #[command(flatten)]
    backend: BackendChoice,
    /// The most threads to use; with 1, the same input always gives the same model [default: 2]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Stop looking for a smaller ordinary chain, or model of LTL, after about so many seconds of work without one, or `none`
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
    known: &'a Mutex<Known<A>>,
}

/// All that there is to deliver, should the command have to end now.
struct Known<A> {
    /// Each with the answer of its last search that has ended. Empty while the input is read.
    components: Vec<(&'static Specification, Option<A>)>,
    /// The one that is being searched, and what that search has found so far.
    current: usize,
    latest: Option<A>,
}

impl<A> Job<'_, A> {
    /// Replaces the answer that is delivered if the search fails to return in time.
    pub fn update(&self, next: impl FnOnce(Option<A>) -> A) {
        let latest = &mut lock(self.known).latest;
        *latest = Some(next(latest.take()));
    }
}

impl<A: Answer> Known<A> {
    /// A second search that is cut off must not cost what the first has found.
    fn conclude(&mut self, answer: A) {
        let rank = |it: &A| {
            let outcome = it.outcome();
            (
                outcome.consistent().is_some(),
                outcome.status != Status::Unknown,
            )
        };
        let kept = &mut self.components[self.current].1;
        if kept.as_ref().is_none_or(|it| rank(it) <= rank(&answer)) {
            *kept = Some(answer);
        }
        self.latest = None;
    }

    /// The last two stand in for the components that have no answer.
    fn parts<'a>(&'a self, unreached: &'a Solved, current: &'a Solved) -> Vec<Part<'a>> {
        let part = |index: usize| {
            let own = self.components.get(index);
            let answer: &dyn Answer = match own {
                Some((_, Some(answer))) => answer,
                _ if index == self.current => current,
                _ => unreached,
            };
            let specification = own.map(|it| it.0);
            Part {
                answer,
                specification,
            }
        };
        (0..self.components.len().max(1)).map(part).collect()
    }
}

impl Search {
    pub fn bound(&self) -> usize {
        self.bound.unwrap_or_else(|| Options::default().bound)
    }

    /// Lets the search give up on sizes, unless a flag asks about them.
    pub fn insist_on_no_size(&mut self) {
        self.any_size = self.chain.is_none() && self.bound.is_none();
    }

    /// Accepts a model of any size, and an ordinary one, unless a flag asks for something else.
    pub fn take_any_model(&mut self) {
        self.insist_on_no_size();
        // Those who read JSON expect `model` to be a simple chain, and have `witness` besides.
        if self.any_size && !self.delivery.has_json() && self.engine.encoding == Encoding::Lazy {
            self.chain = Some(ChainKind::Ordinary);
        }
    }

    /// Reads the specification, gives each component to `search`, and delivers what that finds in time.
    pub fn run<A: Answer + Send + 'static>(
        mut self,
        mut search: impl FnMut(Job<A>) -> Result<A, SolveError>,
    ) -> anyhow::Result<Exit> {
        self.verbosity.start_log();
        self.delivery.has_bound = self.bound.is_some();
        self.delivery.check(&self.input, A::has_page())?;
        let known = Arc::new(Mutex::new(Known::<A> {
            components: Vec::new(),
            current: 0,
            latest: None,
        }));
        let (delivery, chain) = (self.delivery.clone(), self.chain.unwrap_or_default());
        let known_in_time = Arc::clone(&known);
        let watch = Watch::start(self.timeout.0, move |reason, ruled_out| {
            // It stays locked until the process ends, so that the search prints no more.
            let mut known = ManuallyDrop::new(lock(&known_in_time));
            if let Some(mut latest) = known.latest.take() {
                latest.end_early(reason.clone(), ruled_out);
                known.conclude(latest);
            }
            let [unreached, current] = [0, ruled_out].map(|ruled_out| {
                let mut outcome = Outcome::unknown(reason.clone(), ruled_out);
                outcome.chain = chain;
                Solved::from(outcome)
            });
            delivery.save_and_print(&known.parts(&unreached, &current))
        })?;
        let mut options = self.options()?;
        // The paper's encodings know no more than PCTL.
        self.input.pctl_only |= self.engine.encoding != Encoding::Lazy;
        let all = self.input.text()?.with_inputs(&self.environment).read()?;
        if Inputs::of(all.iter().copied()).is_some() {
            self.admit_inputs(all[0].component().is_some())?;
        }
        lock(&known).components = all.iter().map(|it| (*it, None)).collect();

        let recorder = watch.clone();
        options.progress = Some(Arc::new(move |progress| recorder.record(progress)));
        watch.work(|stop| {
            options.stop = stop.clone();
            components::share_time(&all, watch.remaining(), |index, share| {
                watch.forget_progress();
                lock(&known).current = index;
                options.timeout = share;
                let answer = search(Job {
                    specification: all[index],
                    options: &options,
                    watch: &watch,
                    is_text: !self.delivery.json && all.len() == 1,
                    known: &known,
                })?;
                let is_open = answer.is_open() && stop.check().is_ok();
                lock(&known).conclude(answer);
                Ok::<_, SolveError>(is_open)
            })
        })?;
        // From now on nothing gives up in the place of the search.
        let components = std::mem::take(&mut lock(&known).components);
        let parts = components.iter().filter_map(|(specification, answer)| {
            Some(Part {
                answer: answer.as_ref()?,
                specification: Some(specification),
            })
        });
        let parts = Vec::from_iter(parts);
        // A file that cannot be written must not cost the user the answer.
        let saved = watch.undisturbed(|| self.delivery.save(&parts));
        let exit = self.delivery.print(&parts)?;
        saved.map(|()| exit)
    }

    /// Refuses the flags that inputs rule out, and warns of those that do not shape the model then.
    fn admit_inputs(&self, is_export: bool) -> anyhow::Result<()> {
        let advice = match is_export {
            true => "see --no-inputs",
            false => "see --inputs",
        };
        if let Some(reason) = self.against_inputs {
            bail!("{reason}; {advice}");
        }
        if self.chain == Some(ChainKind::Simple) || self.engine.encoding != Encoding::Lazy {
            output::warn(format_args!(
                "with inputs, the model is an ordinary chain whatever --chain and --encoding say; {advice}"
            ));
        }
        Ok(())
    }

    fn options(&self) -> anyhow::Result<Options> {
        let (engine, chain) = (&self.engine, self.chain.unwrap_or_default());
        let mut options = Options::default();
        options.chain = chain;
        options.bound = self.bound.unwrap_or(options.bound);
        options.any_size = self.any_size;
        options.brief = self.any_size && !self.is_thorough;
        options.any = self.any;
        options.certificate = self.delivery.certificate.is_some();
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
