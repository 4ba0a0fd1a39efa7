//! What an elimination did, from which its certificate is written if one is wanted.

use pctl_ast::Rational;
use pctl_ast::normal::{PathId, TermId};

use super::demands::Chance;
use super::goal::{Goal, Goals};
use crate::unroll::Terms;

#[derive(Debug)]
pub struct Trace {
    pub terms: Terms,
    pub inferences: Vec<Inference>,
}

/// The reason for some clauses. It rests on earlier inferences only.
#[derive(Debug)]
pub enum Inference {
    /// A bound or a run goal was unrolled by a step.
    Unrolled(Goal),
    /// The same for what a bound says of its own state only.
    Unfolded(TermId),
    /// This filter persists.
    Filter(TermId),
    /// The first bound implies the second.
    Ordered(TermId, TermId),
    /// The clauses rule these goals out.
    Impossible(Goals),
    /// Each of these forces its run on to one of them.
    Stuck(Vec<Goals>),
    /// A run satisfies this path only where its probability is positive.
    Typical(PathId),
    /// No run from a state with these terms satisfies the path, so it has probability 0 there.
    Improbable(Goals, PathId),
    /// Each of these terms lasts, and comes with the claim that it is within reach. The path leads to
    /// where each holds or is not.
    Bottom(Vec<(TermId, TermId)>, PathId),
    /// If the initial state has the first term, it has the second: that each state with `"init"` does.
    Unique(TermId, TermId),
    Conflict(Conflict),
}

/// These chances cannot be met while all successors satisfy these terms.
#[derive(Debug)]
pub struct Conflict {
    pub chances: Vec<Chance>,
    pub of_all: Goals,
    pub shortage: Shortage,
}

/// What a conflict lacks.
#[derive(Debug)]
pub enum Shortage {
    /// A successor that meets this goal, as the only chance needs.
    Witness(Goal),
    /// Enough probability, as a weight for each chance shows. In each case, these paths fail.
    Mass {
        weights: Vec<Rational>,
        cases: Vec<Vec<PathId>>,
    },
}
