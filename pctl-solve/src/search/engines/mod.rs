//! The engines, and their places in the scheduler's two lanes.
//!
//! `-v` and `--statistics` use these names. The second lane starts a little later than the first,
//! and for simple chains only once the analysis is complete.
//!
//! | Engine | Lane for simple chains | For ordinary ones | Method | Reports |
//! |---|---|---|---|---|
//! | `analysis` | First | Second | Counts the states that every model needs. It starts afresh on growing budgets, and the others of its lane go on in between | A lower bound, or a refutation |
//! | `refutation` | First | Second | Type elimination | A refutation, or a model if no number stands in its way |
//! | `numbers` | First | Second | Bounds on probabilities over many steps | A refutation, with its certificate |
//! | `prover` | First | | The lazy encoding, one size after another from the lower bound | A lower bound, or a model |
//! | `finder` | Second | | Lazy encodings that leave models out and are much easier | A model |
//! | `annealing` | Second | | Random changes to a chain | A model |
//! | `ordinary` | Second | Both | Local search on ordinary chains | A model, or a chain that shows consistency |
//! | `tosses` | | Second | The prover and the finder, on a search of their own | A lower bound, or a model |
//! | `paper` | Alone | | The paper's encoding, in linear arithmetic | A lower bound, or a model |
//!
//! Both refutations stop once there is a model, and the paper's encodings run without them. If all
//! thresholds are 0 or 1, `refutation` is sure to end, so it has a large share and no budget.
//!
//! In a search for a simple chain, `ordinary` prefers probabilities of few bits and compiles each
//! chain to tosses. Once every size within the bound is ruled out, it goes on for a little while,
//! only to show that the formula is consistent.
//!
//! In a search for an ordinary chain, the analysis counts pins alone. `tosses` adds three bounds: a
//! chain of one state is simple; so are the smallest models if they never branch; and if all
//! thresholds are 0 or 1, a model of n states gives a simple one of n(n − 1).

mod analysis;
mod annealing;
mod attempt;
mod finder;
mod numbers;
mod ordinary;
mod paper;
mod prover;
mod refutation;
mod tosses;

use std::time::{Duration, Instant};

pub use analysis::Analyser;
pub use attempt::Exhausted;
pub use paper::Unsolvable;
use pctl_analysis::{Cost, Work};
use pctl_ast::{Formula, Node};
pub use prover::Prover;
use refutation::Refuter;
pub use tosses::Transferred;

use super::engine::{Context, Engine};
use super::kind::{Kind, Ordinary, Simple};
use super::scheduler::Entry;
use crate::Technique;

/// Where the analysis counts no hidden state and no number spans many steps, the finder does
/// this many times the work.
const ORDINARY_WEIGHT: Work = 8;
/// The second search for an ordinary chain does this many times the work of `tosses`.
const TOSSES_WEIGHT: Work = 2;
/// The work of starting a solver, for each clause or term written.
const ENCODING_COST: Cost = Cost(200_000, 500);
/// The work of explaining a false claim on a number, for each state.
const LEMMA_COST: Cost = Cost(0, 50_000);

/// The engines that can rule sizes of simple chains out.
pub fn proving_simple(context: &Context) -> Vec<Entry<'_, Simple>> {
    if let Some(style) = context.options.encoding.paper_style() {
        return vec![entry("paper", 0, 0, paper::Paper(context, style))];
    }
    let mut lane = vec![entry("analysis", 0, 0, Analyser::new(context))];
    lane.extend(refutation(context));
    lane.push(entry("prover", 1, 0, Prover::new(context)));
    lane
}

