//! The numbers that steer the questions of a sanity analysis.

use super::{MS, Work};

tuning! {
/// The part of [`Tuning`](super::Tuning) for `sanity`. A budget is that of each engine of one search.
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
