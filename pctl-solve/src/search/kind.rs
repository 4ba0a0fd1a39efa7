//! What differs between the searches for the two kinds of chain.
//!
//! Each has its own type of lower bound, so a count of tosses can never rule out an ordinary chain.

use pctl_analysis::{Analysis, RealStates};
use pctl_ast::{Formula, Stop};
use pctl_encode::lazy::Complete;
use pctl_model::{Chain, CheckError, SimpleChain};

use super::engine::{Context, OpenSizes};
use super::engines::{Exhausted, Transferred, Unsolvable};
use super::log;
use super::portfolio::{self, Lane};
use super::translated::Projection;
use crate::{Outcome, Question};

pub trait Kind: Sized + 'static {
    type Model: Clone + Send + serde::Serialize;
    /// Each reason is a value that only the code which proves it can make.
    type LowerBound<'a>;

    /// The engines that start at once, and those that join them after a head start.
    fn first_lane(context: &Context) -> Lane<'_, Self>;
    /// Whether the second can start yet.
    fn has_second_lane(context: &Context) -> bool;
    fn second_lane(context: &Context) -> Lane<'_, Self>;

    fn size(model: &Self::Model) -> usize;
    fn tosses(model: &Self::Model) -> Option<&SimpleChain>;
    fn satisfies(model: &Self::Model, formula: &Formula, stop: &Stop) -> Result<bool, CheckError>;
    fn deliver(model: Self::Model, outcome: &mut Outcome);
    /// The chain as a model of this kind, unless that has more than `most` states.
    fn compile(chain: &Chain, most: usize) -> Option<Self::Model>;

    /// The model in the outcome of a search on a translation, as a candidate for the formula.
    fn project(outcome: &Outcome, projection: &Projection) -> Option<Self::Model>;

    /// Whichever of these is of this kind.
    fn either(simple: Option<SimpleChain>, ordinary: &Chain) -> Option<Self::Model>;

    /// Raises the least size of each case.
    fn raise(bound: Self::LowerBound<'_>, least: &mut Vec<usize>);
    /// `open` is what was open before.
    fn explain(bound: &Self::LowerBound<'_>, engine: &str, open: &OpenSizes) -> Vec<String>;
}

pub struct Simple;

/// An encoding that leaves models out ends in an `Exhausted<Shape>`, which has no place here.
pub enum SimpleBound<'a> {
    /// The rules have counted the states of each case.
    Counted(&'a Analysis),
    /// A case has no smallest model of one size.
    Exhausted(Exhausted<Complete>),
    /// The paper's reduction has no solution up to a size.
    Unsolvable(Unsolvable),
}

impl Kind for Simple {
    type Model = SimpleChain;
    type LowerBound<'a> = SimpleBound<'a>;

    fn first_lane(context: &Context) -> Lane<'_, Self> {
        portfolio::proving_simple(context)
    }

    fn has_second_lane(context: &Context) -> bool {
        context.analysis.get().is_some()
    }

    fn second_lane(context: &Context) -> Lane<'_, Self> {
        portfolio::finding_simple(context)
    }

    fn size(model: &SimpleChain) -> usize {
        model.size()
    }

    fn tosses(model: &SimpleChain) -> Option<&SimpleChain> {
        Some(model)
    }

    fn satisfies(model: &SimpleChain, formula: &Formula, stop: &Stop) -> Result<bool, CheckError> {
        model.satisfies(formula, stop)
    }

    fn deliver(model: SimpleChain, outcome: &mut Outcome) {
        outcome.model = Some(model);
    }

    fn compile(chain: &Chain, most: usize) -> Option<SimpleChain> {
        chain.to_simple(most)
    }

    fn project(outcome: &Outcome, projection: &Projection) -> Option<SimpleChain> {
        projection.simple(outcome.model.as_ref()?)
    }

    fn either(simple: Option<SimpleChain>, _: &Chain) -> Option<SimpleChain> {
        simple
    }

    fn raise(bound: SimpleBound, least: &mut Vec<usize>) {
        match bound {
            SimpleBound::Counted(analysis) => {
                // Before the analysis there is one case, and what is ruled out holds for all.
                let floor = least.iter().copied().min().unwrap_or(1);
                *least = analysis.least_sizes();
                least
                    .iter_mut()
                    .for_each(|least| *least = floor.max(*least));
            }
            SimpleBound::Unsolvable(proof) => least.fill(proof.up_to() + 1),
            SimpleBound::Exhausted(proof) => {
                // It speaks of its own size alone, so it counts only where all below are ruled out.
                let shape = proof.shape();
                least[shape.case] += usize::from(least[shape.case] == shape.size);
            }
        }
    }

    fn explain(bound: &SimpleBound, engine: &str, open: &OpenSizes) -> Vec<String> {
        let text = match bound {
            SimpleBound::Counted(analysis) => return log::counts(analysis, |case| &case.size),
            SimpleBound::Exhausted(proof) => {
                let (shape, has_cases) = (proof.shape(), open.least.len() > 1);
                let case = has_cases.then(|| format!(" in case {}", shape.case + 1));
                let (size, case) = (log::states(shape.size), case.unwrap_or_default());
                format!("{size}{case}, by exhaustive search")
            }
            SimpleBound::Unsolvable(proof) => format!("up to {}", log::states(proof.up_to())),
        };
        vec![format!("{engine}: ruled out {text}")]
    }
}

