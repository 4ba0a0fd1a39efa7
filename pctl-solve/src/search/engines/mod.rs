//! The engines. The `portfolio` lists them, and gives them their shares.

mod analysis;
mod annealing;
mod attempt;
mod builder;
mod finder;
mod numbers;
mod ordinary;
mod paper;
mod prover;
mod refutation;
mod tosses;

use std::time::{Duration, Instant};

pub use analysis::Analyser;
pub use annealing::Annealing;
pub use attempt::Exhausted;
pub use builder::Builder;
pub use finder::Finder;
pub use numbers::Numbers;
pub use ordinary::{Compiler, Shrinker};
pub use paper::{Paper, Unsolvable};
use pctl_analysis::Cost;
pub use prover::Prover;
pub use refutation::Refuter;
pub use tosses::{Tosses, Transferred};

/// The work of starting a solver, for each clause or term written.
const ENCODING_COST: Cost = Cost(200_000, 500);
/// The work of explaining a false claim on a number, for each state.
const LEMMA_COST: Cost = Cost(0, 50_000);

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
