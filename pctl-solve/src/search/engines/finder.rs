//! Looks for models at and above the size that the prover has reached.
//!
//! Its strategies share the work by their weights. Each tries a few sizes, on budgets that grow. One
//! whose encoding was too large saves up for it, so that the smaller encodings go first.

use pctl_analysis::{MAX_SIZE, MS, Work};
use pctl_encode::lazy::{Shape, Strategy};
use rustc_hash::FxHashMap;

use super::attempt::{Attempt, State};
use super::{ENCODING_COST, LEMMA_COST};
use crate::scheduler::GROWTH;
use crate::search::engine::{Context, Engine, OpenSizes, Report};
use crate::search::halt::Halt;
use crate::{Reason, Statistics};

/// A first try at a size may take this much work, and so many times that of its encoding.
/// Measured: a factor of ten in the first changes little.
const FINDER_BUDGET: (Work, Work) = (10 * MS, 2);
/// Each further try at a size gets so many times the work.
const RETRY_GROWTH: Work = 3;
/// A size that was tried waits for so many later ones.
const RETRY_DELAY: usize = 2;

pub struct Finder<'a> {
    context: &'a Context,
    records: Vec<Record>,
    /// Whether an encoding has been too large. Until then, sparse layouts would only repeat others.
    is_cramped: bool,
    /// The index of the strategy whose turn it is, its attempt, and the work that this may still do.
    current: Option<(usize, Attempt<'a, Shape>, Work)>,
}

/// How far a strategy has come.
struct Record {
    /// Its size is the least that it has not exhausted.
    strategy: Strategy,
    /// Sizes from here on are too large to encode.
    out_of_reach: usize,
    spent: Work,
    /// The clauses that it expects to need, if that may be too many for a first try.
    wanted: usize,
    tries: FxHashMap<usize, u32>,
}

impl<'a> Engine<'a> for Finder<'a> {
    fn step(&mut self, open: &OpenSizes, cost: &mut Statistics) -> Result<Report<'a>, Halt> {
        let is_open = |shape: Shape| (open.least[shape.case]..=open.most).contains(&shape.size);
        self.current
            .take_if(|(_, attempt, budget)| *budget == 0 || !is_open(attempt.shape()));
        let Some((index, attempt, budget)) = &mut self.current else {
            return self.start(open, cost);
        };
        let (record, size) = (&mut self.records[*index], attempt.shape().size);
        let state = attempt.step(cost);
        record.spent += cost.work;
        let left = std::mem::take(budget).saturating_sub(cost.work);
        match state {
            Ok(State::Open) => *budget = left,
            Ok(State::Found(model)) => return Ok(Report::Model(model)),
            Ok(State::Exhausted(_)) => record.strategy.shape.size = size + 1,
            Err(Halt::Limit(Reason::Limit(_) | Reason::Solver(_))) => record.out_of_reach = size,
            Err(halt) => return Err(halt),
        }
        Ok(Report::Nothing)
    }
}

impl<'a> Finder<'a> {
    pub fn new(context: &'a Context) -> Self {
        let records = Strategy::all(context.analysis()).map(|strategy| Record {
            strategy,
            out_of_reach: usize::MAX,
            spent: 0,
            wanted: 0,
            tries: FxHashMap::default(),
        });
        Self {
            context,
            records: records.collect(),
            is_cramped: false,
            current: None,
        }
    }

    fn start(&mut self, open: &OpenSizes, cost: &mut Statistics) -> Result<Report<'a>, Halt> {
        let (analysis, tuning) = (self.context.analysis(), &self.context.options.tuning);
        let records = self.records.iter_mut().enumerate();
        let next = records
            .filter(|(_, record)| self.is_cramped || !record.strategy.shape.layout.is_sparse())
            .filter_map(|(index, record)| Some((index, record.next_size(open)?, record)))
            .min_by_key(|(.., record)| {
                let saved = ENCODING_COST.1 * record.wanted as Work;
                (record.spent + saved) * record.strategy.weight
            });
        let Some((index, size, record)) = next else {
            return Ok(Report::Finished);
        };
        let (fewest, most, work_per_clause) = tuning.finder_clauses;
        let earned = (record.spent / work_per_clause) as usize;
        let saved = std::mem::take(&mut record.wanted) * GROWTH as usize;
        let max_clauses = earned.max(saved).clamp(fewest, most);
        let mut shape = record.strategy.shape;
        shape.size = size;
        let mut is_too_large = false;
        match Attempt::new(self.context, analysis, shape, [max_clauses, most], cost) {
            Ok(attempt) => {
                let lemmas = record.strategy.expected_lemmas(size) as Work;
                let (base, encodings) = FINDER_BUDGET;
                let first = base + encodings * cost.work + lemmas * LEMMA_COST.of(size);
                let tries = record.tries.entry(size).or_default();
                let budget = first.saturating_mul(RETRY_GROWTH.saturating_pow(*tries));
                *tries += 1;
                self.current = Some((index, attempt, budget));
            }
            Err(Halt::Limit(Reason::Limit(_))) => {
                is_too_large = true;
                match max_clauses == most {
                    true => record.out_of_reach = size,
                    false => record.wanted = record.strategy.expected_clauses(size, analysis),
                }
            }
            Err(halt) => return Err(halt),
        }
        record.spent += cost.work;
        if is_too_large && !std::mem::replace(&mut self.is_cramped, true) {
            // The untried ones need not each find out that the formula is large.
            for record in self.records.iter_mut().filter(|record| record.spent == 0) {
                let size = record.strategy.shape.size;
                record.wanted = record.strategy.expected_clauses(size, analysis);
            }
        }
        Ok(Report::Nothing)
    }
}

impl Record {
    /// The candidates are the floor, the size just below the best model, and sizes at doubling
    /// distances above the floor. Later ones get their turn less often.
    fn next_size(&self, open: &OpenSizes) -> Option<usize> {
        let least = open.least[self.strategy.shape.case];
        let floor = self.strategy.shape.size.max(least);
        let top = Some(open.most.min(self.out_of_reach - 1)).filter(|&top| floor <= top)?;
        // Where one size after another is exhausted, and no model is in sight, take longer strides.
        let first = floor + usize::from(!open.has_model) * (floor - least) / 2;
        let rising = (0..=MAX_SIZE.ilog2()).map(|doublings| top.min(first + (1 << doublings) - 1));
        let sizes = open.has_model.then_some(top).into_iter().chain(rising);
        let tries = |size| self.tries.get(&size).map_or(0, |&tries| tries as usize);
        let delay = |&(rank, size): &(usize, usize)| RETRY_DELAY * tries(size) + rank;
        sizes.enumerate().min_by_key(delay).map(|(_, size)| size)
    }
}
