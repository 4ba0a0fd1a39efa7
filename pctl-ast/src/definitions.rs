//! What a specification knows of its atoms and queries, beyond what its formula holds.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::numeric::{Expression, Expressions, Predicate};
use crate::{Formula, NodeId};

/// The meaning of the atoms that are labels in the formula, and stand for more.
#[derive(Debug, Clone, Default)]
pub struct Definitions {
    /// The sides of the comparisons.
    pub expressions: Expressions,
    /// By the atom's node.
    pub atoms: FxHashMap<NodeId, Definition>,
    /// The atoms that are written in quotes.
    pub quoted: FxHashSet<NodeId>,
    /// For each of the specification's queries, what it asks if there are several initial states.
    pub aggregates: Vec<Aggregate>,
}

/// What one atom stands for.
#[derive(Debug, Clone)]
pub enum Definition {
    /// A comparison, whose text names the atom.
    Comparison(Predicate),
    /// A label of the model, and its condition or the reason why that is not known.
    Label(Result<NodeId, String>),
    /// A Boolean variable, or a name without quotes that may be one.
    Variable {
        /// As it is written.
        name: String,
        /// Whether the model declares it, with no other initial value than `true`.
        may_start_true: bool,
    },
    /// FRET's `FTP`, which holds at the first step of a run and at no other.
    FirstStep,
    /// A comparison of a real variable. A stored model that gives the variable no value has this
    /// label instead.
    Real {
        /// The text of the comparison, or of its negation.
        label: String,
        /// The atom's truth where the label holds.
        truth: bool,
    },
}

/// What a filter makes of the values in several states.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Aggregate {
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// Both of these.
    Range,
    /// Anything else, such as their mean.
    Other,
}

impl Definitions {
    /// The nodes below `roots` and below the definitions of their atoms, in the order of the table.
    pub fn closure(&self, formula: &Formula, roots: &[NodeId]) -> Vec<NodeId> {
        if self.atoms.is_empty() {
            // This needs no hashing and no sorting.
            return formula.used_by(roots);
        }
        let (mut seen, mut seen_expressions) = (FxHashSet::default(), FxHashSet::default());
        let mut pending = roots.to_vec();
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            pending.extend(formula.node(id).operands());
            match self.atoms.get(&id) {
                Some(Definition::Label(Ok(condition))) => pending.push(*condition),
                Some(Definition::Comparison(predicate)) => {
                    for id in (self.expressions).below(&predicate.sides, &mut seen_expressions) {
                        if let Expression::Choice(condition, _) = self.expressions[id] {
                            pending.push(condition);
                        }
                    }
                }
                _ => {}
            }
        }
        seen.into_iter().sorted_unstable().collect()
    }
}
