//! The refutation that reasons with probabilities over many steps.
//!
//! The sets of demands that states can make (`states`, `ways`) form a decision process (`graph`), in which
//! a chain chooses how to mix successors. Value iteration (`values`, `following`, `loops`) bounds
//! the probability that one claim speaks of. If the claim needs more, the multipliers of each step
//! become exact lemmas (`exact`, `tables`), and once the checker has accepted those, the demands are
//! forbidden. The formula is refuted when no way is left to be the initial state.
//!
//! An attempt first heeds only the properties that are directly in the claim's way, then all that
//! their atoms connect, and at last all (`slices`). The claims of the initial state get most of the
//! work. The others are examined where their premises hold, and beside the demands that they were
//! seen with. An attempt that runs out of work is repeated with four times as much.
//!
//! At most 20,000 steps are counted exactly. A longer bound counts as that or as unbounded, whichever
//! is sound.
//!
//! Nothing here has to be right for the answer to be: only the checker decides.

mod agenda;
mod attack;
mod campaign;
mod demand;
mod exact;
mod exits;
mod following;
mod graph;
mod limits;
mod loops;
mod mixture;
mod numbers;
mod outcome;
mod slices;
mod solver;
mod states;
mod sums;
mod survey;
mod tables;
mod values;
mod ways;

use std::borrow::Cow;

use campaign::{Campaign, News};
pub use limits::NumericLimits;
use pctl_analysis::{Cost, Work};
use pctl_ast::normal::{NormalForm, Term, TermId};
use pctl_ast::{Comparison, Formula, Node, Path, Rational, Stop};
use pctl_backends::{Backend, BackendError};
use pctl_proof::Certificate;

use crate::GROWTH;
use crate::meter::{Limited, Meter, Unfinished};
use solver::Budget;

/// The work of looking at one term.
const VISIT_COST: Work = 10;
/// The work of making one lemma exact, or of checking it, for each cell.
const LEMMA_COST: Cost = Cost(2_000, 1_000);

/// A refutation under way.
#[doc(hidden)]
pub struct Numeric<'a> {
    formula: Cow<'a, Formula>,
    normal: Cow<'a, NormalForm>,
    watched: Option<TermId>,
    budget: Budget<'a>,
    stage: Stage,
}

enum Stage {
    /// With the budget for the next try at reading the formula.
    Starting(Work),
    Running(Box<Campaign>),
    Finished,
}

/// What a slice of a refutation came to.
#[doc(hidden)]
pub enum Progress {
    Nothing,
    Finished,
    Refuted(Certificate),
}

/// Guesses at the least upper bound on a path's probability that the refutation can prove.
#[doc(hidden)]
pub struct Ceiling<'a> {
    numeric: Numeric<'a>,
    least: f64,
}

/// What a slice of guessing came to.
#[doc(hidden)]
pub enum Guess {
    Nothing,
    Finished,
    /// Less than any before. It comes from floating point, and proves nothing.
    AtMost(f64),
}

impl<'a> Numeric<'a> {
    /// `normal` must be the translation of `formula`.
    pub fn new(
        formula: &'a Formula,
        normal: &'a NormalForm,
        backend: &'a dyn Backend,
        limits: NumericLimits,
        stop: &'a Stop,
    ) -> Self {
        let (formula, normal) = (Cow::Borrowed(formula), Cow::Borrowed(normal));
        Self::watching(None, (formula, normal), backend, limits, stop)
    }

    fn watching(
        watched: Option<TermId>,
        (formula, normal): (Cow<'a, Formula>, Cow<'a, NormalForm>),
        backend: &'a dyn Backend,
        limits: NumericLimits,
        stop: &'a Stop,
    ) -> Self {
        Self {
            formula,
            normal,
            watched,
            budget: Budget {
                meter: Meter::new(limits, stop),
                backend,
            },
            stage: Stage::Starting(limits.first_budget),
        }
    }

    /// Does a slice of work, and adds that to `work`.
    pub fn step(&mut self, work: &mut Work) -> Result<Progress, BackendError> {
        Ok(match self.news(work)? {
            None => Progress::Finished,
            Some(News::Refuted(certificate)) => Progress::Refuted(certificate),
            Some(News::Nothing | News::AtMost(_)) => Progress::Nothing,
        })
    }

    /// There is none once nothing is left to try.
    fn news(&mut self, work: &mut Work) -> Result<Option<News>, BackendError> {
        let mut allowed = 0;
        self.budget.left.set(0);
        let news = self.advance(&mut allowed);
        *work += allowed - self.budget.left.get();
        if !matches!(news, Ok(News::Nothing | News::AtMost(_))) {
            self.stage = Stage::Finished;
        }
        match news {
            Ok(news) => Ok(Some(news)),
            Err(Unfinished::Backend(error)) => Err(error),
            Err(Unfinished::GaveUp | Unfinished::OutOfWork) => Ok(None),
        }
    }

    fn advance(&mut self, allowed: &mut Work) -> Limited<News> {
        let budget = &self.budget;
        let mut allow = |work| {
            *allowed = work;
            budget.left.set(work);
        };
        match &mut self.stage {
            Stage::Starting(work) if *work <= agenda::MAX_BUDGET => {
                allow(*work);
                match Campaign::new(&self.normal, self.watched, budget) {
                    Ok(campaign) => self.stage = Stage::Running(campaign.into()),
                    Err(Unfinished::OutOfWork) => *work *= Work::from(GROWTH),
                    Err(other) => return Err(other),
                }
                Ok(News::Nothing)
            }
            Stage::Running(campaign) => {
                let (attempt, work) = campaign.agenda.next().ok_or(Unfinished::GaveUp)?;
                allow(work);
                campaign.make(attempt, &self.formula, budget)
            }
            Stage::Starting(_) | Stage::Finished => Err(Unfinished::GaveUp),
        }
    }
}

impl<'a> Ceiling<'a> {
    /// The operands of `path` are nodes of `formula`, whose root says what is required.
    pub fn new(
        formula: &Formula,
        path: Path,
        of_complement: bool,
        backend: &'a dyn Backend,
        limits: NumericLimits,
        stop: &'a Stop,
    ) -> Result<Self, BackendError> {
        let mut formula = formula.clone();
        let possible = formula.add(match of_complement {
            true => Node::Probability(Comparison::Less, Rational::ONE, path),
            false => Node::Probability(Comparison::Greater, Rational::ZERO, path),
        });
        // This asks for nothing, but has the claim translated.
        let either = formula.add(Node::Implies(possible, possible));
        formula.require(either);
        let (normal, terms) = NormalForm::with_terms(&formula, stop)?;
        let watched = terms[possible.index()];
        let is_claim = matches!(normal.term(watched), Term::Bound(..));
        let both = (Cow::Owned(formula), Cow::Owned(normal));
        let mut numeric = Numeric::watching(Some(watched), both, backend, limits, stop);
        if !is_claim {
            numeric.stage = Stage::Finished;
        }
        Ok(Self {
            numeric,
            least: 1.0,
        })
    }

    /// Does a slice of work, and adds that to `work`.
    pub fn step(&mut self, work: &mut Work) -> Result<Guess, BackendError> {
        Ok(match self.numeric.news(work)? {
            None => Guess::Finished,
            Some(News::AtMost(bound)) if bound.max(0.0) < self.least => {
                self.least = bound.max(0.0);
                Guess::AtMost(self.least)
            }
            Some(_) => Guess::Nothing,
        })
    }
}
