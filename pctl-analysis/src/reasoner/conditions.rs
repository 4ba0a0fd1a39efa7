//! Conditions on one real state, and the conditions that each demands of later states.

use pctl_ast::normal::TermId;
use rustc_hash::FxHashMap;

use super::{CONJUNCTION_COST, LOOKUP_COST, Obligations, Reasoner, Seeds};
use crate::{Cost, FxIndexMap, FxIndexSet, Work, intern};

/// A conjunction of terms with all that propagation derives from it.
#[derive(Debug, Clone)]
pub struct Condition {
    pub seeds: Seeds,
    /// The terms that it implies and that do not hold everywhere, sorted.
    pub implied: Vec<TermId>,
}

/// No model meets the assumptions made: these terms must hold together in a state, and cannot.
#[derive(Debug, Clone)]
pub struct Contradiction(pub(crate) Seeds);

/// Indices into a [`ConditionGraph`].
pub type Conditions = FxIndexSet<usize>;

/// A graph with an edge from each condition to those that occur whenever it does.
#[derive(Default)]
pub struct ConditionGraph {
    /// The obligations of every state, which the other conditions do not repeat.
    common: Obligations,
    /// By the terms that they imply.
    nodes: FxIndexMap<Vec<TermId>, Node>,
    by_seeds: FxHashMap<Seeds, Result<usize, Contradiction>>,
}

struct Node {
    condition: Condition,
    /// Taken when it is first followed.
    obligations: Option<Obligations>,
    demands: Result<Vec<usize>, Contradiction>,
}

impl Condition {
    /// What every real state satisfies.
    pub const ANYTHING: Self = Self {
        seeds: Vec::new(),
        implied: Vec::new(),
    };

    /// The condition and its obligations, unless it is contradictory.
    pub fn new(
        reasoner: &mut Reasoner,
        seeds: Seeds,
    ) -> Result<(Self, Obligations), Contradiction> {
        let derived = reasoner.assuming(&seeds, |reasoner| {
            let implied = reasoner.state.consequences().to_vec();
            (implied, Obligations::of(reasoner))
        });
        let Some((mut implied, obligations)) = derived else {
            return Err(Contradiction(seeds));
        };
        implied.sort_unstable();
        reasoner.charged += Cost(300, 12).of(implied.len());
        Ok((Self { seeds, implied }, obligations))
    }

    pub fn implies(&self, term: TermId) -> bool {
        self.implied.binary_search(&term).is_ok()
    }
}

impl ConditionGraph {
    /// A graph for what is known now, and the conditions that can be reached from every state.
    pub fn new(reasoner: &mut Reasoner) -> Result<(Self, Conditions), Contradiction> {
        let (_, common) = Condition::new(reasoner, Vec::new())?;
        let seeds = [Vec::new()].into_iter().chain(common.demands()).collect();
        let mut graph = Self {
            common,
            ..Self::default()
        };
        let from_anywhere = graph.follow(reasoner, seeds, &Conditions::default())?;
        Ok((graph, from_anywhere))
    }

    pub fn condition(&self, index: usize) -> &Condition {
        &self.nodes[index].condition
    }

    /// The given conjunctions and all that they demand in turn, without those that are `known`.
    pub fn follow(
        &mut self,
        reasoner: &mut Reasoner,
        starts: Vec<Seeds>,
        known: &Conditions,
    ) -> Result<Conditions, Contradiction> {
        let mut found = Conditions::default();
        let mut next = self.nodes_of(reasoner, starts.into_iter())?;
        for followed in 0..reasoner.limits.max_conditions {
            reasoner.charged += LOOKUP_COST * next.len() as Work;
            found.extend(next.into_iter().filter(|node| !known.contains(node)));
            let Some(&node) = found.get_index(followed) else {
                break;
            };
            if let Some(obligations) = self.nodes[node].obligations.take() {
                self.nodes[node].demands = self.nodes_of(reasoner, obligations.demands());
            }
            next = self.nodes[node].demands.clone()?;
        }
        found.truncate(reasoner.limits.max_conditions);
        Ok(found)
    }

    fn nodes_of(
        &mut self,
        reasoner: &mut Reasoner,
        conjunctions: impl Iterator<Item = Seeds>,
    ) -> Result<Vec<usize>, Contradiction> {
        let mut nodes = Vec::new();
        for mut seeds in conjunctions {
            if reasoner.is_spent() {
                break;
            }
            reasoner.charged += CONJUNCTION_COST.of(seeds.len());
            seeds.retain(|&term| !reasoner.holds(term));
            if !self.by_seeds.contains_key(&seeds) {
                let node = self.node_of(reasoner, seeds.clone());
                self.by_seeds.insert(seeds.clone(), node);
            }
            nodes.push(self.by_seeds[&seeds].clone()?);
        }
        Ok(nodes)
    }

    fn node_of(&mut self, reasoner: &mut Reasoner, seeds: Seeds) -> Result<usize, Contradiction> {
        let (condition, obligations) = Condition::new(reasoner, seeds)?;
        let implied = condition.implied.clone();
        Ok(intern(&mut self.nodes, implied, || Node {
            condition,
            obligations: Some(obligations.without(&self.common)),
            demands: Ok(Vec::new()),
        }))
    }
}
