//! The searches that queries share: one for all reductions that differ in spelling alone.

use std::collections::VecDeque;
use std::sync::Arc;

use indexmap::IndexMap;
use pctl_ast::Stop;
use pctl_model::Chain;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Question;
use super::conjuncts::{Conjuncts, NameId};
use super::reduction::{Colour, Key, Reduction};
use super::witness::{Factor, product};
use crate::search::{Grounds, Search};
use crate::{Certificate, Extent, Options, Outcome, Reason, SolveError, Statistics, Status, Work};

/// The most searches that wait with their memory. One that has lost it starts anew, on another seed.
const MAX_PAUSED: usize = 12;

/// A search that has done so much work is among the last two that may wait.
const LARGE: (Work, usize) = (200 * crate::scheduler::MS, 2);

pub type SearchId = usize;

#[derive(Default)]
pub struct Searches {
    entries: IndexMap<(Key, Question), Entry, FxBuildHasher>,
    /// The one that ran last comes last.
    paused: VecDeque<(SearchId, Search, Statistics)>,
    /// For each shape, the entries with a model.
    by_shape: FxHashMap<u64, Alike>,
    started: u64,
    pub statistics: Statistics,
    /// The latest that a refutation has brought along, if certificates are wanted.
    pub certificate: Option<Certificate>,
}

struct Alike {
    latest: SearchId,
    /// With the size of its model.
    smallest: (usize, SearchId),
}

pub struct Entry {
    pub state: State,
    pub work: Work,
    /// Where its last search stands.
    pub outcome: Option<Arc<Outcome>>,
    /// The names that the formula of that search has.
    representatives: FxHashMap<Colour, NameId>,
}

#[derive(Clone)]
pub enum State {
    Open,
    Model(Arc<Chain>),
    /// With the engine's explanation, if the log wants one.
    Refuted(Extent, Option<String>),
    GaveUp(Reason),
}

/// What a slice of a search needs.
pub struct Slice<'a> {
    pub reduction: &'a Reduction,
    pub hint: Option<&'a Arc<Chain>>,
    pub all: &'a Conjuncts,
    pub options: &'a Options,
    pub work: Work,
    pub stop: &'a Stop,
}

impl std::ops::Index<SearchId> for Searches {
    type Output = Entry;

    fn index(&self, id: SearchId) -> &Entry {
        &self.entries[id]
    }
}

impl Entry {
    /// Its model, for the names of a reduction.
    pub fn factor(&self, reduction: &Reduction) -> Option<Factor> {
        let State::Model(chain) = &self.state else {
            return None;
        };
        let colours = reduction.colours.iter().map(|(name, it)| (*name, *it));
        Some(Factor::coloured(
            chain.clone(),
            &self.representatives,
            colours,
        ))
    }
}

impl Searches {
    pub fn entry(&mut self, reduction: &Reduction, question: Question) -> SearchId {
        let entry = self.entries.entry((reduction.key(), question));
        let id = entry.index();
        entry.or_insert_with(|| Entry {
            state: State::Open,
            work: 0,
            outcome: None,
            representatives: FxHashMap::default(),
        });
        id
    }

    /// Goes on with an open entry, and returns the work that it took.
    pub fn advance(&mut self, id: SearchId, slice: Slice) -> Result<Work, SolveError> {
        let question = self.entries.get_index(id).expect("ids come from here").0.1;
        let paused = self.paused.iter().position(|(own, ..)| *own == id);
        let (mut search, before) = match paused.and_then(|at| self.paused.remove(at)) {
            Some((_, search, before)) => (search, before),
            None => match self.start(id, question, &slice) {
                Some(search) => (search, Statistics::default()),
                None => return Ok(0),
            },
        };
        let found = search.resume(slice.work, slice.stop)?;
        if let (Some(Grounds::Verified(proof)), true) = (found.grounds, slice.options.certificate) {
            self.certificate = Some(proof);
        }
        let (entry, outcome) = (&mut self.entries[id], found.outcome);
        let model = match question {
            Question::Within(_) if outcome.status != Status::Sat => None,
            _ => found.has_ended.then(|| outcome.witness()).flatten(),
        };
        let (now, size) = (outcome.statistics.clone(), outcome.no_model_up_to);
        self.statistics.advance(&before, &now);
        let work = now.work - before.work;
        entry.work += work;
        entry.state = match (model, outcome.status, question, &outcome.reason) {
            (Some(model), ..) => State::Model(model.into()),
            _ if !found.has_ended => State::Open,
            (_, Status::Unsat, ..) => State::Refuted(Extent::AnySize, found.explanation),
            (_, Status::NoModel, Question::Within(_), _) => {
                State::Refuted(Extent::UpTo(size), None)
            }
            _ if slice.stop.check().is_err() => State::Open,
            (.., reason) => State::GaveUp(reason.clone().unwrap_or(Reason::Stalled)),
        };
        entry.outcome = Some(outcome.into());
        if let State::Model(model) = &entry.state {
            let (latest, smallest) = (id, (model.size(), id));
            let shape = self.by_shape.entry(slice.reduction.shape(slice.all));
            let alike = shape.or_insert(Alike { latest, smallest });
            (alike.latest, alike.smallest) = (latest, smallest.min(alike.smallest));
        } else if !found.has_ended {
            self.pause(id, search, now);
        }
        Ok(work)
    }

    /// There is no need for a search if the model of one with other numbers will do.
    fn start(&mut self, id: SearchId, question: Question, slice: &Slice) -> Option<Search> {
        let (reduction, all) = (slice.reduction, slice.all);
        let (formula, mut hint) = (reduction.formula(all), slice.hint.cloned());
        (self.entries[id].representatives).clone_from(&reduction.representatives);
        if question == Question::Consistency
            && let Some(alike) = self.by_shape.get(&reduction.shape(all))
            // A repair may add states, which would pile up from one subsystem to the next.
            && let similar = hint.as_ref().map_or(alike.smallest.1, |_| alike.latest)
            && let Some(mut factor) = self.entries[similar].factor(reduction)
        {
            let is_own = |name| reduction.representatives[&reduction.colours[&name]] == name;
            factor.sources.retain(|(name, _)| is_own(*name));
            let chain = product(&[&factor], 0, all).map(Arc::new);
            match chain {
                Some(chain) if chain.satisfies(&formula, slice.stop) == Ok(true) => {
                    self.entries[id].state = State::Model(chain);
                    return None;
                }
                _ => hint = chain.or(hint),
            }
        }
        let mut options = slice.options.clone();
        self.started += 1;
        options.seed = options.seed.wrapping_add(self.started);
        Some(Search::new(formula, question, hint, &options))
    }

    fn pause(&mut self, id: SearchId, search: Search, cost: Statistics) {
        self.paused.push_back((id, search, cost));
        let is_large = |(.., cost): &(_, _, Statistics)| cost.work > LARGE.0;
        if self.paused.iter().filter(|it| is_large(it)).count() > LARGE.1 {
            let oldest = self.paused.iter().position(is_large);
            self.paused.remove(oldest.unwrap_or(0));
        } else if self.paused.len() > MAX_PAUSED {
            self.paused.pop_front();
        }
    }
}
