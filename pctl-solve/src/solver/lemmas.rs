//! What has been refuted. Each lemma names the conjuncts that it rests on, and serves every query
//! that includes them.

use pctl_ast::Node;

use super::conjuncts::ConjunctId;
use super::{Core, Query, Question, Solver};
use crate::Extent;

/// Conjuncts that have no model together.
pub struct Lemma {
    pub conjuncts: Vec<ConjunctId>,
    pub extent: Extent,
    pub explanation: Option<String>,
}

impl Solver {
    /// The smallest lemma that answers the question about `all`.
    pub(super) fn lemma_within(&self, all: &[ConjunctId], question: Question) -> Option<usize> {
        let mut is_included = vec![false; self.conjuncts.len()];
        all.iter().for_each(|&id| is_included[id] = true);
        let applies = |lemma: &Lemma| match (lemma.extent, question) {
            (Extent::AnySize, _) => true,
            (Extent::UpTo(most), _) => matches!(question, Question::Within(size) if size <= most),
        };
        let fits = |&at: &usize| {
            applies(&self.lemmas[at]) && self.lemmas[at].conjuncts.iter().all(|&it| is_included[it])
        };
        let fitting = (0..self.lemmas.len()).filter(fits);
        fitting.min_by_key(|&at| self.lemmas[at].conjuncts.len())
    }

    pub(super) fn core(&self, lemma: &Lemma, query: &Query) -> Core {
        let mut is_needed = vec![false; self.conjuncts.len()];
        lemma.conjuncts.iter().for_each(|&id| is_needed[id] = true);
        // A lemma that refutes `!p` and others says that these imply `p`, which they can stand for.
        for other in self.lemmas.iter().filter(|it| it.extent == Extent::AnySize) {
            if let Some((implied, premises)) = self.implication(other)
                && premises.iter().all(|&id| id != implied && is_needed[id])
            {
                is_needed[implied] = false;
            }
        }
        let mut properties = query.properties.clone();
        properties.retain(|&it| {
            let own = self.conjuncts_of_property(it).iter();
            own.fold(false, |any, &id| any | std::mem::take(&mut is_needed[id]))
        });
        Core {
            properties,
            extent: lemma.extent,
            explanation: lemma.explanation.clone(),
        }
    }

    /// The conjunct that the first of a lemma negates, and the others. All are required alike.
    fn implication<'a>(&self, lemma: &'a Lemma) -> Option<(ConjunctId, &'a [ConjunctId])> {
        let (all, (&first, rest)) = (&self.conjuncts, lemma.conjuncts.split_first()?);
        let &Node::Not(negated) = all.formula.node(all[first].node) else {
            return None;
        };
        let is_plain = all.formula.in_each_initial().is_none();
        Some((all.find(negated).filter(|_| is_plain)?, rest))
    }
}
