//! The sizes at which an instance is exported, and what is proved of each.

use pctl_solve::{ChainKind, Outcome, Status};

use crate::plan::Case;
use crate::{Minimum, Overrides};

/// The size for a formula with no model at all, whose bound may be far more than a script can hold.
const SIZE_OF_A_CONTRADICTION: usize = 8;

/// A size, and whether some model has at most that size.
pub(super) type Size = (usize, Option<bool>);

/// The minimum and one below, or the bound if no model is within it. What the family says picks the
/// sizes if the search could not, but only the search gives an answer.
pub(super) fn of(case: &Case, outcome: &Outcome, overrides: &Overrides) -> Vec<Size> {
    let (bound, (stated, _)) = (case.bound(), case.instance.expectation(outcome.chain));
    let sizes = match (stated, outcome.size(), outcome.status) {
        (Some(Minimum::Size(size)), ..) if size <= bound => vec![size - 1, size],
        (_, Some(size), _) => vec![size - 1, size],
        (None, _, Status::Unknown) => Vec::new(),
        (None, _, Status::Unsat) if overrides.bound.is_none() => {
            vec![bound.min(SIZE_OF_A_CONTRADICTION)]
        }
        _ => vec![bound],
    };
    // A script for ordinary chains admits irrational probabilities, which the search does not rule
    // out. One state has none.
    let ruled_out = match outcome.chain {
        ChainKind::Simple => outcome.no_model_up_to,
        _ => outcome.no_model_up_to.min(1),
    };
    let answer = |size: usize| match outcome.size() {
        Some(found) if found <= size => Some(true),
        _ => (outcome.status == Status::Unsat || size <= ruled_out).then_some(false),
    };
    let sizes = sizes.into_iter().filter(|size| *size > 0);
    sizes.map(|size| (size, answer(size))).collect()
}

/// Whether more time might have given a file or an answer more.
pub(super) fn are_short(case: &Case, sizes: &[Size]) -> bool {
    let mut answers = sizes.iter().map(|(_, answer)| answer);
    match case.configuration.chain_kind() {
        ChainKind::Simple => sizes.is_empty() || answers.any(Option::is_none),
        _ => answers.all(Option::is_none),
    }
}
