//! Requirements that share no atom are solved apart. The product of their models is a model, since
//! each factor moves in it just as it does alone.

use indexmap::IndexSet;
use itertools::iproduct;
use pctl_ast::normal::{NormalForm, Proposition, Split, TermId};
use pctl_ast::{Rational, components};

use super::chain::{Edge, FloatChain, State};
use super::state_type::Type;
use super::{LocalSearch, MOVE_COST};

/// The groups of requirements that share no atom, if there are several.
pub fn independent(normal: &NormalForm, whole: &Split) -> Vec<Split> {
    // These two speak of the whole chain, and not of a factor.
    let is_shape = |atom: &_| matches!(atom, Proposition::Initial | Proposition::Deadlock);
    if normal.propositions().any(is_shape) {
        return Vec::new();
    }
    let required = [&whole.initial[..], &whole.invariants].concat();
    let used = normal.used_by(required.iter().copied());
    let subterms = normal.term_ids().filter(|id| used[id.index()]);
    // A term and its negation go by one name.
    let names = |id: TermId| {
        let operands = normal.operands(id).filter(|&a| a > TermId::FALSE);
        operands.chain([id]).map(|id| id.index() / 2)
    };
    let mut parts = Vec::new();
    for group in components(required.iter().copied().chain(subterms), names) {
        let mut part = Split::default();
        for &at in group.iter().filter(|&&at| at < required.len()) {
            match at < whole.initial.len() {
                true => part.initial.push(required[at]),
                false => part.invariants.push(required[at]),
            }
        }
        parts.extend((group[0] < required.len()).then_some(part));
    }
    let has_several = parts.len() > 1;
    parts.into_iter().filter(|_| has_several).collect()
}

impl LocalSearch<'_> {
    /// The reachable part of the product of fixed chains, unless it has more than `most` states.
    pub fn product(&mut self, factors: &[&FloatChain], most: usize) -> Option<FloatChain> {
        let mut tuples = IndexSet::from([vec![0; factors.len()]]);
        let mut states = Vec::new();
        while let Some(tuple) = tuples.get_index(states.len()).cloned() {
            let own = || factors.iter().zip(&tuple).map(|(of, &at)| &of.states[at]);
            let mut steps = vec![(Vec::new(), Rational::ONE)];
            for State { edges, .. } in own() {
                let longer = |(targets, probability): &(Vec<usize>, Rational), edge: &Edge| {
                    let targets = [targets, &[edge.target][..]].concat();
                    Some((targets, probability * edge.fixed.as_deref()?))
                };
                let all = iproduct!(&steps, edges).map(|(step, edge)| longer(step, edge));
                steps = all.take(most + 1).collect::<Option<_>>()?;
            }
            let edge = |(targets, share)| Edge::exact(tuples.insert_full(targets).0, share);
            let mut edges: Vec<_> = steps.into_iter().map(edge).collect();
            edges.sort_by_key(|edge| edge.target);
            self.work += MOVE_COST.of(edges.len() * factors.len());
            if tuples.len() > most {
                return None;
            }
            let kind = Type::joined(own().map(|state| &*state.kind))?.into();
            states.push(State { kind, edges });
        }
        Some(FloatChain { states })
    }
}
