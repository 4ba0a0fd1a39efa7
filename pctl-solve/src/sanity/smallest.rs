//! The model that a report shows: the smallest within the bound, or else whichever there is.

use pctl_ast::{Formula, Specification};
use pctl_model::{Chain, SimpleChain};

use super::schedule::Schedule;
use crate::{ChainKind, MAX_BOUND, Options, Outcome, Reason, SolveError, Status, solve};

/// The search of `solve`, which is also credited with the model of `verdict`, if that has one.
pub(super) fn smallest(
    specification: &Specification,
    verdict: Outcome,
    schedule: &Schedule,
) -> Result<Outcome, SolveError> {
    let (formula, options) = (specification.formula(), options_after(&verdict, schedule));
    let is_ordinary = options.chain == ChainKind::Ordinary;
    let mut outcome = solve(formula, &options)?;
    if let Some(witness) = verdict.ordinary {
        let size = witness.size();
        if outcome.status == Status::Unsat || is_ordinary && size <= outcome.no_model_up_to {
            let backend = options.backend.name();
            let fault = format!("{backend} ruled out a chain of {size} states, yet it is a model");
            return Err(SolveError::WrongModel(fault));
        }
        if (outcome.ordinary.as_ref()).is_none_or(|known| size < known.size()) {
            outcome.ordinary = Some(witness);
        }
    }
    let Some(witness) = &outcome.ordinary else {
        return Ok(outcome);
    };
    if !is_ordinary && options.any_size && outcome.model.is_none() {
        outcome.model = as_tosses(witness, formula, schedule);
    }
    let fits = options.any_size || witness.size() <= options.bound;
    if outcome.model.is_some() || is_ordinary && fits {
        outcome.status = Status::Sat;
        if options.any_size && !options.any {
            outcome.reason.get_or_insert(Reason::Stalled);
        }
        note_if_minimal(&mut outcome);
    }
    Ok(outcome)
}

fn options_after(verdict: &Outcome, schedule: &Schedule) -> Options {
    let mut options = schedule.options.clone();
    // A proof of minimality must leave time to explain the model. Without one there is no such need.
    options.timeout = schedule.remaining();
    options.timeout_with_model = schedule.part(0.75).remaining();
    if !options.any_size {
        return options;
    }
    let least = match (&verdict.ordinary, verdict.status) {
        (Some(witness), _) => {
            let budget = schedule.patience(schedule.tuning.shrinking_budget);
            options.engine_budget = budget.max(schedule.tuning.first_budget);
            witness.size().min(MAX_BOUND)
        }
        (None, Status::NoModel) => MAX_BOUND,
        (None, _) => options.tuning.ordinary_states,
    };
    if options.chain == ChainKind::Ordinary {
        options.bound = options.bound.max(least);
    }
    options
}

fn as_tosses(witness: &Chain, formula: &Formula, schedule: &Schedule) -> Option<SimpleChain> {
    let simple = witness.to_simple(schedule.tuning.most_tosses)?;
    (simple.satisfies(formula, &schedule.stop_with_grace()) == Ok(true)).then_some(simple)
}

/// For an outcome whose model has been replaced, perhaps by a smallest one.
pub(super) fn note_if_minimal(outcome: &mut Outcome) {
    if outcome.size() == Some(outcome.no_model_up_to + 1) {
        (outcome.minimal, outcome.reason) = (true, None);
    }
}
