//! What a search has established so far. A model gets in only through the exact checker.

use pctl_model::{CheckError, SimpleChain};

use super::engine::{Context, LowerBound, OpenSizes, Report};
use super::halt::Halt;
use crate::{Options, Outcome, Progress, SolveError, Statistics, Status};

pub struct Findings {
    pub open: OpenSizes,
    pub statistics: Statistics,
    best: Option<SimpleChain>,
    is_refuted: bool,
}

/// A report whose candidate, if it has one, is a model.
pub struct Certified<'a>(Report<'a>);

impl<'a> Certified<'a> {
    /// Checks a candidate against the formula as parsed.
    pub fn new(report: Report<'a>, context: &Context) -> Result<Self, Halt> {
        let (Report::Model(chain) | Report::Guess(chain)) = &report else {
            return Ok(Self(report));
        };
        let fault = match (chain.satisfies(&context.formula, &context.stop), &report) {
            (Ok(true), _) => return Ok(Self(report)),
            (Err(CheckError::Stopped(stopped)), _) => return Err(stopped.into()),
            (_, Report::Guess(_)) => return Ok(Self(Report::Nothing)),
            (Ok(false), _) => "the exact checker rejects it".into(),
            (Err(CheckError::Mismatch(fault)), _) => fault,
            (Err(limit), _) => return Err(limit.into()),
        };
        Err(Halt::wrong_model(&context.options, &fault))
    }

    pub fn report(&self) -> &Report<'a> {
        &self.0
    }
}

impl Findings {
    pub fn new(options: &Options) -> Self {
        let findings = Self {
            open: OpenSizes {
                least: vec![1],
                most: options.bound,
                has_model: false,
            },
            statistics: Statistics::default(),
            best: None,
            is_refuted: false,
        };
        findings.announce(options);
        findings
    }

    /// Whether no engine could add anything. Without a model, a refutation still would.
    pub fn are_final(&self, options: &Options) -> bool {
        self.is_refuted || self.open.has_model && (options.any || self.open.least_case().is_none())
    }

    pub fn record(&mut self, Certified(report): Certified, options: &Options) {
        let least = &mut self.open.least;
        match report {
            Report::Model(model) | Report::Guess(model) if model.size() <= self.open.most => {
                (self.open.most, self.open.has_model) = (model.size() - 1, true);
                self.best = Some(model);
            }
            Report::Nothing | Report::Finished | Report::Model(_) | Report::Guess(_) => return,
            Report::LowerBound(LowerBound::Counted(analysis)) => *least = analysis.least_sizes(),
            Report::LowerBound(LowerBound::Unsolvable(proof)) => least.fill(proof.up_to() + 1),
            Report::LowerBound(LowerBound::Exhausted(proof)) => {
                // It speaks of its own size alone, so it counts only where all below are ruled out.
                let shape = proof.shape();
                least[shape.case] += usize::from(least[shape.case] == shape.size);
            }
            Report::Refutation(_) => (self.is_refuted, *least) = (true, Vec::new()),
        }
        self.announce(options);
    }

    fn announce(&self, options: &Options) {
        let no_model_up_to = self.no_model_up_to(options);
        let is_one_question = options.any && options.encoding.paper_style().is_some();
        let next = (no_model_up_to + 1).min(options.bound);
        if let Some(progress) = &options.progress {
            progress(Progress {
                size: if is_one_question { options.bound } else { next },
                no_model_up_to,
                best: self.best.as_ref().map(SimpleChain::size),
            });
        }
    }

    fn no_model_up_to(&self, options: &Options) -> usize {
        let below = self.open.least.iter().map(|least| least - 1);
        below.fold(options.bound, usize::min)
    }

    pub fn conclude(
        self,
        ended: Result<(), Halt>,
        options: &Options,
    ) -> Result<Outcome, SolveError> {
        let no_model_up_to = self.no_model_up_to(options);
        let is_answered = self.are_final(options) || self.open.least_case().is_none();
        let reason = match ended {
            Err(Halt::Error(error)) => return Err(error),
            Err(Halt::Limit(reason)) if !is_answered => Some(reason),
            _ => None,
        };
        let size = self.best.as_ref().map(SimpleChain::size);
        let status = match size {
            Some(size) if size <= no_model_up_to => {
                let backend = options.backend.name();
                let fault = format!("{backend} ruled out {size} states, yet there is such a model");
                return Err(SolveError::WrongModel(fault));
            }
            Some(_) => Status::Sat,
            None if self.is_refuted => Status::Unsat,
            None if is_answered => Status::NoModel,
            None => Status::Unknown,
        };
        Ok(Outcome {
            status,
            minimal: size == Some(no_model_up_to + 1),
            model: self.best,
            no_model_up_to,
            reason,
            statistics: self.statistics,
        })
    }
}
