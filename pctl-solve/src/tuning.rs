//! The few numbers that tests or callers vary. All others are constants beside their engine.

use pctl_analysis::{Cost, MS, Work};
use pctl_refute::{EliminationLimits, NumericLimits};

/// Keeps each default beside its field.
macro_rules! tuning {
    ($(#[doc = $doc:literal])* $struct:ident { $($(#[doc = $line:literal])+ $name:ident: $type:ty = $value:expr,)+ }) => {
        $(#[doc = $doc])*
        #[derive(Debug, Clone)]
        pub struct $struct { $($(#[doc = $line])+ pub $name: $type,)+ }

        impl Default for $struct {
            fn default() -> Self { Self { $($name: $value,)+ } }
        }
    };
}

tuning! {
/// Budgets and limits. They change how soon an answer comes, and never make it wrong.
///
/// Here and among the engines' constants, a value is a matter of judgement unless it says "measured".
/// Those were set to a tenth and to ten times their value, one at a time, on the suite `techniques`
/// with one thread.
Tuning {
    /// The work of the first lane before the second starts.
    /// Measured: ten times as much makes easy models up to ten times slower.
    first_head_start: Work = 3 * MS,
    /// The work of the finder before local search starts.
    /// Measured: ten times as much makes a model that only annealing finds 16 times slower.
    finder_head_start: Work = 30 * MS,
    /// The prover does this many times the refutation's work, unless all thresholds are 0 or 1.
    /// Measured: a tenth of it can double the time to a model.
    refutation_weight: Work = 24,
    /// Where some threshold is neither 0 nor 1, the work of type elimination in all: once no size is
    /// open, and at most.
    refutation_budgets: [Work; 2] = [128 * MS, 4096 * MS],
    /// The first and the last limit on the prover's clauses. Stages let the finder go before a large encoding.
    prover_clauses: (usize, usize) = (187_500, 12_000_000),
    /// The false claims on numbers that each level of detail may make before the next is tried.
    /// Measured: a factor of ten changes little.
    patience: [usize; 3] = [20, 100, 1_000],
    /// The first and the last limit on the finder's clauses, and the work that earns a strategy one more.
    finder_clauses: (usize, usize, Work) = (100_000, 4_000_000, 100),
    /// The work of one turn of annealing.
    annealing_slice: Work = 2 * MS,
    /// The work that is spent on showing consistency once every size within the bound is ruled out,
    /// for each hidden state that the analysis counts, and the most of those that add to it.
    consistency_budget: (Cost, usize) = (Cost(200 * MS, 100 * MS), 40),
    /// The most states of a first ordinary chain, unless the bound allows more.
    ordinary_states: usize = 512,
    /// The factor by which a limit of the prover or the refutation grows once it proves too low.
    growth: u32 = 4,
    /// The work on the whole formula before its independent parts are tried alone.
    whole_head_start: Work = 100 * MS,
    /// The analysis.
    analysis: pctl_analysis::Limits = Default::default(),
    /// The lazy encoding.
    encoding: pctl_encode::lazy::Limits = Default::default(),
    /// Type elimination.
    elimination: EliminationLimits = Default::default(),
    /// The refutation with numbers.
    numeric: NumericLimits = Default::default(),
    /// The searches that `sanity` asks for.
    sanity: SanityTuning = Default::default(),
    /// The searches that `range` asks for.
    ranges: RangeTuning = Default::default(),
}
}

tuning! {
/// The part of [`Tuning`] for `sanity`. A budget is that of each engine of one search.
/// A patience is a multiple of the search's own, and limits the work that brings no answer.
SanityTuning {
    /// The budget of a first try at a question.
    first_budget: Work = 40 * MS,
    /// About this many engines use up a budget at once.
    busy_engines: Work = 3,
    /// A question gets at least one part in this many of the time that is left.
    most_sharers: usize = 4,
    /// The budget of the search for the verdict, in patiences.
    verdict_budget: f64 = 2.0,
    /// The patience with all premises, and again with all properties that may be redundant.
    survey_patience: f64 = 1.5,
    /// The patience with the cause of one such finding.
    cause_patience: f64 = 0.5,
    /// The patience with the members of one conflict.
    conflict_patience: f64 = 4.0,
    /// More properties than this are first dropped in halves.
    small_group: usize = 6,
    /// All the work on the margins of one conflict, in the order in which they are tried.
    margin_patience: [f64; 3] = [2.0, 0.5, 0.5],
    /// The patience with a smaller chain for a repair.
    repair_patience: f64 = 0.05,
    /// A repair that is not proved nearest is offered only within this factor, in odds, of the limit.
    loosest_repair: f64 = 1000.0,
    /// The patience with the clash of one conflict, and with the steps that lead to it.
    clash_patience: f64 = 0.5,
    /// A conflict with more conjuncts than this gets neither.
    most_clash_parts: usize = 64,
    /// Where any size will do: the budget of the search for a smaller model, in patiences.
    shrinking_budget: f64 = 0.5,
    /// And the most states of the coin tosses that an ordinary model is turned into.
    most_tosses: usize = 100_000,
    /// The patience with a lazier ordinary chain. That there is none can seldom be proved.
    laziness_patience: f64 = 1.0,
}
}

tuning! {
/// The part of [`Tuning`] for `range`. A budget is that of each engine of one search.
RangeTuning {
    /// The budget of a first search.
    first_budget: Work = 10 * MS,
    /// What a search costs besides the work of its engines.
    search_cost: Work = MS / 2,
    /// The proof of a guess gets this budget, and so many times the work that led to the guess.
    proof_budget: (Work, Work) = (200 * MS, 16),
    /// A guess that looks like a short number is first tried as that, on this many times less. It may
    /// look so by chance, and then the whole budget is lost.
    tie_share: Work = 8,
    /// The most thresholds of the requirements that are tried as a bound, at each end.
    stated_bounds: usize = 6,
    /// How often the last guess is tried again, each time on a larger budget.
    proof_retries: u32 = 1,
    /// A guess is rounded outward by these shares of its distance from 0 or 1, until one is proved.
    margins: [f64; 3] = [1e-6, 2e-4, 5e-3],
    /// A lower guess is rounded up to this, well clear of where floating point underflows.
    least_guess: f64 = 1e-100,
    /// Guessing ends after so many times the patience without a better guess.
    guessing_patience: f64 = 2.0,
    /// The search for models ends after so many times the patience without a more extreme one.
    finding_patience: f64 = 0.5,
    /// Bisection pauses once it is down to this share of a gap of up to 1, in log-odds, to the expected
    /// bound. A model was then more likely missed for lack of budget.
    bisection_share: f64 = 0.125,
    /// A model that was sought for one query is evaluated for so many of the next.
    informed_queries: usize = 8,
    /// Where nothing keeps a probability from 0 or 1, models are sought no nearer than this.
    nearest_approach: f64 = 1e-12,
}
}
