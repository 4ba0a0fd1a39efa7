//! Looks for ordinary chains: labels and edges first, then numbers, and exact fractions last.
//!
//! Each state of a `chain` has a type, as in a tableau: its labels, and the probability bounds that
//! it *claims* to meet. Annealing makes `moves` on the types and edges. After each, `rows` restores the
//! claims on the next step and a `descent` goes after the others. Once none is false, `polish` makes
//! the chain exact. A new type is asked for with *soft* terms, which it satisfies as far as they fit.

mod assessment;
mod bans;
mod chain;
mod claims;
mod construction;
mod descent;
mod exact;
mod focus;
mod growth;
mod hint;
mod least_squares;
mod moves;
mod parts;
mod polish;
mod refine;
mod rows;
mod run;
mod state_type;
mod step;
mod types;

use std::rc::Rc;

use chain::FloatChain;
use claims::Claims;
pub use exact::Numerals;
use fastrand::Rng;
use moves::Move;
use pctl_analysis::{Cost, MS, Work};
use pctl_ast::normal::{NormalForm, Split, TermId, Unrolled};
use pctl_ast::{Formula, Stop};
use pctl_chain::Chain;
use run::{Run, Style};
use rustc_hash::FxHashMap;
use types::Types;

/// With more parts than this, their product would be too large.
const MAX_PARTS: usize = 32;
/// The work of dropping edges from a model, and again that of shortening its numbers.
const POLISHING_BUDGET: Work = 60 * MS;
/// The work of one turn.
const SLICE: Work = 2 * MS;
/// The work of drawing a move, for each state.
const MOVE_COST: Cost = Cost(1_000, 120);
/// Of one step of propagation.
const TYPE_COST: Work = 16;
/// Of looking at a row, for each claim and successor.
const ROW_COST: Cost = Cost(60, 5);
/// Of a step of the descent, for each multiplication.
const POLYTOPE_COST: Cost = Cost(1_000, 1);

/// Finds ordinary models of one formula, each time with fewer states if it is asked to.
pub struct ChainSearch<'a> {
    formula: &'a Formula,
    numerals: Numerals,
    is_hurried: bool,
    whole: Restarts<'a>,
    /// The work on the whole formula before its independent parts are tried alone.
    whole_head_start: Work,
    /// The independent parts, from when the whole proves hard until it has a model.
    parts: Option<Vec<Restarts<'a>>>,
}

/// Annealing runs on one set of requirements.
struct Restarts<'a> {
    search: LocalSearch<'a>,
    run: Option<Run>,
    /// The smallest chain that it has solved.
    success: Option<FloatChain>,
    hint: Option<&'a Chain>,
    spent: Work,
}

/// What all steps of a run work with.
struct LocalSearch<'a> {
    normal: &'a NormalForm,
    stop: &'a Stop,
    unrolled: &'a Unrolled,
    types: Types<'a>,
    /// Some runs take the unrolled requirements, whose rows build the states that count steps.
    /// These are the types that the run does not use, if there is a difference.
    other_types: Option<Types<'a>>,
    is_unrolled: bool,
    random: Rng,
    work: Work,
    /// The work at which the step in hand is given up.
    budget: Work,
    runs: u64,
    /// How much more than 1 it counts that a claim is false.
    weights: FxHashMap<TermId, f64>,
    style: Style,
    /// The last kind of move, and whether it gained enough to be tried again.
    last: Move,
    repeats: bool,
}

impl<'a> ChainSearch<'a> {
    /// `unrolled` is made from `formula`. Equal seeds give equal searches.
    pub fn new(
        (formula, unrolled): (&'a Formula, &'a Unrolled),
        numerals: Numerals,
        seed: u64,
        whole_head_start: Work,
        stop: &'a Stop,
    ) -> Self {
        let normal = &unrolled.normal;
        let split = normal.split(&[normal.root()]);
        let terms = split.initial.iter().chain(&split.invariants);
        let claims = Claims::new(normal, terms.flat_map(|&term| [term, unrolled.image(term)]));
        Self {
            formula,
            numerals,
            whole: Restarts::new(unrolled, split, claims.into(), seed, stop),
            whole_head_start,
            is_hurried: false,
            parts: None,
        }
    }

    /// Lets the first run, and some later ones, start from `hint`. With `is_hurried`, a model that
    /// follows is polished no longer than it took to find.
    pub fn starting_from(mut self, hint: Option<&'a Chain>, is_hurried: bool) -> Self {
        self.is_hurried = is_hurried && hint.is_some();
        self.whole.hint = hint;
        self
    }

    /// Works for a while on chains of at most `most` states. Returns a chain that the exact checker
    /// accepted, if it found one, and the work done.
    pub fn advance(&mut self, most: usize) -> (Option<Chain>, Work) {
        let mut work = 0;
        let solved = match self.part_that_is_due() {
            Some(index) => self.advance_part(index, most, &mut work),
            None => self.whole.advance(most),
        };
        let model = solved.and_then(|solved| self.conclude(solved));
        if model.is_some() {
            self.parts = Some(Vec::new());
        }
        (model, work + self.whole.take_work())
    }

