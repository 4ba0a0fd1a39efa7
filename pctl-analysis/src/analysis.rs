//! Reasoning about every model at once, before any size is tried.

use std::sync::Arc;

use pctl_ast::Stop;
use pctl_ast::normal::{Term, TermId};

use crate::problem::{Problem, Requirements};
use crate::reasoner::{Contradiction, Reasoner};
use crate::rules::{WORTHWHILE_GAIN, case_splits};
use crate::{Case, Technique, Work};

/// The most states of a chain that any engine looks for.
pub const MAX_SIZE: usize = 4096;
/// The most options of a top-level disjunction that are analysed apart.
const MAX_CHOICES: usize = 4;

/// A formula, split into cases that together cover every smallest model.
pub struct Analysis {
    /// The formula.
    pub problem: Arc<Problem>,
    cases: Result<Vec<Case>, Contradiction>,
    is_cut_short: bool,
    work: Work,
}

impl Analysis {
    /// Lower bounds are not pursued beyond `bound`. If `stop` fires, they are weaker and still true.
    /// The budget is divided by `thrift`.
    pub fn new(
        problem: Arc<Problem>,
        bound: usize,
        thrift: Work,
        stop: &Stop,
        work: &mut Work,
    ) -> Self {
        if !problem.uses(Technique::Pinning) {
            return Self::trivial(problem);
        }
        let (mut is_cut_short, before) = (false, *work);
        let cases = find_cases(&problem, |requirements| {
            let mut reasoner = Reasoner::new(&problem, requirements, thrift, stop);
            let cases = case_splits::split(&mut reasoner, requirements, bound);
            *work += reasoner.work();
            is_cut_short |= reasoner.is_spent();
            cases
        });
        Self {
            is_cut_short: is_cut_short && cases.is_ok(),
            work: *work - before,
            problem,
            cases,
        }
    }

    /// What is known with no reasoning: one case, of at least one state.
    pub fn trivial(problem: Arc<Problem>) -> Self {
        let whole = Arc::new(Requirements::new(&problem, None));
        Self {
            cases: Ok(vec![Case::unanalysed(&problem, whole)]),
            is_cut_short: false,
            work: 0,
            problem,
        }
    }

    /// Whether a larger budget may find more.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    /// What it took.
    pub fn work(&self) -> Work {
        self.work
    }

    /// The cases. There are none just if there is a contradiction.
    pub fn cases(&self) -> &[Case] {
        self.cases.as_deref().unwrap_or_default()
    }

    /// Why there is no finite model, if the analysis shows that.
    pub fn contradiction(&self) -> Option<&Contradiction> {
        self.cases.as_ref().err()
    }

    /// The lower bound that holds of ordinary chains.
    pub fn real_states(&self) -> RealStates<'_> {
        RealStates(self)
    }

    /// By how much the count of all states passes that of the real ones, which says how much the
    /// formula's numbers weigh.
    pub fn tosses(&self) -> usize {
        let least = self.least_sizes().into_iter().min().unwrap_or(0);
        least.saturating_sub(self.real_states().least())
    }

    /// For each case, a lower bound on its sizes.
    pub fn least_sizes(&self) -> Vec<usize> {
        self.cases().iter().map(|case| case.size.states).collect()
    }
}

/// The real states that every model has.
///
/// An ordinary model compiles to a simple one with the same real states. That lies in one of the
/// cases, so it has a real state for each of the case's conditions that exclude each other.
pub struct RealStates<'a>(&'a Analysis);

impl<'a> RealStates<'a> {
    /// More than [`MAX_SIZE`] if there is no model.
    pub fn least(&self) -> usize {
        let counts = self.0.cases().iter().map(|case| case.real.states);
        counts.min().unwrap_or(MAX_SIZE + 1)
    }

    /// Where the count comes from.
    pub fn analysis(&self) -> &'a Analysis {
        self.0
    }
}

fn find_cases(
    problem: &Problem,
    mut analyse: impl FnMut(&Arc<Requirements>) -> Result<Vec<Case>, Contradiction>,
) -> Result<Vec<Case>, Contradiction> {
    let whole = Arc::new(Requirements::new(problem, None));
    let cases = analyse(&whole)?;
    let Some((disjunction, options)) = choice(problem, &whole) else {
        return Ok(cases);
    };
    // A model satisfies one of the options of a disjunction, which may bring invariants of its own.
    let with = |&option: &TermId| analyse(&Arc::new(Requirements::new(problem, Some(option))));
    let chosen: Vec<Case> = options.iter().flat_map(with).flatten().collect();
    let least = cases.iter().map(|case| case.size.states).min();
    let gain = |case: &Case| case.size.states.saturating_sub(least.unwrap_or(0));
    let is_worthwhile = chosen.iter().all(|case| gain(case) > 0)
        || (chosen.iter()).any(|case| gain(case) >= WORTHWHILE_GAIN);
    match chosen.is_empty() {
        true => Err(Contradiction(vec![disjunction])),
        false => Ok(if is_worthwhile { chosen } else { cases }),
    }
}

/// The first short disjunction in the initial state that speaks of other states, and its options.
fn choice<'a>(problem: &'a Problem, requirements: &Requirements) -> Option<(TermId, &'a [TermId])> {
    let options = |&term: &TermId| match problem.term(term) {
        Term::Or(options) if options.len() <= MAX_CHOICES => {
            problem.is_temporal(term).then_some((term, &options[..]))
        }
        _ => None,
    };
    let first = requirements.initial.iter().find_map(options);
    first.filter(|_| problem.uses(Technique::Cases))
}
