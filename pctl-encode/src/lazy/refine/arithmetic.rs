//! Exact values in a graph of coin tosses.
//!
//! The systems are tiny and many. The checker's solver is made for large ones, and with it a search
//! that needs many lemmas takes 12 to 20% more instructions.

use std::collections::BTreeMap;

use pctl_ast::{Rational, Stop, Stopped};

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

/// A constant plus multiples of the values at later positions.
#[derive(Default)]
struct Row {
    constant: Rational,
    terms: BTreeMap<usize, Rational>,
}

const UNSEEN: usize = usize::MAX;

impl Values {
    /// Solves "each node is the mean of its parts". Nodes that lead to no value get the value 1.
    pub fn solve<'a>(
        count: usize,
        roots: impl IntoIterator<Item = usize>,
        parts: impl Fn(usize) -> [Part<'a>; 2],
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let (order, position) = successors_first(count, roots, &parts);
        let half = Rational::from_parts(1.into(), 2u8.into());
        let mut rows: Vec<Row> = Vec::with_capacity(order.len());
        let mut steps = 0usize;
        for (here, &node) in order.iter().enumerate() {
            let mut row = Row::default();
            for part in parts(node) {
                match part {
                    Part::Value(value) => row.constant += value * &half,
                    Part::Node(next) => *row.terms.entry(position[next]).or_default() += &half,
                }
            }
            while let Some(entry) = row.terms.first_entry().filter(|entry| *entry.key() < here) {
                let (earlier, factor) = entry.remove_entry();
                row.constant += &factor * &rows[earlier].constant;
                for (&later, weight) in &rows[earlier].terms {
                    *row.terms.entry(later).or_default() += &factor * weight;
                }
                steps += 1;
                if steps.is_multiple_of(256) {
                    stop.check()?;
                }
            }
            row.eliminate_own(here);
            rows.push(row);
        }
        let mut values = vec![Rational::ZERO; order.len()];
        for (here, row) in rows.into_iter().enumerate().rev() {
            let add = |sum, (later, weight): (usize, Rational)| sum + weight * &values[later];
            values[here] = row.terms.into_iter().fold(row.constant, add);
        }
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

impl Row {
    fn eliminate_own(&mut self, here: usize) {
        match self.terms.remove(&here) {
            None => {}
            Some(own) if own.is_one() => self.constant = Rational::ONE,
            Some(own) => {
                let leak = Rational::ONE - own;
                self.constant /= &leak;
                self.terms.values_mut().for_each(|weight| *weight /= &leak);
            }
        }
    }
}

/// A depth-first order, and each node's place in it.
fn successors_first<'a>(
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
