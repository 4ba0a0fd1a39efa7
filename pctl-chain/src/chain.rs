//! Ordinary Markov chains with exact probabilities.

use std::collections::{BTreeMap, BTreeSet};

use pctl_ast::{Atom, Formula, Node, NodeId, Rational, Stop};

use crate::checker::misplaced_deadlock;
use crate::{CheckError, InvalidChain, State, check_roots};

/// The label behind [`Atom::Deadlock`].
pub const DEADLOCK_LABEL: &str = "deadlock";

/// A finite discrete-time Markov chain whose states carry labels and values.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Chain {
    /// Ascending.
    pub(crate) initial: Vec<usize>,
    pub(crate) rows: Vec<Vec<(usize, Rational)>>,
    pub(crate) numbers: Vec<usize>,
    pub(crate) labels: BTreeMap<String, BTreeSet<usize>>,
    pub(crate) values: BTreeMap<String, BTreeMap<usize, i64>>,
    pub(crate) reals: BTreeMap<String, BTreeMap<usize, Rational>>,
}

impl Chain {
    /// A chain without labels, from each state's successors and their probabilities.
    ///
    /// Repeated successors are added up. Every row must sum to exactly 1.
    pub fn new(
        initial: usize,
        mut rows: Vec<Vec<(usize, Rational)>>,
    ) -> Result<Self, InvalidChain> {
        let size = rows.len();
        if initial >= size {
            return Err(InvalidChain::Initial(initial));
        }
        for (state, row) in rows.iter_mut().enumerate() {
            let mut sum = Rational::ZERO;
            for (target, probability) in row.iter() {
                if *target >= size {
                    return Err(InvalidChain::Successor(state, *target));
                }
                if *probability < Rational::ZERO {
                    return Err(InvalidChain::Negative(state));
                }
                sum += probability;
            }
            if !sum.is_one() {
                return Err(InvalidChain::RowSum(state, sum));
            }
            row.retain(|(_, probability)| !probability.is_zero());
            merge_targets(row);
        }
        Ok(Self::from_valid_rows(initial, rows, (0..size).collect()))
    }

    pub(crate) fn from_valid_rows(
        initial: usize,
        rows: Vec<Vec<(usize, Rational)>>,
        numbers: Vec<usize>,
    ) -> Self {
        Self {
            initial: vec![initial],
            rows,
            numbers,
            labels: BTreeMap::new(),
            values: BTreeMap::new(),
            reals: BTreeMap::new(),
        }
    }

    /// Makes `label` hold in `state`.
    ///
    /// # Panics
    /// If there is no such state.
    pub fn add_label(&mut self, state: usize, label: &str) {
        assert!(state < self.size(), "there is no state {state}");
        self.labels.entry(label.into()).or_default().insert(state);
    }

    /// Makes `label` known, even if it holds nowhere.
    pub fn declare_label(&mut self, label: &str) {
        self.labels.entry(label.into()).or_default();
    }

    /// Makes `label` hold in these `states` only.
    ///
    /// # Panics
    /// If there is no such state.
    pub fn set_label(&mut self, label: &str, states: BTreeSet<usize>) {
        assert!(states.last() < Some(&self.size()), "there is no such state");
        self.labels.insert(label.into(), states);
    }

    /// Gives `variable` a value in `state`.
    ///
    /// # Panics
    /// If there is no such state.
    pub fn set_value(&mut self, state: usize, variable: &str, value: i64) {
        assert!(state < self.size(), "there is no state {state}");
        let values = self.values.entry(variable.into()).or_default();
        values.insert(state, value);
    }

    /// Gives a real `variable` a value in `state`.
    ///
    /// # Panics
    /// If there is no such state.
    pub fn set_real(&mut self, state: usize, variable: &str, value: Rational) {
        assert!(state < self.size(), "there is no state {state}");
        let values = self.reals.entry(variable.into()).or_default();
        values.insert(state, value);
    }

    /// Gives `state` the labels and values of a state of a simple chain.
    pub fn add_facts(&mut self, state: usize, of: &State) {
        for label in &of.labels {
            self.add_label(state, label);
        }
        for (variable, value) in &of.values {
            self.set_value(state, variable, *value);
        }
        for (variable, value) in &of.reals {
            self.set_real(state, variable, value.clone());
        }
    }

    /// A real state of a simple chain, with the labels and values of `state`.
    pub(crate) fn as_state(&self, state: usize, left: usize, right: usize) -> State {
        let mut copy = State::real(left, right);
        copy.labels.extend(self.labels(state).map(String::from));
        for (variable, value) in self.values(state) {
            copy.values.insert(variable.into(), value);
        }
        for (variable, value) in self.reals(state) {
            copy.reals.insert(variable.into(), value.clone());
        }
        copy
    }

    /// The value that an integer or a real variable has in `state`.
    pub fn value(&self, variable: &str, state: usize) -> Option<Rational> {
        let whole = || Some((*self.values.get(variable)?.get(&state)?).into());
        whole().or_else(|| self.reals.get(variable)?.get(&state).cloned())
    }

