//! What an engine is given, and what it can report.

use std::sync::OnceLock;

use pctl_analysis::{Analysis, Contradiction};
use pctl_ast::normal::NormalForm;
use pctl_ast::{Formula, Stop};
use pctl_encode::lazy::Complete;
use pctl_model::SimpleChain;
use pctl_refute::Refuted;

use super::engines::{Exhausted, Unsolvable};
use super::halt::Halt;
use crate::{Options, Statistics};

/// One method of answering the question, which can be put aside and taken up again.
pub trait Engine<'a> {
    /// Does a slice of work, and adds what that cost to `cost`.
    fn step(&mut self, open: &OpenSizes, cost: &mut Statistics) -> Result<Report<'a>, Halt>;
}

/// The result of a slice. It is an engine's only way to change what is known.
pub enum Report<'a> {
    Nothing,
    /// Nothing, and no more turns are wanted.
    Finished,
    /// A candidate that must pass the exact checker, or else there is a fault.
    Model(SimpleChain),
    /// A candidate that may well not.
    Guess(SimpleChain),
    LowerBound(LowerBound<'a>),
    Refutation(Refutation<'a>),
}

/// Each reason is a value that only the code which proves it can make. An encoding that leaves
/// models out ends in an `Exhausted<Shape>`, for which there is no place here.
pub enum LowerBound<'a> {
    /// The rules have counted the states of each case.
    Counted(&'a Analysis),
    /// A case has no smallest model of one size.
    Exhausted(Exhausted<Complete>),
    /// The paper's reduction has no solution up to a size.
    Unsolvable(Unsolvable),
}

/// Why there is no finite model. Only the crates that prove it can make these.
pub enum Refutation<'a> {
    Propagated(&'a Contradiction),
    Eliminated(Refuted),
}

/// What all engines of a search read.
pub struct Context {
    pub formula: Formula,
    pub options: Options,
    /// Fires at the timeout too, and when the search is over.
    pub stop: Stop,
    /// The formula as translated, and its analysis.
    pub prepared: OnceLock<(NormalForm, Analysis)>,
}

/// The sizes at which a model would be news.
#[derive(Debug, Clone)]
pub struct OpenSizes {
    /// For each case, the least size that is not ruled out.
    pub least: Vec<usize>,
    /// The bound, or one less than the size of the best model.
    pub most: usize,
    pub has_model: bool,
}

impl Context {
    pub fn prepared(&self) -> &(NormalForm, Analysis) {
        self.prepared.get().expect("the analysis goes first")
    }
}

impl OpenSizes {
    /// The first of the cases that may have the smallest models, unless no size is open.
    pub fn least_case(&self) -> Option<usize> {
        let least = (0..self.least.len()).min_by_key(|&case| self.least[case]);
        least.filter(|&case| self.least[case] <= self.most)
    }
}
