//! A comparison of variables with small ranges, as a formula over comparisons with constants.
//!
//! The ranges are halved until interval arithmetic decides the comparison, so long stretches of
//! values with the same result cost little.

use crate::limits::{MAX_EXPANDED_INPUTS, MAX_EXPANSION_WORK, MAX_SUBFORMULAS};
use crate::numeric::{Calculation, Input, Interval};
use crate::{Atom, Comparison, Formula, NodeId};

/// The least and the greatest value.
pub(super) type Range = [i64; 2];

struct Expansion<'a> {
    formula: &'a mut Formula,
    calculation: &'a Calculation<'a>,
    atom: NodeId,
    /// The positions of the inputs in the order in which they are split, with their whole ranges.
    order: Vec<(usize, Range)>,
    current: Vec<Option<Interval>>,
    evaluations_left: usize,
    most_nodes: usize,
}

/// The formula that `atom` equals wherever each input is within its range, unless that is past the
/// limits. Where the comparison has no value, as after a division by 0, it is `atom` itself.
pub(super) fn expand(
    formula: &mut Formula,
    calculation: &Calculation,
    atom: NodeId,
    ranges: &[Range],
    most_nodes: usize,
) -> Option<NodeId> {
    if ranges.len() > MAX_EXPANDED_INPUTS || formula.node_count() >= MAX_SUBFORMULAS {
        return None;
    }
    let mut order: Vec<_> = ranges.iter().copied().enumerate().collect();
    order.sort_by_key(|(_, [low, high])| high.abs_diff(*low));
    let mut expansion = Expansion {
        most_nodes: formula.node_count() + most_nodes,
        evaluations_left: MAX_EXPANSION_WORK / calculation.cost(),
        current: ranges.iter().map(|range| interval(*range)).collect(),
        formula,
        calculation,
        atom,
        order,
    };
    expansion.split(0)
}

fn interval([low, high]: Range) -> Option<Interval> {
    Some(Interval::new(low.into(), high.into()))
}

impl Expansion<'_> {
    /// The formula for the inputs from `level` on, when each earlier one has a single value.
    fn split(&mut self, level: usize) -> Option<NodeId> {
        let Some(&(input, whole)) = self.order.get(level) else {
            let truth = self.calculation.evaluate(&self.current);
            return Some(truth.map_or(self.atom, |truth| self.formula.constant(truth)));
        };
        let (mut stretches, mut pending) = (Vec::<(Range, NodeId)>::new(), vec![whole]);
        while let Some(range @ [low, high]) = pending.pop() {
            self.evaluations_left = self.evaluations_left.checked_sub(1)?;
            self.current[input] = interval(range);
            let rest = match self.calculation.evaluate(&self.current) {
                Ok(truth) => self.formula.constant(truth),
                Err(_) if low == high => self.split(level + 1)?,
                Err(_) => {
                    let middle = low.saturating_add_unsigned(high.abs_diff(low) / 2);
                    pending.extend([[middle + 1, high], [low, middle]]);
                    continue;
                }
            };
            match stretches.last_mut() {
                Some(([_, end], same)) if *same == rest => *end = high,
                _ => stretches.push((range, rest)),
            }
        }
        self.current[input] = interval(whole);
        stretches.retain(|(_, rest)| self.formula.truth(*rest) != Some(false));
        let mut options = Vec::new();
        for (range, rest) in stretches {
            let within = self.within(self.calculation.inputs[input], range, whole);
            options.push(self.formula.all([within, rest]));
            if self.formula.node_count() > self.most_nodes {
                return None;
            }
        }
        Some(self.formula.any(options))
    }

    fn within(&mut self, input: Input, range @ [low, high]: Range, whole: Range) -> NodeId {
        let variable = match input {
            _ if range == whole => return self.formula.constant(true),
            Input::Condition(condition) => return self.formula.signed(condition, low == 1),
            Input::Variable(name) => name,
        };
        let sides = [
            (low == high, Comparison::Equal, low),
            (low < high && low > whole[0], Comparison::AtLeast, low),
            (low < high && high < whole[1], Comparison::AtMost, high),
        ];
        let needed = sides.into_iter().filter(|(needed, ..)| *needed);
        let atoms = needed.map(|(_, comparison, constant)| {
            (self.formula).add_atom(Atom::integer(variable, comparison, constant))
        });
        let atoms: Vec<_> = atoms.collect();
        self.formula.all(atoms)
    }
}
