//! The smallest model of one formula.
//!
//! Sizes do not split, so that is one search on the whole. The verdict does, and comes far sooner from
//! a query for a model of any size, which takes turns with that search until either has it.

use pctl_ast::{Formula, Stop};
use pctl_model::{Chain, Parts};

use crate::scheduler::{MS, Scheduler};
use crate::search::log_costs;
use crate::solver::Subsystems;
use crate::{
    Answer, ChainKind, Encoding, Options, Outcome, Query, Question, Reason, SolveError, Solver,
    Statistics, Status, Work,
};

/// The least work of a turn, and what the verdict waits for. Most small formulas need less.
const SLICE: Work = 20 * MS;

/// What it waits for if there is just one subsystem, which both would refute alike.
const HEAD_START: Work = 150 * MS;

/// The search on the whole waits so long for each node, and its share falls with each so many nodes.
const NODE_DELAY: Work = 100_000;
const NODES_PER_SHARE: usize = 500;

/// Its share also falls with each so much work on the verdict, so many times: both would refute alike.
const YIELDING: (Work, Work) = (25 * MS, 7);

/// The patience with the whole, once its parts have models whose product is too large.
const PATIENCE: f64 = 0.1;

/// Finds a smallest model of `formula`, and proves that none is smaller.
///
/// A limit is no error: the outcome then says what was established, and which limit it was.
/// The reasons for the outcome are logged with [`tracing`], at the level `INFO`.
pub fn solve(formula: &Formula, options: &Options) -> Result<Outcome, SolveError> {
    let solver = Solver::of_formula(formula, options)?;
    let query = (solver.query(&[0], &[])).asking(Question::Smallest(options.bound));
    let mut whole = Asked { solver, query };
    // The paper's encodings are run to be measured, and a solver that cannot pause takes no turns.
    let takes_turns = options.encoding == Encoding::Lazy && options.backend.can_pause();
    let subsystems = (takes_turns && !formula.has_inputs())
        .then(|| Subsystems::of(formula, &[formula.root()]))
        .filter(|it| it.count > 1 || options.any_size);
    let outcome = match subsystems {
        Some(subsystems) => with_verdict(whole, &subsystems, formula)?,
        None => whole.step(Work::MAX).map(|_| whole.outcome())?,
    };
    log_costs(&outcome.statistics);
    Ok(outcome)
}

struct Asked {
    solver: Solver,
    query: Query,
}

impl Asked {
    fn step(&mut self, work: Work) -> Result<Answer, SolveError> {
        self.solver.step(&mut self.query, work, &Stop::new())
    }

    fn outcome(&self) -> Outcome {
        let unasked = || Outcome {
            chain: self.solver.options().chain,
            ..Outcome::unknown(Reason::Stalled, 0)
        };
        self.query.outcome().cloned().unwrap_or_else(unasked)
    }

    fn has_verdict(&self) -> bool {
        (self.query.outcome()).is_some_and(|it| it.consistent().is_some())
    }
}

fn with_verdict(
    mut whole: Asked,
    subsystems: &Subsystems,
    formula: &Formula,
) -> Result<Outcome, SolveError> {
    let options = &whole.solver.options().clone();
    let Some((answer, mut verdict)) = race(&mut whole, subsystems, formula)? else {
        return whole.step(Work::MAX).map(|_| whole.outcome());
    };
    let (Asked { solver, query }, stop) = (&mut verdict, &options.stop);
    let mut outcome = match answer {
        Answer::Refuted(core) if !whole.has_verdict() => {
            (core.explanation.iter()).for_each(|it| tracing::info!("{it}"));
            let mut outcome = whole.outcome();
            (outcome.status, outcome.reason) = (Status::Unsat, None);
            outcome.no_model_up_to = options.bound;
            if options.certificate {
                match solver.certificate_of_all(&core.properties, formula, Work::MAX, stop)? {
                    Ok(certificate) => outcome.certificate = Some(certificate),
                    Err(reason) => outcome.uncertified = Some(reason),
                }
            }
            outcome
        }
        Answer::Model if let Some(chain) = solver.model(query, None, stop)? => {
            tracing::info!("consistent, by an ordinary chain of size {}", chain.size());
            with_chain(whole, chain)?
        }
        Answer::Model if let Some(parts) = solver.parts(query, stop)? => {
            tracing::info!("consistent, by a model in {} parts", parts.chains().len());
            with_parts(whole, parts, subsystems)?
        }
        _ => whole.step(Work::MAX).map(|_| whole.outcome())?,
    };
    (outcome.statistics).advance(&Statistics::default(), verdict.solver.statistics());
    Ok(outcome)
}

