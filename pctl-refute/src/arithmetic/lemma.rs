//! What arithmetic rules out in any state, and why.

use pctl_ast::Rational;
use pctl_ast::linear::Sum;
use pctl_ast::normal::Threshold;

use super::simplex::{Bound, Conflict, Simplex};

/// That a sum meets a threshold, or that it misses it.
#[derive(Clone)]
pub struct Fact {
    pub sum: Sum,
    pub least: Threshold,
    pub is_met: bool,
}

/// Facts that do not hold together.
#[derive(Clone)]
pub enum Inference {
    /// With these weights they add up to a contradiction.
    Farkas(Vec<(Rational, Fact)>),
    /// Earlier inferences rule out both cases of a split on an integer.
    Split(Vec<Fact>),
}

/// Facts that do not hold together, since some inference of `proof` has no others.
pub struct Lemma {
    pub facts: Vec<Fact>,
    pub proof: Vec<Inference>,
}

impl Simplex {
    pub fn fact(&self, bound: &Bound) -> Fact {
        Fact {
            sum: self.sums[bound.unknown].clone(),
            least: bound.least.clone(),
            is_met: bound.is_met,
        }
    }

    /// The positions that a conflict has, and its inference.
    pub fn farkas(&self, bounds: &[Bound], conflict: Conflict) -> (Vec<usize>, Inference) {
        let weighted = |(at, weight): (usize, _)| (at, (weight, self.fact(&bounds[at])));
        let (positions, facts) = conflict.into_iter().map(weighted).unzip();
        (positions, Inference::Farkas(facts))
    }
}