    fn conclude(&mut self, solved: FloatChain) -> Option<Chain> {
        let (search, numerals) = (&mut self.whole.search, self.numerals);
        // If that is too little to make it exact, the next model gets all.
        let budget = match std::mem::take(&mut self.is_hurried) {
            true => POLISHING_BUDGET.min((self.whole.spent + search.work()) / 2),
            false => POLISHING_BUDGET,
        };
        let plain = search.simplify(solved.loosened(), budget);
        let short = search.shorten(plain.clone(), numerals, budget);
        let certify = |search: &mut LocalSearch, chain: FloatChain| {
            Some((search.certify(&chain, numerals, self.formula)?, chain))
        };
        // Each step on the way may have lost the exactness that an equation needs.
        let found = certify(search, short.chain.clone())
            .or_else(|| {
                search
                    .refine(&short)
                    .and_then(|exact| certify(search, exact))
            })
            .or_else(|| certify(search, plain.chain))
            .or_else(|| certify(search, solved));
        tracing::debug!(is_exact = found.is_some(), "solved");
        let (model, chain) = found?;
        self.whole.succeed(chain);
        Some(model)
    }

    /// The parts together get as much work as the whole, and those with no model get it first.
    fn part_that_is_due(&mut self) -> Option<usize> {
        let whole = &mut self.whole.search;
        let lead = self.whole.spent.checked_sub(self.whole_head_start)?;
        let parts = self.parts.get_or_insert_with(|| {
            let (normal, claims) = (whole.normal, &whole.types.claims);
            let restarts = |split| {
                Restarts::new(
                    whole.unrolled,
                    split,
                    claims.clone(),
                    whole.random.u64(..),
                    whole.stop,
                )
            };
            let parts = parts::independent(normal, &normal.split(&[normal.root()]));
            let is_few = parts.len() <= MAX_PARTS;
            parts.into_iter().filter(|_| is_few).map(restarts).collect()
        });
        let open = (0..parts.len()).filter(|&at| parts[at].size() != Some(1));
        let next = open.min_by_key(|&at| (parts[at].success.is_some(), parts[at].spent));
        next.filter(|_| parts.iter().map(|part| part.spent).sum::<Work>() <= lead)
    }

    /// Returns the product if this gives it, or makes it small enough.
    fn advance_part(&mut self, index: usize, most: usize, work: &mut Work) -> Option<FloatChain> {
        let parts = self.parts.as_mut()?;
        let part = &mut parts[index];
        let solved = part.advance(part.size().map_or(most, |size| size - 1));
        let solved = solved.and_then(|solved| {
            let plain = part.search.simplify(solved, POLISHING_BUDGET);
            let short = part.search.shorten(plain, self.numerals, POLISHING_BUDGET);
            part.search
                .round(&short.chain, self.numerals, |rounded| Some(rounded.clone()))
        });
        *work += part.take_work();
        part.succeed(solved?);
        let factors: Option<Vec<_>> = parts.iter().map(|part| part.success.as_ref()).collect();
        self.whole.search.product(&factors?, most)
    }
}

impl<'a> Restarts<'a> {
    fn new(
        unrolled: &'a Unrolled,
        split: Split,
        claims: Rc<Claims>,
        seed: u64,
        stop: &'a Stop,
    ) -> Self {
        let (normal, terms) = (&unrolled.normal, unrolled.normal.term_ids().len());
        let images = |terms: &[_]| terms.iter().map(|&term| unrolled.image(term)).collect();
        let spelt = Split {
            initial: images(&split.initial),
            invariants: images(&split.invariants),
            ..Split::default()
        };
        let is_other = spelt.initial != split.initial || spelt.invariants != split.invariants;
        let search = LocalSearch {
            normal,
            stop,
            unrolled,
            other_types: is_other.then(|| Types::new(normal, spelt, claims.clone())),
            types: Types::new(normal, split, claims),
            is_unrolled: false,
            random: Rng::with_seed(seed),
            work: Cost(10_000, 200).of(terms),
            budget: Work::MAX,
            runs: 0,
            weights: FxHashMap::default(),
            style: Style::of_run(0),
            last: Move::Retype,
            repeats: false,
        };
        Self {
            search,
            run: None,
            success: None,
            hint: None,
            spent: 0,
        }
    }

    /// Anneals for a slice, or until no claim of a chain is false.
    fn advance(&mut self, most: usize) -> Option<FloatChain> {
        let search = &mut self.search;
        while search.work() < SLICE && !search.is_stopped() {
            // One move on a huge formula must not hold up the other engines for long.
            let (least, longest) = (30 * MS, 1000 * MS);
            search.budget = search.work() + self.spent.clamp(least, longest);
            // A hint that is near a model leads to it soon.
            let is_astray = self.hint.is_some() && search.runs == 1 && self.spent > 10 * MS;
            match self.run.take().filter(|run| run.most <= most) {
                Some(run) if run.current.misses.is_empty() && search.is_unrolled => {
                    self.run = search.roll_up(run);
                }
                Some(run) if run.current.misses.is_empty() => return Some(run.current.chain),
                Some(mut run) if !run.is_spent() && !is_astray => {
                    search.anneal(&mut run);
                    self.run = Some(run);
                }
                _ => self.run = search.start(self.success.as_ref(), self.hint, most),
            }
        }
        None
    }

    fn size(&self) -> Option<usize> {
        self.success.as_ref().map(FloatChain::size)
    }

    fn succeed(&mut self, chain: FloatChain) {
        if self.size().is_none_or(|size| chain.size() <= size) {
            self.success = Some(chain);
        }
    }

    fn take_work(&mut self) -> Work {
        let work = self.search.work();
        (self.search.work, self.search.types.solver.steps) = (0, 0);
        self.spent += work;
        work
    }
}

impl LocalSearch<'_> {
    fn work(&self) -> Work {
        self.work + TYPE_COST * self.types.solver.steps
    }

    fn weight(&self, claim: TermId) -> f64 {
        1.0 + self.weights.get(&claim).unwrap_or(&0.0)
    }

    fn is_spent(&self) -> bool {
        self.work() > self.budget || self.is_stopped()
    }

    fn is_stopped(&self) -> bool {
        self.stop.check().is_err()
    }
}
