//! The unit of work, and the numbers that steer the engines.

/// The one unit in which all engines count: roughly a nanosecond (measured: 0.7 to 2.5, by engine).
/// Turns and budgets count it and not the clock, so a search on one thread is the same in every run.
pub type Work = u64;

const MS: Work = 1_000_000;

/// The work of an operation: the first number once, and the second for each item.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cost(pub Work, pub Work);

impl Cost {
    /// The work of the operation on this many items.
    pub fn of(self, items: usize) -> Work {
        self.0 + self.1 * items as Work
    }
}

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

mod elimination;
mod numeric;
mod ranges;
mod sanity;
mod sketches;

pub use elimination::EliminationTuning;
pub use numeric::NumericTuning;
pub use ranges::RangeTuning;
pub use sanity::SanityTuning;
pub use sketches::SketchTuning;

tuning! {
/// Every budget, share and cost. They change how soon an answer comes, and never make it wrong.
///
/// A value is a matter of judgement unless it says "measured". Those were set to a tenth and to ten
/// times their default, one at a time, on the suite `techniques` with one thread.
/// Some tables name types of their own engine and stay beside it: the finder's strategies, and the
/// moves of each local search.
Tuning {
    // The scheduler
    /// The most subformulas of the normal form. The engines together take 2 to 3 KB for each.
    max_subformulas: usize = 1_000_000,
    /// The work of the first lane before the second starts.
    /// Measured: ten times as much makes easy models up to ten times slower.
    first_head_start: Work = 3 * MS,
    /// The work of the finder before local search starts.
    /// Measured: ten times as much makes a model that only annealing finds 16 times slower.
    finder_head_start: Work = 30 * MS,
    /// The prover does this many times the refutation's work, unless all thresholds are 0 or 1.
    /// Measured: a tenth of it can double the time to a model.
    refutation_weight: Work = 24,
    /// The factor by which a limit of the prover or the refutation grows once it proves too low.
    growth: u32 = 4,
    /// The searches that `sanity` asks for.
    sanity: SanityTuning = SanityTuning::default(),
    /// The searches that `range` asks for.
    ranges: RangeTuning = RangeTuning::default(),

    // The analysis
    /// The work of one analysis, and more for each pair of literals that a group excludes.
    /// Measured: a factor of ten in the first changes little.
    analysis_budget: Cost = Cost(300 * MS, 1_200),
    /// And more for each pair of steps in the longest range that is unfolded beyond `unrolled_steps`.
    long_range_budget: Work = 400,
    /// Its first tries get the budget divided by these. After each that runs out, the engines that
    /// can do without it get as much work.
    analysis_thrift: [Work; 2] = [32, 8],
    /// A try that shows more states to be needed is followed by the last, as no attempt will be cheap.
    unanalysed_size: usize = 4,
    /// The most options of a top-level disjunction that are analysed apart.
    max_choices: usize = 4,
    /// The most premises that are split on.
    max_splits: usize = 8,
    /// A case that needs this many more states is kept even if another case gains nothing.
    worthwhile_gain: usize = 3,
    /// The most premises whose states are counted in one round. The rest are only tested for sense.
    max_counted_premises: usize = 24,
    /// The most conditions that are followed from one start.
    max_conditions: usize = 8192,
    /// The most conditions that are tried in pairs: without a premise, and for each premise.
    tried_in_pairs: [usize; 2] = [48, 20],
    /// The conditions from which a clique of exclusive ones is grown.
    clique_starts: usize = 8,
    /// The most conditions from which waypoints are sought.
    waypoint_starts: usize = 64,
    /// The most conditions in the graph in which they are sought.
    max_step_nodes: usize = 512,
    /// Next states that fall into more parts than this are taken to be anything.
    max_parts: usize = 16,
    /// The tries to show that those parts cover all next states.
    cover_tries: usize = 256,
    /// The most lemmas that relate different next-step events.
    max_event_lemmas: usize = 1_000_000,
    /// The most next-step events that are compared with each other.
    max_events: usize = 256,
    /// The events from which a family of exclusive ones is grown.
    family_starts: usize = 4,
    /// The determinants that are tried against step-bounded probabilities.
    determinants_tried: usize = 1024,
    /// The most groups of hidden states that are compared: for one condition, and in all.
    max_hidden_groups: (usize, usize) = (4, 512),
    /// Fewer exclusive literals than the first are written pairwise. The second bounds a square table.
    exclusion_members: (usize, usize) = (6, 16_384),
    /// The longest denominator for which a graph of tosses is guessed, in bits.
    max_toss_bits: usize = 512,
    /// The highest small multiple of that denominator that is tried.
    toss_multiples: usize = 16,
    /// How many of its doublings are tried, from the first that is fine enough.
    toss_doublings: usize = 3,
    /// Translating a formula, for each term.
    translation_cost: Cost = Cost(10_000, 200),
    /// One step of propagation, or one visit to a term.
    visit_cost: Work = 3,
    /// Looking up one term or condition in a table.
    lookup_cost: Work = 12,
    /// Making a condition, for each term that it implies.
    condition_cost: Cost = Cost(300, 12),
    /// Finding the condition of a conjunction, for each conjunct.
    conjunction_cost: Cost = Cost(90, 6),
    /// Reading what one path asks of later states.
    obligation_cost: Work = 12,
    /// One step along a route to a goal.
    route_cost: Work = 60,
    /// Reading the interval of one probability.
    interval_cost: Work = 600,
    /// Guessing a graph of tosses, for each probability.
    toss_graph_cost: Work = 6_000,

    // The refutation
    /// Step bounds beyond this are weakened at first.
    first_horizon: u32 = 4,
    /// The conflicts after which the backend pauses, and the cost of as many, for each variable.
    type_pause: (u32, Cost) = (50, Cost(500_000, 40)),
    /// Starting a solver, for each term of the formula.
    type_session_cost: Cost = Cost(100_000, 200),
    /// Asking the backend for a type, for each variable.
    type_check_cost: Cost = Cost(8_000, 40),
    /// Handing one clause to the backend.
    type_clause_cost: Work = 400,
    /// One operation on fractions.
    fraction_cost: Work = 80,
    /// Type elimination.
    elimination: EliminationTuning = EliminationTuning::default(),
    /// The refutation with numbers.
    numeric: NumericTuning = NumericTuning::default(),

    // The lazy encoding
    /// The most steps that are unrolled: for any threshold, and for the thresholds 0 and 1. The bound
    /// on the size takes the place of the second if it is higher.
    unrolled_steps: (u32, u32) = (32, 128),
    /// No further step bounds are unrolled once there are this many paths.
    max_paths: usize = 100_000,
    /// Up to this many literals are excluded pairwise, and not with a counter.
    max_pairwise: usize = 5,
    /// Denominators beyond 2 to this power leave gaps too narrow to fit a ladder to.
    max_counted_tosses: usize = 7,
    /// With denominators up to this, every possible value gets a rung, which makes a ladder exact.
    all_values_up_to: usize = 4,
    /// By detail: the most values on a grid, the largest denominator whose multiples are among them,
    /// and how often a target is doubled.
    grids: [(usize, usize, usize); 4] = [(16, 0, 0), (24, 0, 8), (48, 32, 8), (144, 128, 16)],
    /// The most explanations for one candidate.
    max_explanations: usize = 16,
    /// Making one explanation smaller may solve for about this many nodes in all.
    shrinking_budget: usize = 5_000,
    /// So many claims on terms, and so many edges along which one is read, cost a clause.
    per_clause: (usize, usize) = (4, 8),
    /// A check pauses after the conflicts so far divided by the first, but within the other two.
    conflicts_per_check: [u32; 3] = [4, 100, 10_000],
    /// Starting a solver, for each clause or term written.
    encoding_cost: Cost = Cost(200_000, 500),
    /// One check, for each variable. Reading a candidate costs as much for each.
    check_cost: Cost = Cost(50_000, 100),
    /// What each clause adds to a check.
    clause_cost: Work = 12,
    /// One conflict, for each variable.
    conflict_cost: Cost = Cost(20_000, 5),
    /// Explaining a false claim on a number, for each state.
    lemma_cost: Cost = Cost(0, 50_000),

    // The prover
    /// The first and the last limit on its clauses. Stages let the finder go before a large encoding.
    prover_clauses: (usize, usize) = (187_500, 12_000_000),
    /// The false claims on numbers that each level of detail may make before the next is tried.
    /// Measured: a factor of ten changes little.
    patience: [usize; 3] = [20, 100, 1_000],

    // The finder
    /// The first and the last limit on its clauses, and the work that earns a strategy one more.
    finder_clauses: (usize, usize, Work) = (100_000, 4_000_000, 100),
    /// A first try at a size may take this much work, and so many times that of its encoding.
    /// Measured: a factor of ten in the first changes little.
    finder_budget: (Work, Work) = (10 * MS, 2),
    /// Each further try at a size gets so many times the work.
    retry_growth: Work = 3,
    /// A size that was tried waits for so many later ones.
    retry_delay: usize = 2,
    /// The lemmas for each state that a try with ready-made tosses gets on top.
    lemmas_per_state: usize = 4,

    // Annealing
    /// The most states, and the most terms and steps. Beyond these, too few moves can be tried.
    annealing_limits: (usize, u64) = (96, 5_000),
    /// The work of one turn.
    annealing_slice: Work = 2 * MS,
    /// The moves for each state in the first runs, and the runs after which there are as many more.
    moves_per_state: (u64, u64) = (500, 3),
    /// The states above the lower bound in successive runs, until there is a model.
    spare_states: [usize; 4] = [2, 4, 8, 16],
    /// Successive runs start at these temperatures.
    hot: [f64; 3] = [0.015, 0.04, 0.006],
    /// Every run cools to this one.
    cold: f64 = 0.0015,
    /// The distance of a probability that must not be 0, against 1 for a wrong label. Each run draws
    /// one. At the higher, a goal that must be rare stays within reach while the way to it grows.
    impossible: [f64; 2] = [0.3, 10.0],
    /// The least distance of a probability that must be 1 and is not.
    uncertain: f64 = 0.3,
    /// The least distance of any other miss, and the logarithm of the gap that adds 1 to it.
    missed: (f64, f64) = (0.02, 3.0),
    /// Estimates within this share of a threshold are taken to equal it.
    tolerance: f64 = 1e-11,
    /// Measuring a chain, for each term in each state. Each multiplication costs 1 on top.
    distance_cost: Cost = Cost(300, 4),
    /// One step of an estimate, for each state and edge.
    estimate_cost: Cost = Cost(10, 2),
    /// Checking a guess exactly, for each pair of its states.
    guess_cost: Cost = Cost(0, 10_000),

    // The search for ordinary chains
    /// The most states of a first chain, unless the bound allows more.
    ordinary_states: usize = 512,
    /// The work that is spent on showing consistency once every size within the bound is ruled out,
    /// for each hidden state that the analysis counts, and the most of those that add to it.
    consistency_budget: (Cost, usize) = (Cost(200 * MS, 100 * MS), 40),
    /// Where the analysis counts no hidden state and no number spans many steps, the finder does
    /// this many times the work.
    ordinary_weight: Work = 8,
    /// The most clauses of the prover and of the finder, where the chain need not be simple.
    tosses_clauses: usize = 1_500_000,
    /// The second search for an ordinary chain does this many times their work.
    tosses_weight: Work = 2,
    /// All else.
    sketches: SketchTuning = SketchTuning::default(),
}
}
