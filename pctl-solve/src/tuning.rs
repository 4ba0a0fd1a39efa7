//! The few numbers that tests or callers vary. All others are constants beside their engine.

use pctl_analysis::{Cost, MS, Work};
use pctl_refute::{EliminationLimits, NumericLimits};

pctl_analysis::limits! {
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
    /// The work on the whole formula before its independent parts are tried alone.
    whole_head_start: Work = 100 * MS,
    /// Whether the solver tries quotients and relaxations of a query.
    reductions: bool = true,
    /// Whether the formula is a translation, whose helper names the log must not show.
    has_helpers: bool = false,
    /// The analysis.
    analysis: pctl_analysis::Limits = Default::default(),
    /// The lazy encoding.
    encoding: pctl_encode::lazy::Limits = Default::default(),
    /// Type elimination.
    elimination: EliminationLimits = Default::default(),
    /// The refutation with numbers.
    numeric: NumericLimits = Default::default(),
}
}
