//! The model that a report shows: the smallest within the bound, or else whichever there is.

use pctl_ast::Specification;
use pctl_model::SimpleChain;

use super::deadline::Deadline;
use crate::search::{ORDINARY_STATES, log_costs};
use crate::{
    Answer, ChainKind, MAX_BOUND, Outcome, Query, Question, Reason, SolveError, Solver, Status,
};

/// Where any size will do, the search for a smaller model ends after this patience without news.
const PATIENCE: f64 = 0.08;

/// With at most so many sizes of simple chains open, a proof is in reach and gets this patience.
const NEARLY_MINIMAL: (usize, f64) = (5, 0.5);

/// A larger formula that has a model in parts is not searched as a whole.
const MOST_NODES: usize = 2000;

/// The most states of the coin tosses that an ordinary model is turned into.
const MOST_TOSSES: usize = 100_000;

/// The search of `solve`, which is also credited with the witness of the verdict.
pub(super) fn smallest(
    specification: &Specification,
    (verdict, known): (Status, &Outcome),
    solver: &mut Solver,
    deadline: &Deadline,
) -> Result<Outcome, SolveError> {
    let (formula, options) = (specification.formula(), deadline.options);
    let (is_ordinary, witness) = (options.chain == ChainKind::Ordinary, known.ordinary.clone());
    if known.parts.is_some() && options.any_size && formula.node_count() > MOST_NODES {
        let reason = Some(Reason::Stalled);
        return Ok(Outcome {
            reason,
            ..known.clone()
        });
    }
    let least = match (&witness, verdict) {
        _ if !(is_ordinary && options.any_size) => 0,
        (Some(witness), _) => witness.size().min(MAX_BOUND),
        (None, Status::NoModel) => MAX_BOUND,
        (None, _) => ORDINARY_STATES,
    };
    let all = Vec::from_iter(0..specification.properties().len());
    let mut query = (solver.query(&all, &[])).asking(Question::Smallest(least.max(options.bound)));
    if known.parts.is_some() {
        query.offer(None);
    }
    let mut outcome = search(query, known, solver, deadline)?;
    outcome.reason = outcome.reason.map(|it| it.in_terms_of(specification));
    if !is_ordinary && options.any_size && outcome.model.is_none() {
        let chains = witness.iter().chain(&outcome.ordinary);
        let compiled = chains.filter_map(|chain| chain.to_simple(MOST_TOSSES));
        let is_model =
            |it: &SimpleChain| it.satisfies(formula, &deadline.stop_with_grace()) == Ok(true);
        outcome.model = compiled.min_by_key(SimpleChain::size).filter(is_model);
    }
    if let Some(witness) = witness {
        outcome.credit(witness, options)?;
    } else if let Some(parts) = known.parts.clone() {
        outcome.credit_parts(parts, options)?;
    }
    let Some(witness) = &outcome.ordinary else {
        return Ok(outcome);
    };
    let fits = options.any_size || witness.size() <= options.bound;
    if outcome.model.is_some() || is_ordinary && fits {
        outcome.status = Status::Sat;
        if options.any_size && !options.any {
            outcome.reason.get_or_insert(Reason::Stalled);
        }
        outcome.note_if_minimal();
    }
    Ok(outcome)
}

fn search(
    mut query: Query,
    verdict: &Outcome,
    solver: &mut Solver,
    deadline: &Deadline,
) -> Result<Outcome, SolveError> {
    let patience = deadline.patience(PATIENCE).max(deadline.first_budget());
    // A proof of minimality must leave time to explain the model. Without one there is no such need.
    let (mut stop, sooner) = (deadline.stop(), deadline.part(0.75).stop());
    let (mut known, mut work_to_news) = ((None, 0), 0);
    loop {
        let answer = solver.step(&mut query, deadline.first_budget(), &stop)?;
        let outcome = query.outcome().expect("it has had a step");
        let now = (outcome.size(), outcome.no_model_up_to);
        if std::mem::replace(&mut known, now) != now {
            work_to_news = query.work();
        }
        // The engines that find tosses start late, and do far better than compiling the witness.
        let idle = query.work() - work_to_news;
        let is_nearly_minimal = outcome.chain == ChainKind::Simple
            && now
                .0
                .is_some_and(|size| size <= now.1 + 1 + NEARLY_MINIMAL.0);
        let is_stalled = match outcome.consistent() {
            Some(true) if is_nearly_minimal => {
                idle > patience.max(deadline.patience(NEARLY_MINIMAL.1))
            }
            Some(true) => idle > patience,
            _ if verdict.parts.is_some() => query.work() > patience,
            _ => verdict.ordinary.is_some() && idle / 4 > patience,
        };
        if answer != Answer::Pending || is_stalled && deadline.options.any_size {
            log_costs(&outcome.statistics);
            return Ok(outcome.clone());
        }
        if outcome.size().is_some() {
            stop = sooner.clone();
        }
    }
}
