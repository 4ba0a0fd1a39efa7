//! Goes through a proof.

use std::collections::HashSet;

use indexmap::IndexMap;
use pctl_ast::limits::MAX_COMPUTED_BYTES;
use pctl_ast::{Formula, Stop, Stopped};
use rustc_hash::FxHashSet;

use crate::Certificate;
use crate::facts::Facts;
use crate::step::Step;
use crate::term::{Literal, Term};

/// Why a certificate was not accepted. That says nothing about the formula.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejected {
    /// The text names the term or step that fails, and the cause.
    #[error("{0}")]
    NoProof(String),
    /// The check did not get to the end.
    #[error(transparent)]
    Stopped(#[from] Stopped),
}

/// The error is the cause, in words.
pub type Checked<T = ()> = Result<T, String>;

pub fn require(condition: bool, otherwise: &str) -> Checked {
    if condition {
        Ok(())
    } else {
        Err(otherwise.into())
    }
}

/// A proof under way.
#[derive(Clone)]
pub struct Checker {
    /// Each with whether it is a state term. Names come from files, so the hash is the safe one.
    pub(crate) terms: IndexMap<Term, bool>,
    pub(crate) facts: Facts,
    pub stop: Stop,
    /// Whether the proof is about the unfolded chain. It is settled before the first term.
    pub is_unfolded: bool,
    pub(crate) is_lasso: bool,
    /// The names that have a meaning, and the terms below which all do.
    pub(crate) names: HashSet<String>,
    pub(crate) fixed: FxHashSet<usize>,
}

impl Certificate {
    /// Accepts only if this proves that no finite chain satisfies `formula`, with its inputs if it has any.
    pub fn verify(&self, formula: &Formula, stop: &Stop) -> Result<(), Rejected> {
        let Some(environment) = formula.environment() else {
            let needs_inputs = "it holds only with inputs, and none are named; see --inputs";
            require(self.moves.is_none(), needs_inputs).map_err(Rejected::NoProof)?;
            return self.refutes(formula, stop);
        };
        let mut conjuncts = formula.conjuncts(formula.root());
        conjuncts.extend(environment.rules.iter().map(|it| it.written));
        let closed = formula.against(&conjuncts, &self.moves.clone().unwrap_or_default());
        self.refutes(&closed.map_err(Rejected::NoProof)?, stop)
    }

    fn refutes(&self, formula: &Formula, stop: &Stop) -> Result<(), Rejected> {
        let mut checker = Checker::new(stop);
        checker.is_unfolded = self.steps.first() == Some(&Step::Unfolded);
        let at = |what: &str, index: usize, cause| match stop.check() {
            Ok(()) => Rejected::NoProof(format!("{what} {}: {cause}", index + 1)),
            Err(stopped) => stopped.into(),
        };
        for (index, term) in self.terms.iter().enumerate() {
            (checker.enter(index, term)).map_err(|cause| at("term", index, cause))?;
        }
        checker.suppose(formula).map_err(Rejected::NoProof)?;
        let mut copied = 0;
        for (index, step) in self.steps.iter().enumerate() {
            stop.check()?;
            let known = checker.terms.len();
            (checker.apply(step)).map_err(|cause| at("step", index, cause))?;
            // A short step can copy a long threshold into a new term.
            copied += checker.terms[known..]
                .keys()
                .map(threshold_bytes)
                .sum::<usize>();
            if copied > MAX_COMPUTED_BYTES {
                let limit = MAX_COMPUTED_BYTES >> 20;
                let cause =
                    format!("the numbers in unlisted terms exceed the limit of {limit} MiB");
                return Err(at("step", index, cause));
            }
        }
        let unfinished = "the steps do not rule out the initial state";
        require(checker.is_done(), unfinished).map_err(Rejected::NoProof)
    }
}

fn threshold_bytes(term: &Term) -> usize {
    match term {
        Term::Probability(_, threshold) => size_of_val(threshold.value.denominator().as_words()),
        _ => 0,
    }
}

impl Checker {
    pub fn new(stop: &Stop) -> Self {
        let mut checker = Self {
            terms: IndexMap::new(),
            facts: Facts::default(),
            stop: stop.clone(),
            is_unfolded: false,
            is_lasso: false,
            names: HashSet::new(),
            fixed: FxHashSet::default(),
        };
        checker.all([]);
        checker
    }

    pub fn apply(&mut self, step: &Step) -> Checked {
        let literals = Vec::from_iter(step.clone().literals_mut().into_iter().map(|it| *it));
        self.require_known(&literals)?;
        match *step {
            Step::Clause(ref clause) => self.clause(clause),
            Step::Shift(ref clause) => self.shift(clause),
            Step::Unfold(until) => self.unfold(until),
            Step::Within(narrow, wide) => self.within(narrow, wide),
            Step::Induct { invariant, until } => self.induct(invariant, until),
            Step::Keep { invariant, until } => self.keep(invariant, until),
            Step::Linger { invariant, until } => self.linger(invariant, until),
            Step::Finite(until) => self.finite(until),
            Step::Sure(event) => self.sure(event),
            Step::Mean(claim) => self.mean(claim),
            Step::Reach(invariant) => self.reach(invariant),
            Step::Unique(term) => self.unique(term),
            Step::Order(high, low) => self.order(high, low),
            Step::Deadlock(term) => self.deadlock(term),
            Step::Filter(filter) => self.filter(filter),
            Step::Weigh {
                ref guard,
                ref weights,
                ref cells,
            } => self.weigh(guard, weights, cells),
            Step::Table(ref table) => self.table(table),
            Step::Farkas(ref weights) => self.farkas(weights),
            Step::Unfolded => require(self.is_unfolded, "it is not the first step"),
            Step::Past(term) => self.past(term),
            Step::Lasso(formula) => self.lasso(formula),
            Step::Single(claim) => self.single(claim),
            Step::Settle(event) => self.settle(event),
            Step::Define(label, meaning) => self.define(label, meaning),
            Step::Memory {
                ref variable,
                ref first,
                ref rows,
            } => self.memory(variable, first, rows),
            Step::Progress {
                ref from,
                ref cube,
                ref to,
            } => self.progress(from, cube, to),
            Step::Follow { event, ref states } => self.follow(event, states),
        }
    }

    /// Whether the clause follows from the facts by unit propagation.
    pub fn follows(&mut self, clause: &[Literal]) -> bool {
        self.facts.imply(clause)
    }

    /// Every chain has an initial state, so there is no model if no state can be it.
    pub fn is_done(&mut self) -> bool {
        let initial = self.declare(Term::Initial);
        self.follows(&[!initial])
    }

    /// The facts, in the order in which they were added.
    pub fn facts(&self) -> &[Vec<Literal>] {
        self.facts.clauses()
    }

    /// The certificate of the steps that were applied.
    pub fn conclude(self, steps: Vec<Step>) -> Certificate {
        let terms = self.terms.into_keys().collect();
        Certificate {
            terms,
            steps,
            moves: None,
        }
    }

    pub(crate) fn require_fact(&mut self, clause: &[Literal], what: &str) -> Checked {
        match self.follows(clause) {
            true => Ok(()),
            false => Err(format!("it does not follow that {what}")),
        }
    }
}
