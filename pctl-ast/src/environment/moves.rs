//! Some moves of the environment, written out as a formula with no inputs.
//!
//! Take a model with inputs, and keep what its initial state for one valuation can reach. That is a
//! model of the formula made here, so a refutation of it shows that there is none with inputs.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Environment;
use crate::linear::Variable;
use crate::{Atom, Comparison, Formula, Node, NodeId, Path, Rational, Steps, abridged};

/// Values for some of the inputs.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Valuation {
    /// Whether each label holds.
    pub labels: BTreeMap<String, bool>,
    /// The value of each variable.
    pub numbers: BTreeMap<Variable, Rational>,
}

/// What an environment does, where its rules allow it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Moves {
    /// In the initial state.
    pub first: Valuation,
    /// Each in some successor of every state.
    pub later: Vec<Valuation>,
    /// Each along some path from the initial state, from its second state on.
    pub scripts: Vec<Vec<Valuation>>,
}

impl Valuation {
    fn names(&self) -> impl Iterator<Item = &String> {
        (self.labels.keys()).chain(self.numbers.keys().map(|it| &it.name))
    }

    /// The truth of an atom, if it has values for all of it.
    pub fn decide(&self, atom: &Atom) -> Option<bool> {
        if let Atom::Label(name) = atom {
            return self.labels.get(name).copied();
        }
        let (sum, how, constant) = atom.as_linear()?;
        Some(how.holds(&sum.value(|it| self.numbers.get(it).cloned())?, &constant))
    }

    /// The condition that a state has these values.
    pub fn condition(&self, formula: &mut Formula) -> Result<NodeId, String> {
        let mut parts = Vec::new();
        for (name, truth) in &self.labels {
            let label = formula.add_atom(Atom::Label(name.clone()));
            parts.push(formula.signed(label, *truth));
        }
        for (variable, value) in &self.numbers {
            let summand = [(variable.clone(), Rational::ONE)];
            let is_equal = formula.add_linear(summand, Comparison::Equal, value);
            let fault = || format!("`{}` cannot take its value", abridged(&variable.name));
            parts
                .push((is_equal.filter(|_| variable.is_real || value.is_int())).ok_or_else(fault)?);
        }
        Ok(formula.all(parts))
    }
}

impl Environment {
    /// That the rules let the first step have these values, or else the step after this one.
    ///
    /// A rule has all its present inputs in the valuation, or none. So the others can keep the values
    /// that they have in any successor, and their rules need no look.
    pub fn allows(
        &self,
        valuation: &Valuation,
        is_first: bool,
        formula: &mut Formula,
    ) -> Result<NodeId, String> {
        if let Some(name) = valuation.names().find(|it| !self.inputs.contains(*it)) {
            return Err(format!("`{}` is no input here", abridged(name)));
        }
        let mut conditions = Vec::new();
        for rule in &self.rules {
            let present = formula.present_atoms(rule.allowed);
            let mut names = present.iter().flat_map(|atom| atom.names());
            if !names.any(|name| valuation.names().any(|own| own == name)) {
                continue;
            } else if present.iter().any(|it| valuation.decide(it).is_none()) {
                return Err(format!("a move leaves an input of {} open", rule.source));
            }
            let mut later = FxHashMap::default();
            for id in formula.used_by(&[rule.allowed]) {
                let before = |formula: &mut Formula, id| match is_first {
                    true => formula.constant(false),
                    false => id,
                };
                let own = match *formula.node(id) {
                    Node::Previous(body) => before(formula, body),
                    Node::Since(hold, goal) => {
                        let held = [later[&hold], before(formula, id)];
                        let held = formula.all(held);
                        formula.any([later[&goal], held])
                    }
                    // Only those of the present are used.
                    Node::Atom(atom) => {
                        formula.constant(valuation.decide(formula.atom(atom)) == Some(true))
                    }
                    ref node => formula.folded(node.map(|it| later[&it])),
                };
                later.insert(id, own);
            }
            conditions.push(later[&rule.allowed]);
        }
        Ok(formula.all(conditions))
    }

    /// That a successor has these values and meets `rest`, if the rules allow them.
    fn step(
        &self,
        valuation: &Valuation,
        rest: NodeId,
        formula: &mut Formula,
    ) -> Result<NodeId, String> {
        let (allowed, condition) = (
            self.allows(valuation, false, formula)?,
            valuation.condition(formula)?,
        );
        let next = Path::Next(formula.all([condition, rest]));
        let possible = formula.possible(next);
        Ok(formula.implication(allowed, possible))
    }

    /// That each state has a successor with these values, if the rules allow them.
    pub fn offer(&self, valuation: &Valuation, formula: &mut Formula) -> Result<NodeId, String> {
        let end = formula.constant(true);
        let offered = self.step(valuation, end, formula)?;
        Ok(formula.certain(Path::Globally(offered, Steps::UNBOUNDED)))
    }

    /// Adds the facts of these moves, each as a node of its own.
    pub fn facts(&self, moves: &Moves, formula: &mut Formula) -> Result<Vec<NodeId>, String> {
        let allowed = self.allows(&moves.first, true, formula)?;
        let first = moves.first.condition(formula)?;
        let mut facts = vec![formula.implication(allowed, first)];
        for valuation in &moves.later {
            facts.push(self.offer(valuation, formula)?);
        }
        for script in &moves.scripts {
            let end = formula.constant(true);
            let mut steps = script.iter().rev();
            facts.push(steps.try_fold(end, |rest, it| self.step(it, rest, formula))?);
        }
        Ok(facts)
    }
}

impl Formula {
    /// The formula with no inputs that has these conjuncts and moves, or why the moves are none.
    ///
    /// Other initial states may be among those kept, so `"init"` becomes a label of which only the
    /// start is known. A nested filter also speaks of states that are cut off, so its conjunct goes.
    #[doc(hidden)]
    pub fn against(&self, conjuncts: &[NodeId], moves: &Moves) -> Result<Self, String> {
        let environment = self.environment().ok_or("no inputs are named here")?;
        let mut table = self.clone().without_inputs();
        let mut kept = environment.facts(moves, &mut table)?;
        let mut has_filter = vec![false; self.node_count()];
        for id in self.used_by(conjuncts) {
            let is_filter = |it: NodeId| matches!(self.node(it), Node::Everywhere(_));
            let mut operands = self.node(id).operands();
            has_filter[id.index()] = operands.any(|it| is_filter(it) || has_filter[it.index()]);
        }
        kept.extend(conjuncts.iter().filter(|it| !has_filter[it.index()]));
        // No label of a file holds a control character.
        let start = Atom::Label("\0start".into());
        if self.mentions(conjuncts, &Atom::Initial) {
            kept.push(table.add_atom(start.clone()));
        }
        Ok(table.extract(&kept, &[], |to, atom| match atom {
            Atom::Initial => to.add_atom(start.clone()),
            _ => to.add_atom(atom.clone()),
        }))
    }
}
