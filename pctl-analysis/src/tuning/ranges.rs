//! The numbers that steer the narrowing of a query's range.

use super::{MS, Work};

tuning! {
/// The part of [`Tuning`](super::Tuning) for `range`. A budget is that of each engine of one search.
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
