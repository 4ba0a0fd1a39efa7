//! How a query is worked on: each of its parts has a few attempts, which take turns.

use pctl_ast::Stop;

use super::conjuncts::ConjunctId;
use super::lemmas::Lemma;
use super::pool::Nearest;
use super::reduction::Reduction;
use super::searches::{SearchId, Slice, State};
use super::witness::{Factor, product};
use super::{Answer, Query, Question, Solver};
use crate::scheduler::{MS, Scheduler};
use crate::search::validate_bound;
use crate::{ChainKind, Reason, SolveError, Work};

/// The rounds of colour refinement up to which reductions are tried.
const ROUNDS: u8 = 3;

/// The least work of a turn, and what each round waits for the one before.
const SLICE: Work = 4 * MS;

/// A search waits for so much work for each node of its formula, so that smaller ones go first.
const NODE_DELAY: Work = 20_000;

/// The work of reducing a formula and looking it up, for each conjunct.
const CONJUNCT_COST: Work = 300;

/// A component, or all conjuncts if the size matters.
pub(super) struct Part {
    pub conjuncts: Vec<ConjunctId>,
    pub factor: Option<Factor>,
    question: Question,
    nearest: Option<Nearest>,
}

/// One way to settle a part.
pub(super) struct Attempt {
    part: usize,
    method: Method,
    /// From its first turn on.
    search: Option<(Reduction, SearchId)>,
}

/// With the rounds of colour refinement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Method {
    Whole,
    Quotient(u8),
    Relaxation(u8),
}

impl Solver {
    /// Works on a query until it has an answer, for about `work`, or until `stop` fires.
    pub fn step(
        &mut self,
        query: &mut Query,
        work: Work,
        stop: &Stop,
    ) -> Result<Answer, SolveError> {
        if let Some(stray) = (query.properties.iter()).find(|&&it| it >= self.properties.len()) {
            return Err(SolveError::Options(format!("there is no property {stray}")));
        }
        if let Question::Within(size) | Question::Smallest(size) = query.question {
            validate_bound(size)?;
        }
        match query.question {
            _ if query.answer != Answer::Pending => {}
            Question::Smallest(_) | Question::Within(_) if self.inputs.is_some() => {
                self.step_sized_with_inputs(query, work, stop)?
            }
            _ if self.inputs.is_some() => self.step_inputs(query, work, stop)?,
            Question::Smallest(_) => self.step_smallest(query, work, stop)?,
            _ => self.step_parts(query, work, stop)?,
        }
        Ok(query.answer.clone())
    }

    fn step_parts(&mut self, query: &mut Query, work: Work, stop: &Stop) -> Result<(), SolveError> {
        let end = query.work.saturating_add(work);
        let mut attempts = match query.attempts.take() {
            Some(attempts) => attempts,
            None => self.plan(query, stop)?,
        };
        while query.answer == Answer::Pending {
            if let Err(stopped) = self.options.stop.check() {
                query.answer = Answer::Unknown(stopped.into());
            } else if query.work >= end || stop.check().is_err() {
                break;
            } else if let Some(mut turn) = attempts.next() {
                // Turns grow, so that a long search is seldom put aside.
                let slice = attempts.due().map_or(Work::MAX, |due| SLICE.max(due / 4));
                let slice = slice.min(end - query.work);
                if let Some(delay) = self.take_turn(query, &mut turn.task, slice, stop)? {
                    attempts.put_back(turn, delay);
                }
            } else {
                query.answer = Answer::Unknown(query.limit.take().unwrap_or(Reason::Stalled));
            }
        }
        query.attempts = Some(attempts);
        Ok(())
    }

    /// Settles what is known already, and lists the attempts at the rest.
    fn plan(&mut self, query: &mut Query, stop: &Stop) -> Result<Scheduler<Attempt>, SolveError> {
        let (question, mut attempts) = (query.question, Scheduler::new());
        let most = match question {
            Question::Within(size) => size,
            _ => usize::MAX,
        };
        let all = self.conjuncts_of(&query.properties, &query.goals);
        query.work += CONJUNCT_COST * all.len() as Work;
        if let Some(lemma) = self.lemma_within(&all, question) {
            query.answer = Answer::Refuted(self.core(&self.lemmas[lemma], query));
            return Ok(attempts);
        }
        let parts = match most {
            usize::MAX => self.conjuncts.components(&all),
            _ => vec![all],
        };
        let goals = Vec::from_iter(query.goals.iter().map(|&it| self.conjuncts.add(it, true)));
        for conjuncts in parts.into_iter().filter(|it| !it.is_empty()) {
            let question = match question {
                // Goals come first in their part.
                Question::Refutation if !(goals.is_empty() || goals.contains(&conjuncts[0])) => {
                    Question::Consistency
                }
                _ => question,
            };
            let is_bystander = !goals.contains(&conjuncts[0]) && most == usize::MAX;
            let settled = is_bystander
                .then(|| self.bystanders.get(&conjuncts).cloned())
                .flatten();
            let nearest = (settled.is_none())
                .then(|| self.pool.nearest(&conjuncts, most, &self.conjuncts, stop))
                .flatten();
            let known = nearest.as_ref().filter(|it| it.violated.is_empty());
            let factor = known
                .filter(|_| self.takes_any_chain(question))
                .map(|it| Factor::as_it_is(it.latest.clone(), self.conjuncts.names_of(&conjuncts)));
            let factor = settled.or(factor);
            if factor.is_none() {
                query.open += 1;
                for (method, due) in self.methods(&conjuncts, question) {
                    let (part, search) = (query.parts.len(), None);
                    let attempt = Attempt {
                        part,
                        method,
                        search,
                    };
                    attempts.add(attempt, due);
                }
            }
            query.parts.push(Part {
                conjuncts,
                factor,
                question,
                nearest,
            });
        }
        if query.open == 0 {
            query.answer = Answer::Model;
        }
        Ok(attempts)
    }

