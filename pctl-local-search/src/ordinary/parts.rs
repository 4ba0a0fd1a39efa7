//! Requirements that share no atom are solved apart. The product of their models is a model, since
//! each factor moves in it just as it does alone.

use indexmap::{IndexMap, IndexSet};
use pctl_ast::Rational;
use pctl_ast::normal::{NormalForm, Proposition, Split, Term, TermId};
use petgraph::unionfind::UnionFind;

use super::Workshop;
use super::kind::Type;
use super::sketch::{Edge, Sketch, State};

/// The groups of requirements that share no atom, if there are several.
pub fn independent(normal: &NormalForm, whole: &Split) -> Vec<Split> {
    // These two speak of the whole chain, and not of a factor.
    let is_shape = |atom: &_| matches!(atom, Proposition::Initial | Proposition::Deadlock);
    if normal.propositions().any(is_shape) {
        return Vec::new();
    }
    let used = normal.used_by(whole.initial.iter().chain(&whole.invariants).copied());
    let pair = |id: TermId| id.index() / 2;
    let mut groups = UnionFind::new(used.len() / 2);
    for id in normal.term_ids().filter(|id| used[id.index()]) {
        let operands = normal.operands(id);
        for operand in operands.filter(|&a| !matches!(normal.term(a), Term::Constant(_))) {
            groups.union(pair(id), pair(operand));
        }
    }
    let mut parts = IndexMap::<usize, Split>::new();
    for &term in &whole.initial {
        let part = parts.entry(groups.find_mut(pair(term))).or_default();
        part.initial.push(term);
    }
    for &term in &whole.invariants {
        let part = parts.entry(groups.find_mut(pair(term))).or_default();
        part.invariants.push(term);
    }
    let has_several = parts.len() > 1;
    parts.into_values().filter(|_| has_several).collect()
}

impl Workshop<'_> {
    /// The reachable part of the product of fixed sketches, unless it has more than `most` states.
    pub fn product(&mut self, factors: &[&Sketch], most: usize) -> Option<Sketch> {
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
                let all = steps
                    .iter()
                    .flat_map(|step| edges.iter().map(|e| longer(step, e)));
                steps = all.take(most + 1).collect::<Option<_>>()?;
            }
            let edge = |(targets, share)| Edge::exact(tuples.insert_full(targets).0, share);
            let mut edges: Vec<_> = steps.into_iter().map(edge).collect();
            edges.sort_by_key(|edge| edge.target);
            self.work += self.tuning.move_cost.of(edges.len() * factors.len());
            if tuples.len() > most {
                return None;
            }
            let kind = Type::joined(own().map(|state| &*state.kind))?;
            states.push(State {
                kind: kind.into(),
                edges,
            });
        }
        Some(Sketch { states })
    }
}
