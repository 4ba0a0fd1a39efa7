//! "A value is the mean of two others", as clauses over ladders.

use pctl_ast::Rational;
use pctl_ast::normal::Threshold;

use super::Ladder;

/// What to do where the value that a successor needs falls between two rungs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Rounding {
    /// Ask for the rung below. This loses no model, and admits false claims.
    Down,
    /// Ask for the rung above. This loses models, and the claims that remain are justified.
    Up,
}

/// For each rung of a mean, pairs `[left, right]` of which one rung must be reached.
/// The number of rungs stands for one that is never reached.
pub type MeanTable = Vec<Vec<[usize; 2]>>;

pub fn table(mean: &Ladder, parts: &Ladder, rounding: Rounding) -> MeanTable {
    let row = |rung: &super::ladder::Rung| {
        // Claims of certainty are never recomputed, so they must not lift themselves round a cycle.
        let goal = if rounding == Rounding::Down || rung.claim == Threshold::CERTAIN {
            &rung.claim
        } else {
            &rung.denial
        };
        let sum = &goal.value + &goal.value;
        let mut pairs: Vec<[usize; 2]> = Vec::new();
        for left in 0..=parts.len() {
            let Some(right) = needed(parts, left, &sum, goal.strict, rounding) else {
                break;
            };
            // The same demand under a weaker premise says more.
            pairs.pop_if(|last| last[1] == right);
            pairs.push([left, right]);
        }
        pairs
    };
    mean.rungs.iter().map(row).collect()
}

/// The rung that the right part must reach if the left one misses the rung `missed`.
fn needed(
    parts: &Ladder,
    missed: usize,
    sum: &Rational,
    strict: bool,
    rounding: Rounding,
) -> Option<usize> {
    let (left, strict) = match rounding {
        Rounding::Down => match parts.rungs.get(missed) {
            Some(rung) => (&rung.denial.value, strict || !rung.denial.strict),
            None => (&Rational::ONE, strict),
        },
        Rounding::Up => match missed.checked_sub(1).map(|reached| &parts.rungs[reached]) {
            Some(rung) => (&rung.claim.value, strict && !rung.claim.strict),
            None => (&Rational::ZERO, strict),
        },
    };
    let rest = Threshold {
        value: sum - left,
        strict,
    };
    match rounding {
        _ if rest.is_met_by(&Rational::ZERO) => None,
        _ if !rest.is_met_by(&Rational::ONE) => Some(parts.len()),
        Rounding::Down => parts.implied_by(&rest).checked_sub(1),
        Rounding::Up => Some(parts.implying(&rest)),
    }
}

#[cfg(test)]
mod tests {
    use pctl_analysis::fractions::multiples_of;

    use super::super::ladder::Possible;
    use super::*;

    #[test]
    fn rounding_down_admits_every_true_mean_and_rounding_up_no_false_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let values: Vec<Rational> = multiples_of(12).collect();
        for _ in 0..40 {
            let both =
                |value: Rational| [Threshold::above(value.clone()), Threshold::at_least(value)];
            let inner = multiples_of(6)
                .filter(|value| !value.is_int())
                .flat_map(both);
            let ends = [Threshold::POSITIVE, Threshold::CERTAIN];
            let ladder = Ladder::new(
                &inner.filter(|_| random.bool()).chain(ends).collect(),
                Possible::Any,
            );
            let [down, up] = [Rounding::Down, Rounding::Up].map(|r| table(&ladder, &ladder, r));
            let reaches = |value, rung: usize| {
                ladder
                    .rungs
                    .get(rung)
                    .is_some_and(|r| r.claim.is_met_by(value))
            };
            for (left, right) in values
                .iter()
                .flat_map(|l| values.iter().map(move |r| (l, r)))
            {
                let admits = |row: &[[usize; 2]]| {
                    row.iter()
                        .all(|&[l, r]| reaches(left, l) || reaches(right, r))
                };
                for (index, rung) in ladder.rungs.iter().enumerate() {
                    let is_true = rung
                        .claim
                        .is_met_by(&((left + right) / Rational::from(2u8)));
                    assert!(admits(&up[index]) <= is_true && is_true <= admits(&down[index]));
                }
            }
        }
    }
}
