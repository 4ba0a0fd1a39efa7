//! Runs the search for ordinary chains: for their own sake, or to compile them to coin tosses.

use pctl_analysis::{Analysis, Cost, Work};
use pctl_local_search::{ChainSearch, Numerals};
use pctl_model::{Chain, SimpleChain};

use crate::Statistics;
use crate::search::ORDINARY_STATES;
use crate::search::engine::{Context, Engine, OpenSizes, Report};
use crate::search::halt::Halt;
use crate::search::kind::Ordinary;

/// A search that knows how long it has gone without a gain.
struct Patient<'a> {
    context: &'a Context,
    numerals: Numerals,
    seed: u64,
    search: Option<ChainSearch<'a>>,
    /// The size of the smallest chain that it has found.
    best: Option<usize>,
    /// The work since the last gain of any engine, and what was open then.
    idle: Work,
    last_open: (usize, bool),
}

impl<'a> Patient<'a> {
    fn new(context: &'a Context, numerals: Numerals, seed: u64) -> Self {
        Self {
            context,
            numerals,
            seed,
            search: None,
            best: None,
            idle: 0,
            last_open: (0, false),
        }
    }

    /// Whether no size is open, and the work that is spent on mere consistency is used up.
    fn is_needless(&mut self, open: &OpenSizes) -> bool {
        let now = (open.most, open.least_case().is_none());
        if std::mem::replace(&mut self.last_open, now) != now {
            self.idle = 0;
        }
        now.1 && (open.is_consistent || self.idle > self.consistency_budget())
    }

    fn consistency_budget(&self) -> Work {
        let (budget, most) = self.context.options.tuning.consistency_budget;
        let tosses = self.context.analysis.get().map(Analysis::tosses);
        budget.of(tosses.map_or(most, |tosses| tosses.min(most)))
    }

    fn advance(&mut self, most: usize, cost: &mut Statistics) -> Result<Option<Chain>, Halt> {
        let (context, tuning) = (self.context, &self.context.options.tuning);
        let formula = (&context.formula, context.unrolled()?);
        let start = || {
            ChainSearch::new(
                formula,
                self.numerals,
                self.seed,
                tuning.whole_head_start,
                &context.stop,
            )
            .starting_from(context.hint.as_deref(), !context.question.is_smallest())
        };
        let (found, work) = self.search.get_or_insert_with(start).advance(most);
        cost.work += work;
        self.idle += work;
        let size = found.as_ref().map(Chain::size);
        if size.is_some_and(|size| self.best.is_none_or(|best| size < best)) {
            (self.best, self.idle) = (size, 0);
        }
        Ok(found)
    }
}

/// Finds ever smaller ordinary chains, from any size down.
pub struct Shrinker<'a>(Patient<'a>);

impl<'a> Shrinker<'a> {
    pub fn new(context: &'a Context, seed: u64) -> Self {
        Self(Patient::new(context, Numerals::Decimal, seed))
    }
}

impl<'a> Engine<'a, Ordinary> for Shrinker<'a> {
    fn step(
        &mut self,
        open: &OpenSizes,
        cost: &mut Statistics,
    ) -> Result<Report<'a, Ordinary>, Halt> {
        let (options, search) = (&self.0.context.options, &mut self.0);
        if search.is_needless(open) {
            return Ok(Report::Finished);
        }
        if open.is_consistent && search.idle > options.patience {
            return Ok(Report::Stalled);
        }
        let most = match search.best {
            _ if open.has_model => open.most,
            Some(best) => best - 1,
            None => open.most.max(ORDINARY_STATES),
        };
        Ok(match search.advance(most, cost)? {
            Some(chain) => Report::of_chain(chain, open),
            None => Report::Nothing,
        })
    }
}

/// Compiles ordinary chains to tosses, which bounds the size of a simple model from above.
pub struct Compiler<'a> {
    search: Patient<'a>,
    /// What the last chain compiled to, to be reported in the next turn.
    compiled: Option<SimpleChain>,
}

impl<'a> Compiler<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self {
            search: Patient::new(context, Numerals::Binary, context.options.seed),
            compiled: None,
        }
    }
}

impl<'a> Engine<'a> for Compiler<'a> {
    fn step(&mut self, open: &OpenSizes, cost: &mut Statistics) -> Result<Report<'a>, Halt> {
        let (context, search) = (self.search.context, &mut self.search);
        let patience = context.options.patience;
        if let Some(model) = self.compiled.take() {
            return Ok(Report::Guess(model));
        }
        if search.is_needless(open) || (open.is_consistent && search.idle > patience) {
            return Ok(Report::Finished);
        }
        let most = match search.best {
            None => ORDINARY_STATES,
            Some(best) if best > 1 && search.idle < patience / 4 => best - 1,
            // The fewest real states need not make the fewest tosses, so it draws other chains too.
            Some(best) => best + 1,
        };
        let Some(chain) = search.advance(most, cost)? else {
            return Ok(Report::Nothing);
        };
        self.compiled = chain.to_simple(open.most);
        cost.work += Cost(0, 4_000).of(3 * chain.size());
        Ok(Report::Witness(chain))
    }
}