/// Gives both their turns until one has the verdict. Returns the query for it, if that has had any.
fn race(
    whole: &mut Asked,
    subsystems: &Subsystems,
    formula: &Formula,
) -> Result<Option<(Answer, Asked)>, SolveError> {
    let options = &whole.solver.options().clone();
    let (mut turns, mut verdict) = (Scheduler::new(), None);
    turns.add(true, NODE_DELAY * subsystems.size as Work);
    turns.add(
        false,
        if subsystems.count > 1 {
            SLICE
        } else {
            HEAD_START
        },
    );
    let weight = subsystems.count.max(subsystems.size / NODES_PER_SHARE) as Work;
    while let Some(turn) = turns.next().filter(|_| !whole.has_verdict()) {
        let slice = SLICE.max(turn.due / 8);
        if turn.task {
            let (before, done) = (
                whole.query.work(),
                verdict
                    .as_ref()
                    .map_or(0, |(_, it): &(_, Asked)| it.query.work()),
            );
            let weight = weight + (done / YIELDING.0).min(YIELDING.1);
            if whole.step(SLICE.max(slice / weight))? == Answer::Pending {
                turns.put_back(turn, weight * (whole.query.work() - before).max(1));
            }
            continue;
        }
        let (answer, own) = match &mut verdict {
            Some(verdict) => verdict,
            None => {
                let (solver, query) = Solver::of_conjuncts(formula, options)?;
                verdict.insert((Answer::Pending, Asked { solver, query }))
            }
        };
        let before = own.query.work();
        *answer = own.step(slice)?;
        // That no model fits the bound is an answer too, and must not wait for the timeout.
        let patience = options.patience.saturating_mul(subsystems.count as Work);
        let is_spent = turns.due().is_none() && own.query.work() > patience;
        if *answer != Answer::Pending || is_spent {
            break;
        }
        turns.put_back(turn, (own.query.work() - before).max(1));
    }
    Ok(verdict)
}

/// Lets the search on the whole go on, now that `witness` is known to be a model.
fn with_chain(mut whole: Asked, witness: Chain) -> Result<Outcome, SolveError> {
    whole.query.offer(Some(witness.clone()));
    whole.step(Work::MAX)?;
    let (mut outcome, options) = (whole.outcome(), whole.solver.options());
    let fits = options.chain == ChainKind::Ordinary && witness.size() <= options.bound;
    outcome.credit(witness, options)?;
    if fits && outcome.status == Status::Unknown {
        outcome.status = Status::Sat;
        outcome.note_if_minimal();
    }
    Ok(outcome)
}

/// The same for `parts`. The whole may still have a small model, as theirs need not be smallest.
fn with_parts(
    mut whole: Asked,
    parts: Parts,
    subsystems: &Subsystems,
) -> Result<Outcome, SolveError> {
    let options = whole.solver.options();
    let mut work = match options.any_size {
        true => options.patience_times(PATIENCE),
        false => Work::MAX,
    };
    work = work.saturating_sub(NODE_DELAY / 4 * subsystems.size as Work);
    whole.query.offer(None);
    if work > 0 && whole.step(work)? == Answer::Pending && whole.has_verdict() {
        whole.step(Work::MAX)?;
    }
    let mut outcome = whole.outcome();
    outcome.credit_parts(parts, whole.solver.options())?;
    Ok(outcome)
}