pub struct Ordinary;

pub enum OrdinaryBound<'a> {
    /// The rules that know nothing of tosses have counted the real states.
    Counted(RealStates<'a>),
    /// A smaller chain would compile to a simple one of a size that is ruled out.
    Transferred(Transferred),
}

impl Kind for Ordinary {
    type Model = Chain;
    type LowerBound<'a> = OrdinaryBound<'a>;

    fn first_lane(context: &Context) -> Lane<'_, Self> {
        portfolio::finding_ordinary(context)
    }

    fn has_second_lane(context: &Context) -> bool {
        context.question != Question::Refutation
    }

    fn second_lane(context: &Context) -> Lane<'_, Self> {
        portfolio::proving_ordinary(context)
    }

    fn size(model: &Chain) -> usize {
        model.size()
    }

    fn tosses(_: &Chain) -> Option<&SimpleChain> {
        None
    }

    fn satisfies(model: &Chain, formula: &Formula, stop: &Stop) -> Result<bool, CheckError> {
        model.satisfies(formula, stop)
    }

    fn deliver(model: Chain, outcome: &mut Outcome) {
        outcome.ordinary = Some(model);
    }

    fn compile(chain: &Chain, most: usize) -> Option<Chain> {
        (chain.size() <= most).then(|| chain.clone())
    }

    fn project(outcome: &Outcome, projection: &Projection) -> Option<Chain> {
        outcome.ordinary.as_ref().map(|it| projection.ordinary(it))
    }

    fn either(_: Option<SimpleChain>, ordinary: &Chain) -> Option<Chain> {
        Some(ordinary.clone())
    }

    fn raise(bound: OrdinaryBound, least: &mut Vec<usize>) {
        let size = match bound {
            OrdinaryBound::Counted(count) => count.least(),
            OrdinaryBound::Transferred(proof) => proof.least(),
        };
        least.iter_mut().for_each(|least| *least = size.max(*least));
    }

    fn explain(bound: &OrdinaryBound, engine: &str, _: &OpenSizes) -> Vec<String> {
        match bound {
            OrdinaryBound::Counted(count) => log::counts(count.analysis(), |case| &case.real),
            OrdinaryBound::Transferred(proof) => {
                let size = log::states(proof.least() - 1);
                vec![format!("{engine}: ruled out up to {size}, {proof}")]
            }
        }
    }
}
