//! The graph that a solution describes.

use fixedbitset::FixedBitSet;
use pctl_ast::normal::TermId;
use pctl_chain::reachable;
use pctl_constraints::{Assignment, Literal};
use petgraph::graph::DiGraph;

use crate::lazy::Encoder;

pub struct Candidate<'a> {
    solution: &'a Assignment,
    pub initial: usize,
    pub real: Vec<bool>,
    pub successors: Vec<[usize; 2]>,
    pub reachable: FixedBitSet,
}

impl<'a> Candidate<'a> {
    /// Fails if the solution picks no initial state, or no successor.
    pub fn read(encoder: &Encoder, solution: &'a Assignment) -> Option<Self> {
        let structure = &encoder.structure;
        let taken = |targets: &[(usize, Literal)]| {
            Some(targets.iter().find(|(_, edge)| solution.holds(*edge))?.0)
        };
        let toss = |[left, right]: &[Vec<_>; 2]| Some([taken(left)?, taken(right)?]);
        let successors: Vec<_> = structure.tosses.iter().map(toss).collect::<Option<_>>()?;
        let holds = |literal: &Literal| solution.holds(*literal);
        let initial = structure.initial.iter().position(holds)?;
        Some(Self {
            solution,
            initial,
            real: structure.real.iter().map(holds).collect(),
            reachable: reachable(successors.len(), initial, |state| successors[state]),
            successors,
        })
    }

    /// The real states that can be reached.
    pub fn real_states(&self) -> impl Iterator<Item = usize> {
        self.reachable.ones().filter(|&state| self.real[state])
    }

    pub fn size(&self) -> usize {
        self.real.len()
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.solution.holds(literal)
    }

    /// The claim that one side of a state's coin leads where it does here.
    pub fn edge(&self, encoder: &Encoder, from: usize, side: usize) -> Literal {
        let to = self.successors[from][side];
        encoder.structure.edge(from, side, to)
    }

    pub fn claims(&self, encoder: &Encoder, term: TermId, state: usize) -> bool {
        encoder
            .existing_literal(term, state)
            .is_some_and(|literal| self.holds(literal))
    }
}

/// The strongly connected components that no edge leaves, among the vertices that are `included`.
pub fn bottom_components(
    count: usize,
    edges: &[(usize, usize)],
    included: impl Fn(usize) -> bool,
) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), (), usize>::with_capacity(count, edges.len());
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges);
    let components = petgraph::algo::kosaraju_scc(&graph);
    let mut component_of = vec![0; count];
    for (index, members) in components.iter().enumerate() {
        members
            .iter()
            .for_each(|member| component_of[member.index()] = index);
    }
    let mut is_left = vec![false; components.len()];
    for &(from, to) in edges {
        is_left[component_of[from]] |= component_of[from] != component_of[to];
    }
    let bottoms = components
        .into_iter()
        .zip(is_left)
        .filter(|(members, is_left)| !is_left && included(members[0].index()));
    bottoms
        .map(|(members, _)| members.into_iter().map(|member| member.index()).collect())
        .collect()
}
