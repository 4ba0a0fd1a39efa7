//! The numbers that steer type elimination.

use super::{Cost, MS, Work};

tuning! {
/// The part of [`Tuning`](super::Tuning) for type elimination.
EliminationTuning {
    /// The work of its first slices. Later, one is this part of all the work so far.
    slice: (Work, Work) = (MS, 8),
    /// Where some threshold is neither 0 nor 1, its work in all: once no size is open, and at most.
    budgets: [Work; 2] = [128 * MS, 4096 * MS],
    /// Where all are 0 or 1, it has the prover's share at first. After this much work, so many times that.
    haste: (Work, Work) = (20 * MS, 4),
    /// The work after which it first counts more steps, without having come to an end.
    horizon_patience: Work = 30 * MS,
    /// A bound is compared with this many earlier ones on the same goal.
    compared_bounds: usize = 32,
    /// Only this many chances of one state, the greatest, are weighed against each other.
    max_weighed: usize = 256,
    /// Whether it asks if lasting goals can all hold at once.
    seeks_bottom: bool = true,
    /// The longest run that is searched for at first, from a state that has no successor yet.
    first_steps: usize = 8,
    /// A lemma stays as it is after this many goals in a row were needed.
    failed_drops: usize = 8,
    /// Its solver is made anew after this many clauses for a single question, once it has done so
    /// many times the work of that.
    renewal: (usize, Work) = (100, 8),
    /// The conflicts that a question may take even at the end of a slice.
    least_conflicts: Work = 1000,
    /// One question to its solver, for each variable.
    question_cost: Cost = Cost(1_000, 2),
    /// One decision or propagation of the solver.
    assignment_cost: Work = 50,
    /// One conflict.
    conflict_cost: Work = 1_500,
    /// Handing one clause to the solver, for each literal.
    clause_cost: Cost = Cost(150, 15),
    /// Following or evaluating one term of a type.
    term_cost: Work = 12,
    /// Looking through the types, for each.
    node_cost: Cost = Cost(200, 10),
    /// Removing types, for each that is left.
    removal_cost: Cost = Cost(500, 50),
}
}
