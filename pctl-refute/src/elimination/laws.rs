//! The laws that follow from the form of a term. They hold for it and for its negation, whether
//! either is asked for or not, so that a lemma applies to every state that implies its goals.

use pctl_analysis::state::{define, expand};
use pctl_ast::Steps;
use pctl_ast::normal::{Path, Term, TermId};

use super::trace::Inference;
use super::types::Types;

impl Types {
    /// What a term and its negation say of their own state.
    pub fn write_laws(&mut self, first: TermId) {
        let term = self.terms.normal.term(first).clone();
        define(first, &term, |clause| self.require(clause));
        if let Term::Bound(path, _) = term
            && !matches!(self.terms.normal.path(path), Path::Next(_))
        {
            for (id, path) in [(first, path), (!first, !path)] {
                self.inferences.push(Inference::Unfolded(id));
                let step = self.terms.normal.step(path);
                expand(id, &step, |clause| self.require(clause));
            }
        }
        self.order_bound(first);
    }

    /// A bound implies every lower bound on a path that its own is within.
    fn order_bound(&mut self, id: TermId) {
        let normal = &self.terms.normal;
        let Term::Bound(path, _) = normal.term(id) else {
            return;
        };
        let goal = match normal.path(*path) {
            Path::Until(_, goal, _) => Path::Until(TermId::TRUE, goal, Steps::UNBOUNDED),
            other => other,
        };
        let implies = |strong, weak| match (normal.term(strong), normal.term(weak)) {
            (Term::Bound(a, high), Term::Bound(b, low)) => high >= low && normal.is_within(*a, *b),
            _ => false,
        };
        let earlier = self.bounds_by_goal.entry(goal).or_default();
        let compared = earlier.iter().rev();
        // Only the nearest on each side get a law. The others follow through those.
        let (mut stronger, mut weaker) = (Vec::new(), Vec::new());
        for &other in compared.take(self.meter.limits.compared_bounds) {
            if implies(other, id) && !stronger.iter().any(|&near| implies(other, near)) {
                stronger.retain(|&far| !implies(far, other));
                stronger.push(other);
            }
            if implies(id, other) && !weaker.iter().any(|&near| implies(near, other)) {
                weaker.retain(|&far| !implies(other, far));
                weaker.push(other);
            }
        }
        earlier.push(id);
        stronger.into_iter().for_each(|other| self.order(other, id));
        weaker.into_iter().for_each(|other| self.order(id, other));
    }

    /// Adds the law that one bound implies another, as their form shows.
    pub fn order(&mut self, strong: TermId, weak: TermId) {
        self.inferences.push(Inference::Ordered(strong, weak));
        self.require(&[!strong, weak]);
    }
}
