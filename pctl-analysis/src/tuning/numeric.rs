//! The numbers that steer the refutation with numbers.

use super::{Cost, MS, Work};

tuning! {
/// The part of [`Tuning`](super::Tuning) for bounding probabilities over many steps.
NumericTuning {
    /// The prover does so many times its work at first, and as much once it has done the second.
    /// Measured: equal shares from the start make ψ0 half as slow again.
    warming_up: (Work, Work) = (5, 10 * MS),
    /// If a number spans many steps, it does this many times the prover's work throughout.
    /// Measured: the prover then takes up to ten times as long as its work says.
    haste: Work = 6,
    /// The work of the prover before it starts.
    head_start: Work = 4 * MS,
    /// The work of the first and of the longest attempt at one claim.
    budgets: (Work, Work) = (2 * MS, 8192 * MS),
    /// Once every size within the bound is ruled out, it stops after this much work in all.
    last_budget: Work = 3000 * MS,
    /// The claims of the initial state get so many times the work of: other claims over many steps,
    /// claims on the next step, and claims in the company that an attempt found them in.
    lane_weights: [Work; 4] = [1, 3, 8, 8],
    /// An attempt waits as if its budget were so many times as large, by its effort.
    effort_weights: [Work; 4] = [1, 1, 4, 32],
    /// And by its slice: the direct one, some rounds of the connected one, all of that, or everything.
    reach_weights: [Work; 4] = [1, 4, 2, 32],
    /// No company is taken up once there are this many questions.
    max_questions: usize = 2_000,
    /// An attempt counts down one step for this much of its budget, and at most so many. A longer
    /// step bound is weakened.
    horizon: (Work, u32) = (10_000, 20_000),
    /// The most values that one attempt holds, and the most that wait for each other.
    max_values: (usize, usize) = (800_000, 50_000),
    /// The most entries in the linear program of one step.
    max_entries: usize = 1_000_000,
    /// The most claims over many steps that are followed from one state.
    max_followed: usize = 24,
    /// The most sets of multipliers that are tried for them, for each claim.
    cuts: (usize, usize) = (24, 12),
    /// How much more often than it may a chain is supposed to take its better successors, in
    /// successive tries at an exact proof for a loop. The surplus absorbs rounding.
    margins: [f64; 3] = [0.0, 1e-9, 1e-5],
    /// The most rounds in which the exact bounds of a loop may rise.
    exact_rounds: usize = 64,
    /// Evaluating one step, for each cell and until.
    step_cost: Cost = Cost(400, 90),
    /// Making one lemma exact, or checking it, for each cell.
    lemma_cost: Cost = Cost(2_000, 1_000),
    /// Putting a question on the agenda, for each term of its context.
    question_cost: Cost = Cost(2_000, 10),
    /// Looking at one term.
    visit_cost: Work = 10,
}
}
