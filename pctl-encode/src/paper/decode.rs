//! Reads a chain out of a solution.

use indexmap::IndexSet;
use itertools::Itertools;
use pctl_analysis::problem::{bare_state, label};
use pctl_ast::Stopped;
use pctl_ast::normal::Proposition;
use pctl_chain::{InvalidChain, SimpleChain};
use pctl_constraints::internal::builder::Fun;
use pctl_constraints::{Assignment, Literal};

use super::atoms::Atoms;
use super::model::Model;

/// Why an assignment cannot be a solution of the reduction.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidSolution {
    /// A coin toss leads to no state, or to several.
    #[error("a coin toss does not lead to exactly one state")]
    Successor,
    /// The states form no simple chain.
    #[error(transparent)]
    Chain(#[from] InvalidChain),
}

/// One literal for each state.
type PerState = Vec<Literal>;

/// Where a solution reports each part of the chain.
#[derive(Debug)]
pub(super) struct Decoder {
    real: PerState,
    left: Vec<PerState>,
    right: Vec<PerState>,
    facts: Vec<(Proposition, PerState)>,
}

impl Decoder {
    pub fn observe(model: &Model, atoms: &Atoms) -> Result<Self, Stopped> {
        let truth = |f: Fun| model.each_state(|s| model.builder.observe(f.at(s)));
        let targets = |f: Fun| {
            let row = |&s| model.each_state(|t| model.builder.observe(f.at(s).equals(t)));
            model.states.iter().map(row).collect::<Result<_, _>>()
        };
        let mut decoder = Self {
            real: truth(model.exists)?,
            left: targets(model.left)?,
            right: targets(model.right)?,
            facts: Vec::new(),
        };
        for (&label, &f) in &atoms.labels {
            (decoder.facts).push((Proposition::Label(label.into()), truth(f)?));
        }
        for (&(is_real, name), ladder) in &atoms.variables {
            for (cut, &f) in ladder {
                let meets = truth(f)?;
                decoder.facts.push(if is_real {
                    (Proposition::Meets(name.into(), cut.clone()), meets)
                } else {
                    let below = i64::try_from(cut.value.numerator() - 1).unwrap_or(i64::MIN);
                    let misses = meets.into_iter().map(|literal| !literal).collect();
                    (Proposition::AtMost(name.into(), below), misses)
                });
            }
        }
        Ok(decoder)
    }

    /// Numbers the states breadth first, which leaves out the unreachable ones.
    pub fn decode<'a>(&'a self, solution: &Assignment) -> Result<SimpleChain, InvalidSolution> {
        let mut found = IndexSet::from([0]);
        let mut states = Vec::new();
        while let Some(&s) = found.get_index(states.len()) {
            let mut number = |targets: &PerState| {
                let holding = targets.iter().positions(|&it| solution.holds(it));
                let target = holding.exactly_one().or(Err(InvalidSolution::Successor))?;
                Ok::<_, InvalidSolution>(found.insert_full(target).0)
            };
            let (left, right) = (number(&self.left[s])?, number(&self.right[s])?);
            let mut state = bare_state(solution.holds(self.real[s]), [left, right]);
            if state.real {
                let holds = |(fact, at): &'a (_, PerState)| (fact, solution.holds(at[s]));
                label(&mut state, self.facts.iter().map(holds));
            }
            states.push(state);
        }
        Ok(SimpleChain::new(0, states)?)
    }
}
