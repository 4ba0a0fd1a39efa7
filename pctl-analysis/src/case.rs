//! What the analysis hands to the engines that try sizes.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use pctl_ast::normal::TermId;

use crate::hints::Samplers;
use crate::problem::{Problem, Requirements};
use crate::reasoner::{Condition, Reasoner};
use crate::rules::occurrences::StateCount;
use crate::rules::pins::{self, Pin};
use crate::rules::{Argument, AtLeast, lassos, recurrence};

/// A class of models, with what is true of all its members. Pin `i` is state `i`.
pub struct Case {
    pub requirements: Arc<Requirements>,
    /// The premise that holds somewhere, if the case is split off by one.
    pub(crate) premise: Option<Vec<TermId>>,
    /// Further disjunctions that hold in every real state.
    pub assumed: Vec<Box<[TermId]>>,
    /// The terms that hold in every real state.
    pub facts: FixedBitSet,
    /// Real states: at least one, unless the size is beyond the bound.
    pub pins: Vec<Pin>,
    /// No fact, but a guess.
    pub samplers: Samplers,
    /// Whether every state is real and has one successor.
    pub is_lasso: bool,
    /// Whether every state can be reached from every other.
    pub is_recurrent: bool,
    /// Whether state 0 is the initial state.
    pub starts_at_zero: bool,
    /// The least number of real states.
    pub real: AtLeast,
    /// The least number of hidden states.
    pub hidden: usize,
    /// The least number of states.
    pub size: AtLeast,
}

impl Case {
    /// The terms that hold in a state, if it is real.
    pub fn facts_of(&self, state: usize) -> &FixedBitSet {
        self.pins.get(state).map_or(&self.facts, |pin| &pin.facts)
    }

    /// The case that knows only that the initial state is real.
    pub(crate) fn unanalysed(problem: &Problem, requirements: Arc<Requirements>) -> Self {
        let mut facts = FixedBitSet::with_capacity(problem.term_count());
        facts.insert(TermId::TRUE.index());
        facts.extend(requirements.settled.iter().map(|term| term.index()));
        let pin = Pin {
            seeds: Vec::new(),
            facts: facts.clone(),
            may_be_initial: true,
            successors: [0].into_iter().collect(),
            needed: Vec::new(),
        };
        Self {
            is_lasso: lassos::suffice(problem, &requirements),
            is_recurrent: false,
            samplers: Samplers::default(),
            requirements,
            premise: None,
            assumed: Vec::new(),
            facts,
            pins: vec![pin],
            starts_at_zero: true,
            real: AtLeast::new(1, Argument::Trivial),
            hidden: 0,
            size: AtLeast::new(1, Argument::Trivial),
        }
    }

    pub(crate) fn new(
        reasoner: &mut Reasoner,
        requirements: &Arc<Requirements>,
        count: StateCount,
        root: &Condition,
        assumed: &[Box<[TermId]>],
        bound: usize,
    ) -> Self {
        let problem = reasoner.problem;
        let is_recurrent = recurrence::is_strongly_connected(problem, root);
        let pinned = (count.size.states <= bound).then_some(&count.pins[..]);
        let pinned = pinned.unwrap_or_default();
        let pins = pins::describe(reasoner, pinned, count.row, root);
        let samplers = Samplers::guess(reasoner, pinned, &pins, root);
        let is_lasso = lassos::suffice(problem, requirements);
        let mut real = count.real;
        if is_lasso && let Some(more) = lassos::further_states(reasoner, &pins, is_recurrent) {
            real = real.plus(more);
        }
        Self {
            requirements: requirements.clone(),
            premise: None,
            assumed: assumed.to_vec(),
            facts: reasoner.state.all_that_hold().clone(),
            pins,
            samplers,
            is_lasso,
            is_recurrent,
            starts_at_zero: count.starts_at_root || is_recurrent,
            hidden: count.hidden,
            size: count.size.max(real.clone()),
            real,
        }
    }
}
