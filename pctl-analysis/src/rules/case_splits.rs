//! Splits the models by which premises ever hold, where that gives better lower bounds.
//!
//! The cases form a list: the first premise holds somewhere; or it never does and the second holds
//! somewhere; and so on; or none ever holds. Every model falls into one of them.

use std::sync::Arc;

use super::occurrences::Occurrences;
use super::{WORTHWHILE_GAIN, premises};
use crate::problem::Requirements;
use crate::reasoner::{Conditions, Contradiction, Reasoner, Seeds};
use crate::{Case, Technique};

/// The cases that cover every model of the requirements: at least one.
pub fn split(
    reasoner: &mut Reasoner,
    requirements: &Arc<Requirements>,
    bound: usize,
) -> Result<Vec<Case>, Contradiction> {
    let (problem, limits) = (reasoner.problem, reasoner.limits);
    let premises = premises::all(problem, requirements);
    let initial = requirements.initial.iter().copied();
    let root: Seeds = initial.chain(problem.initial).collect();
    let mut never = Vec::new();
    let mut cases: Vec<Case> = Vec::new();
    // The best list so far: the number of `cases` in it, and its last case.
    let mut best: Option<(usize, Case)> = None;
    for round in 0.. {
        let counted = Occurrences::new(reasoner, &root, &premises)
            .and_then(|found| Ok((found.count(reasoner, &Conditions::default())?, found)));
        let (count, mut found) = match counted {
            Err(_) if !cases.is_empty() => return Ok(cases),
            counted => counted?,
        };
        let size_of = |case: &Case| case.size.states;
        let least = |cases: &[Case], last| cases.iter().map(size_of).fold(last, usize::min);
        let size = count.size.states;
        let improves = best.as_ref().is_none_or(|(kept, last)| {
            let gains = |case| size_of(case) >= size_of(last) + WORTHWHILE_GAIN;
            *kept == cases.len()
                || least(&cases, size) > least(&cases[..*kept], size_of(last))
                || cases[*kept..].iter().all(gains)
        });
        if improves {
            let last = Case::new(reasoner, requirements, count, &found.root, &never, bound);
            best = Some((cases.len(), last));
        }
        let enough = least(&cases, bound);
        if round == limits.max_splits || size > enough || !problem.uses(Technique::Cases) {
            break;
        }
        let settled = never.len();
        let next = premises::best(reasoner, &mut found, &premises, (size, enough), &mut never);
        if never.len() == settled {
            let Some((premise, count)) = next else {
                break;
            };
            let mut case = Case::new(reasoner, requirements, count, &found.root, &never, bound);
            case.premise = Some(premise.clone());
            cases.push(case);
            never.push(premises::negation(premise));
        }
        for clause in &never[settled..] {
            reasoner.state.add_clause(clause);
        }
    }
    let (kept, last) = best.expect("the first round is kept");
    cases.truncate(kept);
    cases.push(last);
    Ok(cases)
}
