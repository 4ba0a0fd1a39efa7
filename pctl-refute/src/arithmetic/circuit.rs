//! The connectives of a formula, as gates over what one state has.

use std::collections::BTreeSet;

use batsat::{Lit, Var};
use pctl_ast::normal::Threshold;
use pctl_ast::{Atom, Comparison, Node, NodeId, Path, Steps};
use rustc_hash::FxHashMap;

use super::relaxation::Relaxation;
use super::simplex::{Bound, Simplex};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Gate {
    /// Those with the fewest bounds below them come first.
    All(Vec<Lit>),
    /// The unknown meets the threshold.
    Meets(usize, Threshold),
    Label(String),
    /// No label or value of this state alone decides the node.
    Given(NodeId),
}

#[derive(Default)]
pub struct Circuit {
    /// By variable, operands first.
    pub gates: Vec<Gate>,
    pub literals: FxHashMap<NodeId, Lit>,
    /// What the formula asks of every state.
    pub invariants: Vec<Lit>,
    /// By unknown.
    pub cuts: Vec<BTreeSet<Threshold>>,
    known: FxHashMap<Gate, Lit>,
    bounds_below: Vec<u32>,
}

pub fn index(literal: Lit) -> usize {
    literal.var().idx() as usize
}

pub fn signed(index: usize, sign: bool) -> Lit {
    Lit::new(Var::unsafe_from_idx(index as u32), sign)
}

impl Circuit {
    /// Enters the sums in `simplex`.
    pub fn new(relaxation: &Relaxation, simplex: &mut Simplex) -> Self {
        let (mut circuit, formula) = (Self::default(), &relaxation.formula);
        for id in formula.used_by(&[relaxation.bare]) {
            let node = formula.node(id);
            let own = Vec::from_iter(node.operands().map(|it| circuit.literals[&it]));
            let literal = match (node, formula.atom_at(id)) {
                _ if formula.is_of_runs(id) => circuit.add(Gate::Given(id)),
                (Node::Constant(truth), _) => circuit.all(Vec::new()) ^ !truth,
                (Node::Not(_), _) => !own[0],
                (Node::And(_), _) => circuit.all(own),
                (Node::Or(_), _) => !circuit.all(own.into_iter().map(|it| !it).collect()),
                (Node::Implies(..), _) => !circuit.all(vec![own[0], !own[1]]),
                (Node::Iff(..), _) => {
                    let ways = [0, 1].map(|at| !circuit.all(vec![own[at], !own[1 - at]]));
                    circuit.all(ways.into())
                }
                (_, Some(Atom::Label(name))) => circuit.add(Gate::Label(name.clone())),
                (_, Some(atom)) if let Some((sum, how, constant)) = atom.as_linear() => {
                    let sum = relaxation.sums.get(&sum.0[0].0.name).unwrap_or(&sum);
                    let unknown = simplex.unknown(sum);
                    let cuts = sum.cuts(how, &constant).into_iter().zip([false, true]);
                    let side = |(cut, is_missed): (Option<_>, bool)| {
                        Some(circuit.add(Gate::Meets(unknown, cut?)) ^ is_missed)
                    };
                    let sides = cuts.filter_map(side).collect();
                    circuit.all(sides)
                }
                _ => circuit.add(Gate::Given(id)),
            };
            circuit.literals.insert(id, literal);
        }
        let invariant = |id| match formula.node(id) {
            Node::Probability(Comparison::AtLeast, one, Path::Globally(body, Steps::UNBOUNDED))
                if one.is_one() && !formula.is_of_runs(*body) =>
            {
                Some(circuit.literals[body])
            }
            Node::Everywhere(body) => Some(circuit.literals[body]),
            _ => None,
        };
        let conjuncts = formula.conjuncts(relaxation.bare).into_iter();
        circuit.invariants = conjuncts.filter_map(invariant).collect();
        circuit.cuts.resize(simplex.sums.len(), BTreeSet::new());
        for gate in &circuit.gates {
            if let Gate::Meets(unknown, least) = gate {
                circuit.cuts[*unknown].insert(least.clone());
            }
        }
        circuit
    }

