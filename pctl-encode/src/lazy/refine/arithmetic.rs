//! Exact values in a graph of coin tosses.

use pctl_ast::{Rational, Stop};
use pctl_chain::linear::{self, Equation};

use crate::EncodeError;

/// Where one side of a coin leads.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    Value(&'a Rational),
    Node(usize),
}

/// The nodes that some roots lead to, with their values. Apart from cycles, a node comes after
/// those that it leads to.
pub struct Values {
    pub order: Vec<usize>,
    position: Vec<usize>,
    values: Vec<Rational>,
}

const UNSEEN: usize = usize::MAX;

impl Values {
    /// Solves "each node is the mean of its parts". Nodes that lead to no value get the value 1.
    pub fn solve<'a>(
        count: usize,
        roots: impl IntoIterator<Item = usize>,
        parts: impl Fn(usize) -> [Part<'a>; 2],
        stop: &Stop,
    ) -> Result<Self, EncodeError> {
        let (order, position) = depth_first(count, roots, &parts);
        let half = Rational::from_parts(1.into(), 2u8.into());
        let equation = |&node: &usize| {
            let mut equation: Equation = Equation::default();
            for part in parts(node) {
                match (part, equation.terms.first_mut()) {
                    (Part::Value(value), _) => equation.constant += value * &half,
                    (Part::Node(next), Some(term)) if term.0 == position[next] => term.1 += &half,
                    (Part::Node(next), _) => equation.terms.push((position[next], half.clone())),
                }
            }
            equation
        };
        let mut equations: Vec<_> = order.iter().map(equation).collect();
        for mut members in linear::successors_first(&equations, 0..order.len()) {
            members.sort_unstable();
            let stays = |part| matches!(part, Part::Node(next) if members.binary_search(&position[next]).is_ok());
            if members.iter().flat_map(|&at| parts(order[at])).all(stays) {
                equations[members[0]].terms.clear();
                equations[members[0]].constant = Rational::ONE;
            }
        }
        let values = linear::solve(equations, None, stop)?;
        Ok(Self {
            order,
            position,
            values,
        })
    }

    /// The value of a node that the roots lead to.
    pub fn of(&self, node: usize) -> &Rational {
        &self.values[self.position[node]]
    }
}

/// A depth-first order, and each node's place in it.
fn depth_first<'a>(
    count: usize,
    roots: impl IntoIterator<Item = usize>,
    parts: impl Fn(usize) -> [Part<'a>; 2],
) -> (Vec<usize>, Vec<usize>) {
    let (mut order, mut position) = (Vec::new(), vec![UNSEEN; count]);
    let mut pending: Vec<(usize, bool)> = roots.into_iter().map(|root| (root, false)).collect();
    while let Some((node, is_finished)) = pending.pop() {
        if is_finished {
            position[node] = order.len();
            order.push(node);
        } else if position[node] == UNSEEN {
            position[node] = 0;
            pending.push((node, true));
            for part in parts(node) {
                if let Part::Node(next) = part {
                    pending.push((next, false));
                }
            }
        }
    }
    (order, position)
}
