//! What the truths of one state demand of later states, as in a tableau.

use pctl_ast::Steps;
use pctl_ast::normal::{Path, PathId, Term, TermId};

use super::Reasoner;
use crate::sorted_set;

/// Terms that hold together in one state, sorted.
pub type Seeds = Vec<TermId>;

/// The consequences of a state's truths for the real states after it.
#[derive(Debug, Clone, Default)]
pub struct Obligations {
    /// True in every next state.
    pub carried: Seeds,
    /// True in every later state.
    pub forever: Seeds,
    /// Each is true in some next state.
    pub steps: Vec<TermId>,
    /// Each is true in this state or in some later one.
    pub goals: Vec<TermId>,
}

impl Obligations {
    /// The obligations of the state that the reasoner assumes at present.
    pub fn of(reasoner: &mut Reasoner) -> Self {
        let (mut obligations, mut paths) = (Self::default(), 0);
        for &term in reasoner.state.trail() {
            if let Some(path) = reasoner.problem.possible_path(term) {
                obligations.follow(reasoner, path);
                paths += 1;
            } else if let Term::Everywhere(_) = reasoner.problem.term(term) {
                obligations.forever.push(term);
                obligations.carried.push(term);
            }
        }
        reasoner.state.steps += reasoner.state.mark() as u64;
        reasoner.charged += 12 * paths;
        obligations.carried.sort_unstable();
        obligations.forever.sort_unstable();
        obligations
    }

    /// Reads the demands of a path whose probability is positive.
    fn follow(&mut self, reasoner: &Reasoner, path: PathId) {
        let problem = reasoner.problem;
        let holds = |term| reasoner.holds(term);
        let unfolding = problem.unfolding(path);
        // A narrower path that is as likely asks for all that this one does.
        if let Some(narrower) = unfolding.narrower.map(|path| problem.unfolding(path))
            && holds(narrower.positive)
            && (holds(narrower.certain) || !holds(unfolding.certain))
        {
            return;
        }
        let remainder = unfolding.remainder(path).map(|it| problem.unfolding(it));
        // The probability is the mean of the remainder's: 1 only if all are, 0 only if all are.
        match remainder.filter(|_| holds(!unfolding.win)) {
            Some(remainder) if holds(unfolding.certain) => self.carried.push(remainder.certain),
            Some(remainder) if unfolding.depth > 0 => self.steps.push(remainder.positive),
            _ => {}
        }
        match problem.normal.path(path) {
            Path::Until(_, goal, _) => self.goals.push(goal),
            Path::Release(release, _, Steps::UNBOUNDED) => {
                if !holds(unfolding.certain) {
                    // A finite chain almost surely ends in a bottom component. There, or where the
                    // path is released, its probability is 1 unless it is 0.
                    self.goals.push(unfolding.certain);
                } else if release == TermId::FALSE {
                    self.forever.push(unfolding.certain);
                }
            }
            _ => {}
        }
    }

    /// The conjunctions that hold in some next state.
    pub fn successors(&self) -> impl Iterator<Item = Seeds> {
        let steps = self.steps.iter().chain([&TermId::TRUE]);
        steps.map(|&step| joined(&self.carried, &[step]))
    }

    /// The conjunctions that hold in some state from here on.
    pub fn demands(&self) -> impl Iterator<Item = Seeds> {
        let at_goal = |&goal| joined(&self.forever, &[goal]);
        self.successors().chain(self.goals.iter().map(at_goal))
    }

    /// Drops what `common`, the obligations of every state, already says.
    pub fn without(mut self, common: &Obligations) -> Self {
        // Both lists start with the demands of the settled terms, in the same order.
        fn drop_common<T: PartialEq>(own: &mut Vec<T>, common: &[T]) {
            let mut common = common.iter().peekable();
            own.retain(|demand| common.next_if_eq(&demand).is_none());
        }
        if self.carried == common.carried {
            drop_common(&mut self.steps, &common.steps);
        }
        if self.forever == common.forever {
            drop_common(&mut self.goals, &common.goals);
        }
        self
    }
}

pub fn joined(first: &[TermId], second: &[TermId]) -> Seeds {
    sorted_set([first, second].concat())
}