    fn all(&mut self, mut parts: Vec<Lit>) -> Lit {
        parts.sort_by_key(|&it| self.bounds_below[index(it)]);
        match parts[..] {
            [only] => only,
            _ => self.add(Gate::All(parts)),
        }
    }

    fn add(&mut self, gate: Gate) -> Lit {
        *self.known.entry(gate).or_insert_with_key(|gate| {
            self.bounds_below.push(match gate {
                Gate::All(parts) => (parts.iter().map(|&it| self.bounds_below[index(it)]))
                    .fold(0, u32::saturating_add),
                Gate::Meets(..) => 1,
                Gate::Label(_) | Gate::Given(_) => 0,
            });
            self.gates.push(gate.clone());
            signed(self.gates.len() - 1, true)
        })
    }

    pub fn literal(&self, bound: &Bound) -> Lit {
        self.known[&Gate::Meets(bound.unknown, bound.least.clone())] ^ !bound.is_met
    }

    /// What those of `gates` say that compare numbers.
    pub fn bounds(
        &self,
        gates: impl Iterator<Item = usize>,
        is_true: impl Fn(usize) -> bool,
    ) -> Vec<Bound> {
        let bound = |at: usize| match &self.gates[at] {
            Gate::Meets(unknown, least) => Some(Bound {
                unknown: *unknown,
                least: least.clone(),
                is_met: is_true(at),
            }),
            _ => None,
        };
        gates.filter_map(bound).collect()
    }

    /// The definitions of the gates, and the order of each unknown's thresholds.
    pub fn clauses(&self) -> Vec<Vec<Lit>> {
        let mut clauses = Vec::new();
        for (at, gate) in self.gates.iter().enumerate() {
            if let Gate::All(parts) = gate {
                clauses.extend(parts.iter().map(|&part| vec![signed(at, false), part]));
                clauses.push((parts.iter().map(|&it| !it).chain([signed(at, true)])).collect());
            }
        }
        for (unknown, cuts) in self.cuts.iter().enumerate() {
            let meets = |cut: &Threshold| self.known[&Gate::Meets(unknown, cut.clone())];
            let pairs = cuts.iter().zip(cuts.iter().skip(1));
            clauses.extend(pairs.map(|(low, high)| vec![!meets(high), meets(low)]));
        }
        clauses
    }

    /// The truth of each gate, from that of the gates with no operands.
    pub fn evaluate(&self, leaf: impl Fn(usize, &Gate) -> bool) -> Vec<bool> {
        let mut truths = Vec::with_capacity(self.gates.len());
        for gate in &self.gates {
            truths.push(match gate {
                Gate::All(parts) => parts.iter().all(|&it| truths[index(it)] == it.sign()),
                other => leaf(truths.len(), other),
            });
        }
        truths
    }

    /// The gates with no operands whose `truths` are enough for those of `demands`.
    pub fn support(&self, demands: &[Lit], truths: &[bool]) -> Vec<usize> {
        let (mut is_needed, mut leaves) = (vec![false; self.gates.len()], Vec::new());
        let (mut pending, mut choices) = (Vec::from_iter(demands.iter().copied()), Vec::new());
        // Choices wait, since what is needed anyway may settle them.
        loop {
            let Some(at) = pending.pop().map(index) else {
                let Some(parts) = choices.pop() else {
                    return leaves;
                };
                let fails = |it: &&Lit| truths[index(**it)] != it.sign();
                let cost = |it: &&Lit| !is_needed[index(**it)];
                pending.extend(<[Lit]>::iter(parts).filter(fails).min_by_key(cost));
                continue;
            };
            match &self.gates[at] {
                _ if std::mem::replace(&mut is_needed[at], true) => {}
                Gate::All(parts) if truths[at] => pending.extend(parts),
                Gate::All(parts) => choices.push(&parts[..]),
                _ => leaves.push(at),
            }
        }
    }
}