    /// Whether an ordinary chain in other names can be the model that is asked for.
    fn takes_any_chain(&self, question: Question) -> bool {
        !matches!(question, Question::Within(_)) || self.options.chain == ChainKind::Ordinary
    }

    fn methods(&self, part: &[ConjunctId], question: Question) -> Vec<(Method, Work)> {
        let mut methods = vec![(Method::Whole, 0)];
        if !self.options.tuning.reductions || part.len() < 5 {
            return methods;
        }
        methods[0].1 = NODE_DELAY * self.conjuncts.size_of(part) as Work;
        for rounds in 1..=ROUNDS {
            let due = SLICE * Work::from(rounds - 1);
            if question != Question::Refutation && self.takes_any_chain(question) {
                methods.push((Method::Quotient(rounds), due));
            }
            methods.push((Method::Relaxation(rounds), due));
        }
        methods
    }

    /// Returns how long the attempt waits for its next turn, if it wants one.
    fn take_turn(
        &mut self,
        query: &mut Query,
        attempt: &mut Attempt,
        work: Work,
        stop: &Stop,
    ) -> Result<Option<Work>, SolveError> {
        let (part, method) = (&query.parts[attempt.part], attempt.method);
        if part.factor.is_some() {
            return Ok(None);
        }
        let is_first_turn = attempt.search.is_none();
        if is_first_turn {
            query.work += CONJUNCT_COST * part.conjuncts.len() as Work;
            attempt.search = self.reduce(part, method);
        }
        let Some((reduction, id)) = &attempt.search else {
            return Ok(None);
        };
        let (mut delay, is_new) = (0, matches!(self.searches[*id].state, State::Open));
        if is_new && is_first_turn {
            let size = self.conjuncts.size_of(&reduction.conjuncts()) as Work;
            let waits = NODE_DELAY * size * Work::from(method != Method::Whole);
            return Ok(Some(waits + self.searches[*id].work));
        } else if is_new {
            let nearest = part.nearest.as_ref();
            let slice = Slice {
                reduction,
                hint: nearest.map(|it| match method {
                    Method::Quotient(_) => &it.oldest,
                    _ => &it.latest,
                }),
                all: &self.conjuncts,
                options: &self.options,
                work,
                stop,
            };
            delay = self.searches.advance(*id, slice)?;
            query.work += delay;
            let (conjuncts, state) = (reduction.conjuncts().len(), &self.searches[*id].state);
            let is_open = matches!(state, State::Open);
            tracing::debug!(?method, conjuncts, work = delay, is_open, "attempt");
        }
        let entry = &self.searches[*id];
        if is_new || method == Method::Whole {
            query.outcome.clone_from(&entry.outcome);
        }
        match (entry.state.clone(), method) {
            (State::Open, Method::Whole) => return Ok(Some(delay)),
            (State::Open, _) => return Ok(Some(2 * delay)),
            (State::Model(_), Method::Whole | Method::Quotient(_)) => {
                let factor = entry.factor(reduction).expect("it has a model");
                if is_new {
                    self.remember(&factor, &part.conjuncts, stop)?;
                }
                if query.parts.len() > 1 {
                    self.bystanders
                        .insert(part.conjuncts.clone(), factor.clone());
                }
                query.parts[attempt.part].factor = Some(factor);
                query.open -= 1;
                if query.open == 0 {
                    query.answer = Answer::Model;
                }
            }
            (State::Refuted(extent, explanation), Method::Whole | Method::Relaxation(_)) => {
                let lemma = Lemma {
                    conjuncts: reduction.conjuncts(),
                    extent,
                    explanation,
                };
                query.answer = Answer::Refuted(self.core(&lemma, query));
                self.lemmas.push(lemma);
            }
            (State::GaveUp(reason), Method::Whole) => query.limit = Some(reason),
            // A quotient leaves models out, and a relaxation adds some.
            _ => {}
        }
        Ok(None)
    }

    /// There is none if it is not worth a search of its own.
    fn reduce(&mut self, part: &Part, method: Method) -> Option<(Reduction, SearchId)> {
        let (whole, nearest, all) = (&part.conjuncts, part.nearest.as_ref(), &mut self.conjuncts);
        let (reduction, question) = match method {
            Method::Quotient(rounds) => (
                Reduction::quotient(whole, nearest, rounds, all),
                part.question,
            ),
            Method::Relaxation(rounds) => {
                let relaxation = Reduction::relaxation(whole, nearest, rounds, all);
                (relaxation, Question::Consistency)
            }
            Method::Whole => match self.takes_any_chain(part.question) {
                true => (Reduction::identity(whole, &self.conjuncts), part.question),
                false => (Reduction::verbatim(whole, &self.conjuncts), part.question),
            },
        };
        let size = self.conjuncts.size_of(&reduction.conjuncts());
        let is_worth_it = match method {
            Method::Whole => true,
            Method::Quotient(_) => 2 * size <= self.conjuncts.size_of(whole),
            Method::Relaxation(_) => size > 0 && 4 * size <= 3 * self.conjuncts.size_of(whole),
        };
        let id = is_worth_it.then(|| self.searches.entry(&reduction, question))?;
        Some((reduction, id))
    }

    fn remember(
        &mut self,
        factor: &Factor,
        part: &[ConjunctId],
        stop: &Stop,
    ) -> Result<(), SolveError> {
        let chain = product(&[factor], 0, &self.conjuncts);
        if let Some(chain) = chain.map_or(Ok(None), |it| self.confirm(it, part, stop))? {
            self.pool.add(chain, part, &self.conjuncts).record_met(part);
        }
        Ok(())
    }
}
