//! LTL that has no translation as a whole. What has one is translated, and the rest is kept.

use rustc_hash::FxHashSet;

use super::ltl::{Ltl, LtlId, Rewriter, Rewritten};
use crate::syntax::Unsupported;
use crate::{Comparison, NodeId, Rational};

/// A disjunction with more conditions on its first state is not split into their cases.
const MAX_CASE_CONDITIONS: usize = 4;

impl Rewriter<'_> {
    /// `P⋈threshold [ event ]`, unless nothing is gained over that one operator.
    pub fn partly(&mut self, event: NodeId, how: Comparison, p: &Rational) -> Option<NodeId> {
        let id = self.lift(event).ok()?;
        let node = self.bound(id, how, p).ok()?;
        let both = [node, self.formula.negation(node)];
        let mut wholes = [id, !id].into_iter().filter_map(|id| self.kept.get(&id));
        (!wholes.any(|whole| both.contains(whole))).then_some(node)
    }

    /// `P>=1 [ id ]` as one operator.
    pub(super) fn keep(&mut self, id: LtlId) -> Rewritten<NodeId> {
        let event = self.lower(id);
        let (event, _) = self.formula.flattened(event)?;
        let node = self.formula.certain(self.formula.path_over(event));
        self.kept.insert(id, node);
        self.uses_of_ltl += 1;
        Ok(node)
    }

    /// [`Rewriter::sure`], if the result is PCTL.
    pub(super) fn sure_in_pctl(&mut self, id: LtlId, depth: usize) -> Rewritten<NodeId> {
        let before = self.uses_of_ltl;
        let node = self.sure(id, depth);
        match std::mem::replace(&mut self.uses_of_ltl, before) == before {
            true => node,
            false => Err(Unsupported::Ltl),
        }
    }

    /// [`Rewriter::split`] for a disjunction, where it does not multiply what stays LTL.
    pub(super) fn split_sparingly(
        &mut self,
        id: LtlId,
        depth: usize,
    ) -> Rewritten<Option<(NodeId, [LtlId; 2])>> {
        let Ltl::Any(options) = self.entry(id) else {
            return Ok(None);
        };
        let (states, others): (Vec<_>, Vec<_>) = options.iter().partition(|it| self.is_state(**it));
        if !states.is_empty() {
            let (met, rest) = (self.any(&states)?, self.any(&others)?);
            return Ok(self.as_state(met).map(|met| (met, [LtlId::TRUE, rest])));
        }
        if self.count_conditions(id)? > MAX_CASE_CONDITIONS {
            return Ok(None);
        }
        let split = self.split(id)?;
        Ok(split.filter(|(_, rests)| rests.iter().any(|it| self.sure_in_pctl(*it, depth).is_ok())))
    }

    /// The state formulas that `id` asks of the first state.
    fn count_conditions(&mut self, id: LtlId) -> Rewritten<usize> {
        let (mut seen, mut pending, mut count) = (FxHashSet::default(), vec![id], 0);
        while let Some(id) = pending.pop() {
            self.spend(1)?;
            match self.entry(id) {
                _ if !seen.insert(id.signed(id.is_positive())) => {}
                Ltl::State(_) => count += 1,
                Ltl::Any(operands) => pending.extend(operands),
                Ltl::Next(_) | Ltl::Until(..) => {}
            }
        }
        Ok(count)
    }
}