/// The engines that only look for simple models. They start after the analysis.
pub fn finding_simple(context: &Context) -> Vec<Entry<'_, Simple>> {
    let (options, mut lane) = (&context.options, Vec::new());
    if options.encoding.paper_style().is_some() {
        return lane;
    }
    if may_block_a_lane(context) {
        lane.push(entry("finder", 1, 0, finder::Finder::new(context)));
    }
    // With no threshold but 0 and 1 there is no slope to follow.
    let (problem, due) = (
        &context.analysis().problem,
        options.tuning.finder_head_start,
    );
    if problem.uses(Technique::Annealing) && problem.is_quantitative {
        let annealing = annealing::Annealing::new(context);
        lane.push(entry("annealing", 1, due, annealing));
    }
    if problem.uses(Technique::Ordinary) && !options.is_side_question {
        let suits = problem.has_long_numbers || context.analysis().tosses() > 0;
        let weight = if suits { 1 } else { ORDINARY_WEIGHT };
        lane.push(entry(
            "ordinary",
            weight,
            due,
            ordinary::Compiler::new(context),
        ));
    }
    lane
}

/// The search for an ordinary chain needs no analysis, so it goes first.
pub fn finding_ordinary(context: &Context) -> Vec<Entry<'_, Ordinary>> {
    let search = ordinary::Shrinker::new(context, context.options.seed);
    vec![entry("ordinary", 1, 0, search)]
}

/// The engines that can rule sizes of ordinary chains out, and a second search for their spare time.
pub fn proving_ordinary(context: &Context) -> Vec<Entry<'_, Ordinary>> {
    let (options, mut lane) = (&context.options, Vec::new());
    lane.push(entry("analysis", 0, 0, Analyser::new(context)));
    lane.extend(refutation(context));
    if may_block_a_lane(context) && !options.without.contains(&Technique::Tosses) {
        let weight = TOSSES_WEIGHT;
        lane.push(entry("tosses", weight, 0, tosses::Tosses::new(context)));
    }
    // Without numbers to find, the search among tosses makes better use of the time.
    if has_numbers(&context.formula) {
        let search = ordinary::Shrinker::new(context, !options.seed);
        lane.push(entry(
            "ordinary",
            1,
            options.tuning.finder_head_start,
            search,
        ));
    }
    lane
}

fn has_numbers(formula: &Formula) -> bool {
    let mut nodes = formula.used_by(&[formula.root()]).into_iter();
    nodes.any(|id| matches!(formula.node(id), Node::Probability(_, bound, _) if !bound.is_int()))
}

/// Whether a step bound is longer than those that type elimination counts at first.
fn counts_far(context: &Context) -> bool {
    let (formula, horizon) = (
        &context.formula,
        context.options.tuning.elimination.first_horizon,
    );
    let mut nodes = formula.used_by(&[formula.root()]).into_iter();
    nodes.any(|id| match formula.node(id) {
        Node::Probability(.., path) => path.steps().is_some_and(|it| it.horizon() > horizon),
        _ => false,
    })
}

fn refutation<K: Kind>(context: &Context) -> Vec<Entry<'_, K>> {
    let (options, tuning) = (&context.options, &context.options.tuning);
    if options.without.contains(&Technique::Refutation) {
        return Vec::new();
    }
    let decides = !has_numbers(&context.formula);
    let weight = if decides { 1 } else { tuning.refutation_weight };
    let mut lane = vec![entry(
        "refutation",
        weight,
        0,
        Refuter::new(context, decides),
    )];
    let has_work = !decides || counts_far(context);
    if has_work && !options.without.contains(&Technique::Numbers) {
        let numbers = numbers::Numbers::new(context);
        let (weight, due) = (numbers::WARMING_UP.0, numbers::HEAD_START);
        lane.push(entry("numbers", weight, due, numbers));
    }
    lane
}

/// On one thread, a backend that cannot pause would let the second lane hold up the first for good.
fn may_block_a_lane(context: &Context) -> bool {
    context.options.threads > 1 || context.options.backend.can_pause()
}

fn entry<'a, K: Kind>(
    name: &'static str,
    weight: Work,
    due: Work,
    of: impl Engine<'a, K> + 'a,
) -> Entry<'a, K> {
    Entry {
        name,
        engine: Box::new(of),
        weight,
        due,
    }
}

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
