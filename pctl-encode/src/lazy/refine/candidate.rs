//! The graph that a solution describes.

use fixedbitset::FixedBitSet;
use pctl_ast::normal::TermId;
use pctl_chain::reachable;
use pctl_constraints::{Assignment, Literal};
use petgraph::Direction::Outgoing;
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
        let literal = encoder.existing_literal(term, state);
        literal.is_some_and(|literal| self.holds(literal))
    }
}

/// The strongly connected components that no edge leaves, among the vertices that are `included`.
pub fn bottom_components(
    count: usize,
    edges: &[(usize, usize)],
    included: impl Fn(usize) -> bool,
) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<usize, (), usize>::with_capacity(count, edges.len());
    (0..count).for_each(|vertex| _ = graph.add_node(vertex));
    graph.extend_with_edges(edges);
    let components = petgraph::algo::condensation(graph, true);
    let bottoms = components.externals(Outgoing).map(|it| &components[it]);
    bottoms.filter(|it| included(it[0])).cloned().collect()
}
