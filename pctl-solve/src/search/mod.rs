//! The search over sizes.
//!
//! The `scheduler` gives the `engines` turns, until a model meets the lower bound, there is proof
//! that none exists, or a limit is reached. `pctl-model` checks each proposed chain against the
//! formula as it was parsed, and only then does anyone see it. `pctl-proof` does the same for a
//! refutation with numbers.
//!
//! A lower bound holds a value that only a complete method can make, so an engine that leaves models
//! out cannot report one. Work is counted and not timed, so one thread gives the same model in every
//! run that finishes. With two threads a proved minimum is the same, and the model may differ.

mod certify;
mod engine;
mod engines;
mod findings;
mod halt;
mod horizon;
mod initial;
mod kind;
mod log;
mod refined;
mod scheduler;

use pctl_ast::{Formula, Stop};

use crate::{ChainKind, Encoding, MAX_BOUND, Options, Outcome, Reason, SolveError, Status};
use halt::Halt;
pub(crate) use horizon::past_horizon;
pub use refined::{Refined, refine};

/// The most clauses of the prover and of the finder, where the chain need not be simple.
const TOSSES_CLAUSES: usize = 1_500_000;

/// Finds a smallest model of `formula`, and proves that none is smaller.
///
/// A limit is no error: the outcome then says what was established, and which limit it was.
/// The reasons for the outcome are logged with [`tracing`], at the level `INFO`.
pub fn solve(formula: &Formula, options: &Options) -> Result<Outcome, SolveError> {
    validate(options)?;
    let stop = options.stop.child(options.timeout);
    let mut outcome = search(formula, options, &stop)?;
    if outcome.status == Status::Unsat
        && let Some((wider, kind)) = initial::widened(formula)
    {
        let confirming = options.for_any_size(options.engine_budget);
        let others = match search(&wider, &confirming, &stop)?.consistent() {
            Some(false) => return Ok(outcome),
            Some(true) if !formula.forbids_returns() => "others exist",
            _ => "others may exist",
        };
        let limit = format!("pctl looks for models that {kind}; there is none, but {others}");
        outcome = Outcome {
            chain: options.chain,
            statistics: outcome.statistics,
            ..Outcome::unknown(Reason::Limit(limit), 0)
        };
    }
    let is_open = outcome.reason == Some(Reason::Timeout) && outcome.consistent().is_none();
    if is_open
        && !options.is_side_question
        && options.encoding == Encoding::Lazy
        && let Some(limit) = past_horizon(formula, &[formula.root()], options)
    {
        outcome.reason = Some(Reason::Limit(format!(
            "no model turned up in time; {limit}"
        )));
    }
    Ok(outcome)
}

fn search(formula: &Formula, options: &Options, stop: &Stop) -> Result<Outcome, SolveError> {
    let mut context = engine::Context::new(formula, options, stop);
    let (mut outcome, grounds) = match options.chain {
        ChainKind::Simple => scheduler::run::<kind::Simple>(context),
        ChainKind::Ordinary => {
            let tuning = &mut context.options.tuning;
            tuning.prover_clauses.1 = tuning.prover_clauses.1.min(TOSSES_CLAUSES);
            tuning.finder_clauses.1 = tuning.finder_clauses.1.min(TOSSES_CLAUSES);
            scheduler::run::<kind::Ordinary>(context)
        }
    }?;
    if let Some(grounds) =
        grounds.filter(|_| options.certificate && outcome.status == Status::Unsat)
    {
        match grounds.certify(formula, options, stop) {
            Ok(certificate) => outcome.certificate = Some(certificate),
            Err(Halt::Limit(reason)) => outcome.uncertified = Some(reason),
            Err(Halt::Error(error)) => return Err(error),
        }
    }
    Ok(outcome)
}

pub(crate) fn validate(options: &Options) -> Result<(), SolveError> {
    let (encoding, backend) = (options.encoding, options.backend.name());
    let fault = if !(1..=MAX_BOUND).contains(&options.bound) {
        format!(
            "the bound {} is outside the limit of 1 to {MAX_BOUND} states",
            options.bound
        )
    } else if options.threads == 0 {
        "the search needs at least 1 thread".into()
    } else if options.chain == ChainKind::Ordinary && encoding != Encoding::Lazy {
        format!(
            "the encoding `{encoding}` has simple chains only; leave it out, or use `--chain simple`"
        )
    } else if !options.backend.supports(encoding.logic()) {
        format!(
            "{backend} cannot solve the encoding `{encoding}`, which needs {}; \
             choose an SMT solver such as `--backend yices`, or `--encoding lazy`",
            encoding.logic().name()
        )
    } else {
        return Ok(());
    };
    Err(SolveError::Options(fault))
}
