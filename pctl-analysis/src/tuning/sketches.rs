//! The numbers that steer the search for ordinary chains.

use super::{Cost, MS, Work};

tuning! {
/// The part of [`Tuning`](super::Tuning) for local search on sketches of ordinary chains.
///
/// The cost of a sketch is the weighted sum of the square roots of its false claims' distances, in
/// log-odds. Amounts of cost shrink with it once it is below 1.
SketchTuning {
    /// The work of one turn.
    slice: Work = 2 * MS,
    /// The most work of an opening or a move is that of the whole search so far, within these.
    step_budget: (Work, Work) = (30 * MS, 1000 * MS),
    /// A row with more claims and edges than this is not mended, as its program would be huge.
    max_row_claims: usize = 1_000,
    /// The work on the whole formula before its independent parts are tried alone.
    whole_head_start: Work = 100 * MS,
    /// With more parts than this, their product would be too large.
    max_parts: usize = 32,
    /// The work of dropping edges from a model, and again that of shortening its numbers.
    polishing_budget: Work = 60 * MS,
    /// The work of seeking a way to one goal.
    planning_budget: Work = 10 * MS,
    /// Bounds of 0 and 1 over up to so many steps are spelt out in some runs.
    unrolled_steps: u32 = 64,

    // A run
    /// The moves without a new record that end the shortest runs, and how many more for each state.
    run_length: (u64, u64) = (300, 10),
    /// The share of runs that start from the last model, if there is one.
    reuse: f64 = 0.7,
    /// The mean cost that a move may add.
    temperature: f64 = 0.1,
    /// What a further state and a further edge must gain.
    bulk: (f64, f64) = (0.1, 0.02),
    /// What it costs on top, in every other run, if a claim needs a state that is missing.
    lacking: f64 = 1000.0,
    /// What it costs on top in those runs if a claim on the next step is false.
    broken_step: f64 = 30.0,
    /// A fall of the cost by less is no gain.
    least_gain: f64 = 0.02,
    /// The moves without a gain after which weights change, the share of its extra weight that a
    /// claim then keeps, and what a false one gains.
    weighting: (u64, f64, f64) = (12, 0.95, 0.5),

    // A move
    /// The share of moves that are aimed at no claim.
    blind: f64 = 0.3,
    /// The share that also change a label somewhere.
    relabelling: f64 = 0.15,
    /// The share after which rows may add states.
    growing: f64 = 0.5,
    /// The share of bad moves that get a further one to make up for them.
    chained: f64 = 0.3,
    /// The share of good moves whose kind is tried again at once.
    repeated: f64 = 0.7,

    // A descent
    /// Its most steps, and the tries at each.
    descent_steps: (usize, usize) = (30, 3),
    /// The first damping, and its factor after a good and after a bad try.
    damping: [f64; 3] = [0.03, 0.25, 8.0],
    /// It ends when a step leaves more than this share of the error.
    slow: f64 = 0.9,
    /// It ends when so many steps like the last would not make the move acceptable.
    hope: f64 = 3.0,
    /// A step weighs so many claims and so many for each state, unless the square of their number
    /// times the edges would pass the third.
    weighed_claims: [usize; 3] = [24, 2, 10_000_000],
    /// A step aims inside each limit by this share of the worst distance.
    margin: f64 = 0.15,

    // Costs
    /// Preparing a search, for each term.
    setup_cost: Cost = Cost(10_000, 200),
    /// Drawing a move, for each state.
    move_cost: Cost = Cost(1_000, 120),
    /// One step of propagation, in making a type.
    type_cost: Work = 16,
    /// Looking at a row, for each claim and successor.
    row_cost: Cost = Cost(60, 5),
    /// The linear program of a row, for each entry that changes.
    program_cost: Cost = Cost(5_000, 2),
    /// Assessing a sketch, for each claim.
    claim_cost: Cost = Cost(500, 35),
    /// The values or the gradient of an until, for each multiplication.
    until_cost: Cost = Cost(400, 1),
    /// A step of the descent, for each multiplication.
    polytope_cost: Cost = Cost(1_000, 1),
    /// Making the rows exact, or compiling them to tosses, for each edge.
    rounding_cost: Cost = Cost(0, 4_000),
    /// The exact value of one until in a round of refinement, for each edge.
    refining_cost: Cost = Cost(20_000, 10_000),
    /// The exact check of a chain, for each edge and until.
    checking_cost: Cost = Cost(50_000, 1_000),
}
}
