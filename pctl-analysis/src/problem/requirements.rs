//! The formula split into what the initial state and what every real state must satisfy.

use itertools::chain;
use pctl_ast::normal::{Proposition, Term, TermId};

use super::{Problem, exclusions};
use crate::Technique;
use crate::state::proposition_of;

/// A conjunction of terms, sorted by where each part applies.
#[derive(Debug, Default)]
pub struct Requirements {
    /// The option of a top-level disjunction that is conjoined with the formula.
    pub option: Option<TermId>,
    /// Terms that hold in the initial state.
    pub initial: Vec<TermId>,
    /// Disjunctions that hold in every real state.
    pub invariants: Vec<Box<[TermId]>>,
    /// Groups of literals of which no state has two.
    pub exclusive: Vec<Vec<TermId>>,
    /// Literals that may as well hold in every state.
    pub settled: Vec<TermId>,
    /// Whether each term occurs in the parts above, with its own sign.
    pub used: Vec<bool>,
}

impl Requirements {
    pub fn new(problem: &Problem, option: Option<TermId>) -> Self {
        let conjuncts = [problem.normal.root(), option.unwrap_or(TermId::TRUE)];
        let split = problem.normal.split(&conjuncts);
        let mut requirements = Self {
            initial: split.initial,
            option,
            ..Self::default()
        };
        let mut pairs = Vec::new();
        for term in split.invariants {
            match problem.term(term) {
                Term::Or(options) => requirements.add_disjunction(problem, options, &mut pairs),
                _ => requirements.invariants.push([term].into()),
            }
        }
        let preprocess = problem.uses(Technique::Preprocessing);
        if preprocess {
            requirements.exclusive = exclusions::extract_groups(problem, &mut pairs);
        }
        let pairs = pairs.into_iter().map(|pair| pair.into());
        requirements.invariants.extend(pairs);
        requirements.used = problem.normal.used_by(requirements.parts());
        if preprocess {
            requirements.settle_pure_labels(problem);
        }
        requirements
    }

    fn parts(&self) -> impl Iterator<Item = TermId> {
        let plain = chain!(&self.initial, self.invariants.iter().flatten());
        let exclusive = self.exclusive.iter().flatten().map(|&member| !member);
        plain.copied().chain(exclusive)
    }

    /// Writes `a | (b & c)` as two disjunctions, so that exclusions show as pairs of literals.
    fn add_disjunction(
        &mut self,
        problem: &Problem,
        options: &[TermId],
        pairs: &mut Vec<[TermId; 2]>,
    ) {
        let (single, others) = match *options {
            [a, b] if is_free_literal(problem, a) => (a, b),
            [a, b] if is_free_literal(problem, b) => (b, a),
            _ => return self.invariants.push(options.into()),
        };
        let others = match problem.term(others) {
            Term::And(parts) => parts,
            _ => std::slice::from_ref(&others),
        };
        for &other in others {
            match problem.term(other) {
                _ if is_free_literal(problem, other) => pairs.push([single, other]),
                Term::Or(more) => self.invariants.push([&[single], &more[..]].concat().into()),
                _ => self.invariants.push([single, other].into()),
            }
        }
    }

    /// Every operator of the normal form is monotone. So where a label occurs with one sign only,
    /// giving it that sign in every state turns a model into a model of the same size.
    fn settle_pure_labels(&mut self, problem: &Problem) {
        let is_pure = |&id: &TermId| self.used[id.index()] && !self.used[(!id).index()];
        let normal = &problem.normal;
        let is_label =
            |&id: &TermId| matches!(proposition_of(normal, id), Some(Proposition::Label(_)));
        self.settled = normal.term_ids().filter(is_pure).filter(is_label).collect();
    }
}

/// Whether the term is a literal that says nothing of the chain's shape.
fn is_free_literal(problem: &Problem, term: TermId) -> bool {
    use Proposition::{AtMost, Label, Meets};
    let proposition = proposition_of(&problem.normal, term);
    matches!(proposition, Some(Label(_) | AtMost(..) | Meets(..)))
}
