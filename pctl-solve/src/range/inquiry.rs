//! Puts questions to the search, and records its answers. Nothing else changes a report.
//!
//! A bound moves only when the search refutes the requirements together with its opposite. A found
//! value is only ever computed, exactly, on a model that the search has certified.

use std::time::{Duration, Instant};

use pctl_analysis::Work;
use pctl_ast::{Comparison, Formula, Node, NodeId, Path, Rational, Stop, decimal_or_fraction};
use pctl_model::{Chain, CheckError, check_initial};
use rustc_hash::FxHashMap;

use super::heights::{Demand, End, Heights};
use super::place::Place;
use super::{RangeReport, with_variables_of};
use crate::{Options, Outcome, Reason, SolveError, Status, Technique, solve};

/// The answer that is expected, which decides the engines that are worth their time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hope {
    Model,
    Refutation,
}

pub struct Inquiry<'a> {
    /// Its root is the requirements.
    pub formula: Formula,
    pub options: &'a Options,
    pub stop: &'a Stop,
    pub report: RangeReport,
    /// The first limit that a search or the checker met, other than the time.
    pub limit: Option<Reason>,
    /// The heights that the refutation expects to prove. They only steer the search for models.
    pub guesses: FxHashMap<End, Rational>,
    /// The queries whose ranges were looked at again, until the caller takes them.
    pub touched: Vec<usize>,
    /// Where the bound on the only query goes, if not beside the requirements.
    pub place: Option<Place>,
    /// More requirements, which may lead a search to a model. A refutation with them counts for nothing.
    pub guides: Vec<NodeId>,
    /// The last model, until the caller takes it.
    pub latest: Option<Chain>,
    queries: Vec<Query>,
    /// Each end, with the last height there that is itself ruled out.
    excluded: FxHashMap<End, Rational>,
    deadline: Option<Instant>,
    searches: u64,
}

struct Query {
    operator: NodeId,
    is_tight: bool,
    /// Whether the checker has failed on it. It is then computed only on its own models.
    is_costly: bool,
}

impl<'a> Inquiry<'a> {
    /// `report` has a range for each of `operators`.
    pub fn new(
        formula: Formula,
        (operators, report): (Vec<NodeId>, RangeReport),
        options: &'a Options,
        stop: &'a Stop,
    ) -> Self {
        let open = |operator| Query {
            operator,
            is_tight: false,
            is_costly: false,
        };
        Self {
            formula: with_variables_of(&operators, formula),
            options,
            stop,
            report,
            limit: None,
            guesses: FxHashMap::default(),
            touched: Vec::new(),
            place: None,
            guides: Vec::new(),
            latest: None,
            queries: operators.into_iter().map(open).collect(),
            excluded: FxHashMap::default(),
            deadline: (options.timeout).and_then(|all| Instant::now().checked_add(all)),
            searches: 0,
        }
    }

    pub fn path(&self, end: End) -> Path {
        match self.formula.node(self.queries[end.query].operator) {
            Node::Probability(_, _, path) => *path,
            other => unreachable!("a query is a `P` operator, and not {other:?}"),
        }
    }

    pub fn heights(&self, end: End) -> Heights {
        let range = &self.report.queries[end.query];
        let (found, proved) = match end.is_lower {
            true => (&range.lowest_found, &range.at_least),
            false => (&range.highest_found, &range.at_most),
        };
        let proved = end.convert(proved);
        Heights {
            found: found.as_ref().map(|value| end.convert(value)),
            guess: (self.guesses.get(&end).filter(|guess| **guess < proved)).cloned(),
            is_excluded: self.excluded.get(&end) == Some(&proved),
            proved,
        }
    }

    /// Searches for a model of the requirements alone, and returns the work that it took.
    pub fn ask_consistency(&mut self, budget: Work) -> Result<Work, SolveError> {
        let options = self.options_for(Hope::Model, budget, None);
        let outcome = self.search(self.formula.clone(), Hope::Model, &options)?;
        tracing::info!("range: the requirements: {}", outcome.status.name());
        self.note_limit(outcome.reason.as_ref());
        match &outcome.ordinary {
            Some(model) => self.learn_from(model, None)?,
            None if outcome.status == Status::Unsat => self.report.consistent = Some(false),
            None => {}
        }
        Ok(outcome.statistics.work + options.tuning.ranges.search_cost)
    }

    /// Searches for a model that meets `demand`, and returns the work that it took.
    pub fn ask(
        &mut self,
        end: End,
        demand: &Demand,
        hope: Hope,
        budget: Work,
    ) -> Result<Work, SolveError> {
        let (comparison, value) = match demand {
            Demand::Reaches(height) => (Comparison::AtLeast, end.convert(height)),
            Demand::Exceeds(height) => (Comparison::Greater, end.convert(height)),
        };
        let comparison = match end.is_lower {
            true => comparison.mirrored(),
            false => comparison,
        };
        let mut formula = self.formula.clone();
        let bound = formula.add(Node::Probability(comparison, value.clone(), self.path(end)));
        let bound = (self.place).map_or(bound, |place| place.fill(&mut formula, bound));
        formula.require(bound);

        let (options, started) = (self.options_for(hope, budget, self.share()), Instant::now());
        let outcome = self.search(formula, hope, &options)?;
        let verdict = match outcome.consistent() {
            Some(true) => "a model",
            Some(false) => "no model",
            None => "unknown",
        };
        tracing::info!(
            "range: query {}, P{}{}: {verdict}, in {:.3} s",
            end.query + 1,
            comparison.symbol(),
            decimal_or_fraction(&value),
            started.elapsed().as_secs_f64()
        );
        self.note_limit(outcome.reason.as_ref());
        match &outcome.ordinary {
            Some(model) => self.learn_from(model, Some(end.query))?,
            None if outcome.status == Status::Unsat => self.rule_out(end, demand)?,
            None => {}
        }
        // The exact check is not counted as work, and may be what used up the time.
        let was_slow = outcome.reason == Some(Reason::Timeout) || self.queries[end.query].is_costly;
        let uncounted = Work::from(was_slow) * started.elapsed().as_nanos() as Work;
        Ok(outcome.statistics.work.max(uncounted) + options.tuning.ranges.search_cost)
    }

