//! What a search has established so far. A model gets in only through the exact checker.

use pctl_model::{Chain, CheckError};
use serde_json::json;

use super::certify::Grounds;
use super::engine::{Context, OpenSizes, Refutation, Report};
use super::halt::Halt;
use super::kind::Kind;
use super::{Progressed, hope, log};
use crate::{Options, Outcome, Progress, Question, Reason, SolveError, Statistics, Status, Work};

pub struct Findings<K: Kind> {
    pub open: OpenSizes,
    pub statistics: Statistics,
    best: Option<K::Model>,
    /// The smallest ordinary chain that an engine has shown.
    witness: Option<Chain>,
    /// Why there is no model, if there is none.
    grounds: Option<Grounds>,
    pub explanation: Option<String>,
    /// Why an engine left sizes open.
    pub shortfall: Option<Reason>,
    /// The work at the last gain, and how much more may go by without another.
    hope: (Work, Work),
}

/// A report whose candidate, if it has one, is a model or a proof.
pub struct Certified<'a, K: Kind>(Report<'a, K>);

impl<'a, K: Kind> Certified<'a, K> {
    /// Checks a candidate against the formula as parsed.
    pub fn new(report: Report<'a, K>, context: &Context) -> Result<Self, Halt> {
        let (formula, stop) = (&context.formula, &context.stop);
        if let Report::GuessedWitness(chain) = report {
            // A chain that is too large to check must not end the search of the other engines.
            let verdict = Self::if_witness(chain, context);
            stop.check()?;
            return Ok(verdict.unwrap_or(Self(Report::Nothing)));
        }
        let verdict = match &report {
            Report::Model(chain) | Report::Guess(chain) => K::satisfies(chain, formula, stop),
            Report::Witness(chain) => chain.satisfies(formula, stop),
            Report::Refutation(Refutation::Numeric(certificate)) => {
                certificate.verify(formula, stop)?;
                Ok(true)
            }
            _ => Ok(true),
        };
        let fault = match (verdict, &report) {
            (Ok(true), _) => return Ok(Self(report)),
            (Err(CheckError::Stopped(stopped)), _) => return Err(stopped.into()),
            (_, Report::Guess(_)) => return Ok(Self(Report::Nothing)),
            (Ok(false), _) => "the exact checker rejects it".into(),
            (Err(CheckError::Mismatch(fault)), _) => fault,
            (Err(limit), _) => return Err(limit.into()),
        };
        if let Some(observe) = &context.options.rejected {
            match &report {
                Report::Model(chain) => observe(json!(chain)),
                Report::Witness(chain) => observe(json!(chain)),
                _ => {}
            }
        }
        Err(Halt::wrong_model(&context.options, &fault))
    }

    /// The same for a witness that may well be none.
    pub fn if_witness(chain: Chain, context: &Context) -> Result<Self, Halt> {
        Ok(Self(
            match chain.satisfies(&context.formula, &context.stop) {
                Ok(true) => Report::Witness(chain),
                Ok(false) | Err(CheckError::Mismatch(_)) => Report::Nothing,
                Err(limit) => return Err(limit.into()),
            },
        ))
    }

    pub fn report(&self) -> &Report<'a, K> {
        &self.0
    }
}

impl<K: Kind> Findings<K> {
    pub fn new(bound: usize) -> Self {
        Self {
            open: OpenSizes::up_to(bound),
            statistics: Statistics::default(),
            best: None,
            witness: None,
            grounds: None,
            explanation: None,
            shortfall: None,
            hope: (0, Work::MAX),
        }
    }

    /// Those of a new search, whose user hears that it has begun.
    pub fn start(options: &Options) -> Self {
        let findings = Self::new(options.bound);
        findings.announce(options);
        findings
    }

    /// Whether nothing is left to find out. That no model fits the bound is not enough.
    fn are_complete(&self, context: &Context) -> bool {
        let open = &self.open;
        let is_met = match context.question {
            Question::Consistency | Question::Refutation => open.is_consistent,
            Question::Within(_) => open.least_case().is_none(),
            Question::Smallest(_) => open.is_consistent && open.least_case().is_none(),
        };
        is_met || self.grounds.is_some() || open.has_model && context.options.any
    }

    pub fn are_final(&self, context: &Context) -> bool {
        self.are_complete(context) || self.shortfall == Some(Reason::Stalled)
    }

    /// Returns whether the sizes that are open may have changed.
    pub fn record(&mut self, Certified(report): Certified<K>) -> bool {
        let open = &mut self.open;
        match report {
            Report::Model(model) | Report::Guess(model) if K::size(&model) <= open.most => {
                (open.most, open.has_model, open.is_consistent) = (K::size(&model) - 1, true, true);
                self.best = Some(model);
                return true;
            }
            Report::LowerBound(bound) => {
                K::raise(bound, &mut open.least);
                return true;
            }
            Report::Refutation(refutation) => {
                (self.grounds, open.least) = (Some(refutation.into()), Vec::new());
                return true;
            }
            Report::Witness(chain) => {
                open.is_consistent = true;
                let known = self.witness.take().into_iter();
                self.witness = known.chain([chain]).min_by_key(Chain::size);
            }
            Report::Stalled => self.shortfall = Some(Reason::Stalled),
            Report::GaveUp(limit) => _ = self.shortfall.get_or_insert(Reason::Limit(limit)),
            Report::Nothing | Report::Finished | Report::Model(_) | Report::Guess(_) => {}
            Report::GuessedWitness(_) => {}
        }
        false
    }

