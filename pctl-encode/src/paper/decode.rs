//! Reads a chain out of a solution.

use indexmap::IndexSet;
use pctl_ast::Stopped;
use pctl_ast::normal::{Threshold, simplest_real};
use pctl_chain::{InvalidChain, SimpleChain, State};
use pctl_constraints::builder::Fun;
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
    labels: Vec<(String, PerState)>,
    /// Per variable `x`, whether `x ≥ c`, by rising `c`.
    variables: Vec<(String, Vec<(i64, PerState)>)>,
    reals: Vec<(String, Vec<(Threshold, PerState)>)>,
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
            labels: Vec::new(),
            variables: Vec::new(),
            reals: Vec::new(),
        };
        for (&label, &f) in &atoms.labels {
            decoder.labels.push((label.into(), truth(f)?));
        }
        for (&variable, ladder) in &atoms.variables {
            let ladder = ladder.iter().map(|(&cut, &f)| Ok((cut, truth(f)?)));
            let ladder = ladder.collect::<Result<_, Stopped>>()?;
            decoder.variables.push((variable.into(), ladder));
        }
        for (&variable, ladder) in &atoms.reals {
            let ladder = ladder.iter().map(|(cut, &f)| Ok((cut.clone(), truth(f)?)));
            let ladder = ladder.collect::<Result<_, Stopped>>()?;
            decoder.reals.push((variable.into(), ladder));
        }
        Ok(decoder)
    }

    /// Numbers the states breadth first, which leaves out the unreachable ones.
    pub fn decode(&self, solution: &Assignment) -> Result<SimpleChain, InvalidSolution> {
        let mut found = IndexSet::from([0]);
        let mut states = Vec::new();
        while let Some(&s) = found.get_index(states.len()) {
            let mut number = |targets: &PerState| {
                let target = only_true(targets, solution).ok_or(InvalidSolution::Successor)?;
                Ok::<_, InvalidSolution>(found.insert_full(target).0)
            };
            let (left, right) = (number(&self.left[s])?, number(&self.right[s])?);
            states.push(if solution.holds(self.real[s]) {
                self.label(State::real(left, right), s, solution)
            } else {
                State::hidden(left, right)
            });
        }
        Ok(SimpleChain::new(0, states)?)
    }

    fn label(&self, mut state: State, s: usize, solution: &Assignment) -> State {
        for (label, truth) in &self.labels {
            if solution.holds(truth[s]) {
                state.labels.insert(label.clone());
            }
        }
        for (variable, ladder) in &self.variables {
            // Of the values that the comparisons allow, the one nearest to 0.
            let mut value = 0;
            for (cut, at_least) in ladder {
                value = if solution.holds(at_least[s]) {
                    value.max(*cut)
                } else {
                    value.min(cut.saturating_sub(1))
                };
            }
            state.values.insert(variable.clone(), value);
        }
        for (variable, ladder) in &self.reals {
            let bounds = ladder
                .iter()
                .map(|(cut, meets)| (cut, solution.holds(meets[s])));
            state.reals.insert(variable.clone(), simplest_real(bounds));
        }
        state
    }
}

fn only_true(literals: &[Literal], solution: &Assignment) -> Option<usize> {
    let mut holding = (0..literals.len()).filter(|&index| solution.holds(literals[index]));
    holding.next().filter(|_| holding.next().is_none())
}
