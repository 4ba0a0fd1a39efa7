//! The time that a part of the analysis has, and the searches that it runs in that time.

use std::fmt;
use std::time::{Duration, Instant};

use pctl_analysis::Work;
use pctl_ast::{Formula, Node, NodeId, Stop};
use pctl_constraints::Logic;

use super::Extent;
use crate::tuning::SanityTuning;
use crate::{ChainKind, Encoding, Options, Outcome, SolveError, solve};

/// How long past the deadline findings may still be read off a model that is already there.
const GRACE: Duration = Duration::from_millis(400);

#[derive(Clone, Copy)]
pub(super) struct Schedule<'a> {
    pub options: &'a Options,
    pub tuning: &'a SanityTuning,
    deadline: Option<Instant>,
}

impl<'a> Schedule<'a> {
    pub fn start(options: &'a Options) -> Self {
        Self {
            options,
            tuning: &options.tuning.sanity,
            deadline: (options.timeout).and_then(|all| Instant::now().checked_add(all)),
        }
    }

    /// A schedule that ends after this share of the time that is left.
    pub fn part(&self, share: f64) -> Self {
        let end = |left: Duration| Instant::now() + left.mul_f64(share);
        Self {
            deadline: self.remaining().map(end),
            ..*self
        }
    }

    /// The part for one of so many questions. Most need far less, so it is more than a fair share.
    pub fn part_among(&self, sharers: usize) -> Self {
        self.part(1.0 / sharers.clamp(1, self.tuning.most_sharers) as f64)
    }

    pub fn remaining(&self) -> Option<Duration> {
        self.deadline
            .map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn is_over(&self) -> bool {
        self.remaining() == Some(Duration::ZERO) || self.options.stop.check().is_err()
    }

    /// So many times the patience of a search.
    pub fn patience(&self, times: f64) -> Work {
        self.options.patience_times(times)
    }

    /// The budget of a search that a verdict depends on.
    pub fn verdict_budget(&self) -> Work {
        (self.patience(self.tuning.verdict_budget)).max(self.tuning.first_budget)
    }

    pub fn stop(&self) -> Stop {
        self.options.stop.child(self.remaining())
    }

    /// The signal for work that needs no search.
    pub fn stop_with_grace(&self) -> Stop {
        let stop = &self.options.stop;
        match stop.check() {
            Ok(()) => stop.child(self.remaining().map(|remaining| remaining + GRACE)),
            Err(_) => Stop::new().child(Some(GRACE)),
        }
    }

    /// For a search that may take all the time that is left. A size is one of the user's kind of
    /// chain. Where any size will do, so will any kind, and ordinary chains are found sooner.
    pub fn options_for(&self, sizes: Extent, budget: Work) -> Options {
        let user = self.options;
        let mut options = user.for_any_size(budget);
        options.timeout = self.remaining();
        match sizes {
            Extent::UpTo(bound) => (options.chain, options.bound) = (user.chain, bound),
            Extent::AnySize if user.backend.supports(Logic::Propositional) => {
                (options.encoding, options.bound) = (Encoding::Lazy, options.bound.max(user.bound));
            }
            Extent::AnySize => (options.chain, options.bound) = (ChainKind::Simple, user.bound),
        }
        options
    }
}

/// A copy of `formula` that asserts all of `conjuncts`.
pub(super) fn conjunction(
    formula: &Formula,
    conjuncts: impl IntoIterator<Item = NodeId>,
) -> Formula {
    let mut formula = formula.clone();
    let root = formula.add(Node::And(conjuncts.into_iter().collect()));
    formula.set_root(root);
    formula
}

/// Runs a search, and logs it as one line.
pub(super) fn ask(
    question: &dyn fmt::Display,
    formula: &Formula,
    options: &Options,
) -> Result<Outcome, SolveError> {
    let _span = tracing::debug_span!("sanity", %question).entered();
    let started = Instant::now();
    solve(formula, options).inspect(|outcome| {
        let (status, seconds) = (outcome.status.name(), started.elapsed().as_secs_f64());
        tracing::info!("sanity: {question}: {status}, in {seconds:.3} s");
    })
}