    /// As [`Self::record`], and tells the user.
    pub fn accept(&mut self, engine: &str, report: Certified<K>, context: &Context) -> bool {
        log::report(engine, report.report(), self, context);
        let witness = |it: &Self| it.witness.as_ref().map(Chain::size);
        let (before, is_news) = (witness(self), self.record(report));
        if is_news {
            self.announce(&context.options);
        }
        let is_gain = is_news || self.best.is_none() && witness(self) != before;
        if is_gain && context.options.any_size && context.question.is_smallest() {
            let ruled_out = self.no_model_up_to(&context.options);
            let patience = match (self.best.as_ref().map(K::tosses), &self.witness) {
                (Some(Some(model)), _) => hope::with_model(model, ruled_out, context),
                (None, Some(witness)) => hope::with_witness(witness, context),
                _ => Work::MAX,
            };
            self.hope = (self.statistics.work, patience);
        }
        is_news
    }

    /// Takes over a model that the exact checker has confirmed, or else that there is one.
    pub fn take_over(&mut self, witness: Option<Chain>, context: &Context) {
        self.open.is_consistent = true;
        let Some(witness) = witness else { return };
        let model = K::compile(&witness, self.open.most);
        let guess = model.and_then(|it| Certified::new(Report::Guess(it), context).ok());
        for report in [Certified(Report::Witness(witness))]
            .into_iter()
            .chain(guess)
        {
            self.accept("verdict", report, context);
        }
    }

    pub fn give_up_if_hopeless(&mut self, context: &Context) {
        if self.statistics.work - self.hope.0 > self.hope.1 {
            self.accept("search", Certified(Report::Stalled), context);
        }
    }

    /// Takes over what another search has proved of all models. Returns whether that is news.
    pub fn rule_out(&mut self, up_to: usize, context: &Context) -> bool {
        let is_news = up_to > self.no_model_up_to(&context.options);
        if is_news {
            self.open.least.fill(up_to + 1);
            self.announce(&context.options);
        }
        is_news
    }

    fn announce(&self, options: &Options) {
        let no_model_up_to = self.no_model_up_to(options);
        let is_one_question = options.any && options.encoding.paper_style().is_some();
        let next = (no_model_up_to + 1).min(options.bound);
        if let Some(progress) = &options.progress {
            progress(Progress {
                size: if is_one_question { options.bound } else { next },
                no_model_up_to,
                best: self.best.as_ref().map(K::size),
            });
        }
    }

    fn no_model_up_to(&self, options: &Options) -> usize {
        let below = self.open.least.iter().map(|least| least - 1);
        below.fold(options.bound, usize::min)
    }

    /// `ended` is `None` if the search may go on.
    pub fn conclude(
        &mut self,
        ended: Option<Result<(), Halt>>,
        context: &Context,
    ) -> Result<Progressed, SolveError> {
        let (options, has_ended, shortfall) =
            (&context.options, ended.is_some(), self.shortfall.clone());
        let no_model_up_to = self.no_model_up_to(options);
        let is_answered = self.are_complete(context) || self.open.least_case().is_none();
        let reason = match ended.unwrap_or(Err(Halt::Limit(Reason::Stalled))) {
            Err(Halt::Error(error)) => return Err(error),
            _ if is_answered => None,
            // A stall fires the stop signal, which may be seen first.
            _ if self.shortfall == Some(Reason::Stalled) => shortfall,
            // More time would not have got the engine that gave up any further.
            Err(Halt::Limit(Reason::Timeout)) => shortfall.or(Some(Reason::Timeout)),
            Err(Halt::Limit(reason)) => Some(reason),
            Ok(()) => shortfall,
        };
        let (size, backend) = (self.best.as_ref().map(K::size), options.backend.name());
        let status = match size {
            Some(size) if size <= no_model_up_to => {
                let fault = format!("{backend} ruled out {size} states, yet there is such a model");
                return Err(SolveError::WrongModel(fault));
            }
            None if self.grounds.is_some() && self.open.is_consistent => {
                let fault = format!("{backend} ruled out every size, yet there is a model");
                return Err(SolveError::WrongModel(fault));
            }
            Some(_) => Status::Sat,
            None if self.grounds.is_some() => Status::Unsat,
            None if is_answered => Status::NoModel,
            None => Status::Unknown,
        };
        let mut outcome = Outcome {
            status,
            chain: options.chain,
            model: None,
            ordinary: self.witness.clone(),
            minimal: size == Some(no_model_up_to + 1),
            no_model_up_to,
            reason,
            certificate: None,
            uncertified: None,
            parts: None,
            controller: None,
            statistics: self.statistics.clone(),
        };
        if let Some(best) = self.best.clone() {
            K::deliver(best, &mut outcome);
        }
        Ok(Progressed {
            outcome,
            has_ended,
            grounds: self.grounds.take(),
            explanation: self.explanation.take(),
        })
    }
}