    /// Whether the variable has a value in any state.
    pub fn has_values(&self, variable: &str) -> bool {
        self.values.contains_key(variable) || self.reals.contains_key(variable)
    }

    /// The truth of a comparison in each state that gives its variable a value, of either type.
    pub fn compare(&self, atom: &Atom) -> Vec<(usize, bool)> {
        let Some((variable, comparison, constant)) = atom.comparison() else {
            return Vec::new();
        };
        let judge = |state: &usize, value: &Rational| (*state, comparison.holds(value, &constant));
        let wholes = self.values.get(variable).into_iter().flatten();
        let reals = self.reals.get(variable).into_iter().flatten();
        (wholes.map(|(state, value)| judge(state, &(*value).into())))
            .chain(reals.map(|(state, value)| judge(state, value)))
            .collect()
    }

    /// The number of states.
    pub fn size(&self) -> usize {
        self.rows.len()
    }

    /// The index of the initial state, or of the first of several.
    pub fn initial(&self) -> usize {
        self.initial[0]
    }

    /// The initial states, in ascending order. An imported chain, or a model with inputs, may have several.
    pub fn initial_states(&self) -> &[usize] {
        &self.initial
    }

    /// The successors of `state` in ascending order, each with its positive probability.
    pub fn successors(&self, state: usize) -> &[(usize, Rational)] {
        &self.rows[state]
    }

    /// The index that `state` had before hidden states were eliminated.
    pub fn number(&self, state: usize) -> usize {
        self.numbers[state]
    }

    /// The same chain, in which each state's [`Chain::number`] is its index.
    pub fn renumbered(mut self) -> Self {
        self.numbers = (0..self.size()).collect();
        self
    }

    /// The labels that hold in `state`, sorted.
    pub fn labels(&self, state: usize) -> impl Iterator<Item = &str> {
        let labels = self.labels.iter();
        labels.filter_map(move |(label, states)| states.contains(&state).then_some(label.as_str()))
    }

    /// Each known label, with the states in which it holds.
    pub fn labelling(&self) -> &BTreeMap<String, BTreeSet<usize>> {
        &self.labels
    }

    /// The integer and the real variables that have a value in any state.
    pub fn variables(&self) -> BTreeSet<&str> {
        let names = self.values.keys().chain(self.reals.keys());
        names.map(String::as_str).collect()
    }

    /// Whether any state gives the variable a value of the real type.
    pub fn is_real(&self, variable: &str) -> bool {
        self.reals.contains_key(variable)
    }

    /// The integer variables that have a value in `state`, sorted.
    pub fn values(&self, state: usize) -> impl Iterator<Item = (&str, i64)> {
        let variables = self.values.iter();
        variables.filter_map(move |(name, values)| Some((name.as_str(), *values.get(&state)?)))
    }

    /// The real variables that have a value in `state`, sorted.
    pub fn reals(&self, state: usize) -> impl Iterator<Item = (&str, &Rational)> {
        let variables = self.reals.iter();
        variables.filter_map(move |(name, values)| Some((name.as_str(), values.get(&state)?)))
    }

    /// The labels of `state`, with `send2` before `send10`, and then its values as `x=3`.
    pub fn facts(&self, state: usize) -> Vec<String> {
        self.as_state(state, 0, 0).facts()
    }

    /// Whether this chain is a model of `formula` from each initial state, decided exactly.
    ///
    /// A chain in which a state that moves on is labelled `deadlock` is no model of a formula that
    /// uses this atom.
    pub fn satisfies(&self, formula: &Formula, stop: &Stop) -> Result<bool, CheckError> {
        let is_deadlock = |atom| *formula.atom(atom) == Atom::Deadlock;
        if misplaced_deadlock(self).is_some() && formula.atoms().into_iter().any(is_deadlock) {
            return Ok(false);
        }
        let evaluation = check_roots(self, formula, &[formula.root()], stop)?;
        Ok((self.initial.iter()).all(|state| evaluation.holds(formula.root(), *state)))
    }

    /// The labels below `roots` that this chain neither uses nor declares. They hold nowhere.
    pub fn unknown_labels<'a>(&self, formula: &'a Formula, roots: &[NodeId]) -> Vec<&'a str> {
        let mut unknown = Vec::new();
        for id in formula.used_by(roots) {
            if let Node::Atom(atom) = formula.node(id)
                && let Atom::Label(label) = formula.atom(*atom)
                && !self.labels.contains_key(label)
            {
                unknown.push(label.as_str());
            }
        }
        unknown
    }

    /// Whether the sole successor of `state` is itself.
    pub fn is_absorbing(&self, state: usize) -> bool {
        matches!(self.successors(state), [(target, _)] if *target == state)
    }
}

/// Sorts a row by target and adds up the entries that share one.
pub(crate) fn merge_targets(row: &mut Vec<(usize, Rational)>) {
    row.sort_by_key(|(target, _)| *target);
    row.dedup_by(|later, earlier| {
        let same = later.0 == earlier.0;
        if same {
            earlier.1 += &later.1;
        }
        same
    });
}