    fn search(
        &self,
        mut formula: Formula,
        hope: Hope,
        options: &Options,
    ) -> Result<Outcome, SolveError> {
        let guides = if hope == Hope::Model {
            &self.guides[..]
        } else {
            &[]
        };
        guides.iter().for_each(|guide| formula.require(*guide));
        let mut outcome = solve(&formula, options)?;
        if !guides.is_empty() && outcome.status == Status::Unsat {
            outcome.status = Status::Unknown;
        }
        Ok(outcome)
    }

    /// The time that one search or check may take, so that one query cannot starve the others.
    fn share(&self) -> Option<Duration> {
        let open = self.queries.iter().filter(|query| !query.is_tight);
        let left = self.deadline?.saturating_duration_since(Instant::now());
        Some(left.div_f64(open.count().max(1) as f64))
    }

    fn options_for(&mut self, hope: Hope, budget: Work, timeout: Option<Duration>) -> Options {
        self.searches += 1;
        let mut options = Options {
            timeout,
            seed: self.options.seed.wrapping_add(self.searches),
            stop: self.stop.clone(),
            ..self.options.for_any_size(budget)
        };
        if hope == Hope::Refutation {
            options.skips_first_lane = true;
            options.without.push(Technique::Tosses);
            options.tuning.finder_head_start = Work::MAX;
        }
        options
    }

    fn note_limit(&mut self, reason: Option<&Reason>) {
        if let Some(limit @ (Reason::Limit(_) | Reason::Solver(_))) = reason {
            self.limit.get_or_insert_with(|| limit.clone());
        }
    }

    fn learn_from(&mut self, model: &Chain, sought_for: Option<usize>) -> Result<(), SolveError> {
        // The first model informs every query. If all did, many queries would take quadratic time.
        let (count, first) = (self.queries.len(), sought_for.unwrap_or(0));
        let others = match self.report.consistent.replace(true) {
            None => count,
            Some(_) => self.options.tuning.ranges.informed_queries,
        };
        let mut informed: Vec<_> = (first..first + count).map(|query| query % count).collect();
        informed.retain(|&query| {
            let Query {
                is_tight,
                is_costly,
                ..
            } = self.queries[query];
            sought_for == Some(query) || !(is_tight || is_costly)
        });
        for query in informed.into_iter().take(1 + others) {
            let (operator, stop) = (self.queries[query].operator, self.stop.child(self.share()));
            let value = match &self.place {
                Some(place) => place.strictest_threshold(model, &self.formula, &stop),
                None => check_initial(model, &self.formula, &[operator], &stop)
                    .and_then(|checked| checked.probability(operator, model.initial())),
            };
            match value {
                Ok(value) => {
                    let range = &mut self.report.queries[query];
                    let lowest = range.lowest_found.take().into_iter().chain(value.clone());
                    range.lowest_found = lowest.min();
                    range.highest_found = range.highest_found.take().max(value);
                }
                Err(CheckError::Stopped(_)) => self.queries[query].is_costly = true,
                Err(limit) => {
                    self.queries[query].is_costly = true;
                    self.note_limit(Some(&Reason::Limit(limit.to_string())));
                }
            }
            self.cross_check(query)?;
        }
        self.latest = Some(model.clone());
        Ok(())
    }

    /// Records that a search has refuted the requirements together with `demand`.
    pub fn rule_out(&mut self, end: End, demand: &Demand) -> Result<(), SolveError> {
        let (Demand::Reaches(height) | Demand::Exceeds(height)) = demand;
        if let Demand::Reaches(_) = demand {
            self.excluded.insert(end, height.clone());
        }
        let value = end.convert(height);
        let range = &mut self.report.queries[end.query];
        match end.is_lower {
            true => range.at_least = value.max(range.at_least.clone()),
            false => range.at_most = value.min(range.at_most.clone()),
        }
        self.cross_check(end.query)
    }

    /// Bounds that cross show that there is no model. A model outside them shows a fault.
    fn cross_check(&mut self, query: usize) -> Result<(), SolveError> {
        let range = &self.report.queries[query];
        self.queries[query].is_tight = range.is_tight();
        self.touched.push(query);
        let proved = &range.at_least..=&range.at_most;
        let mut found = range.lowest_found.iter().chain(&range.highest_found);
        if proved.is_empty() && self.report.consistent.is_none() {
            self.report.consistent = Some(false);
        } else if proved.is_empty() || found.any(|value| !proved.contains(&value)) {
            let (backend, text) = (self.options.backend.name(), &range.text);
            let fault = format!("{backend} ruled out a value of {text}, yet a model has it");
            return Err(SolveError::WrongModel(fault));
        }
        Ok(())
    }
}
