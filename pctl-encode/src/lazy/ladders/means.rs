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
        let is_claim = rounding == Rounding::Down || rung.claim == Threshold::CERTAIN;
        let mut sum = if is_claim { &rung.claim } else { &rung.denial }.clone();
        sum.value = &sum.value + &sum.value;
        let mut pairs: Vec<[usize; 2]> = Vec::new();
        for left in 0..=parts.len() {
            let Some(right) = needed(parts, left, &sum, rounding) else {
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
fn needed(parts: &Ladder, missed: usize, sum: &Threshold, rounding: Rounding) -> Option<usize> {
    let strict = sum.strict;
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
    let value = &sum.value - left;
    let rest = Threshold { value, strict };
    match rounding {
        _ if rest.is_met_by(&Rational::ZERO) => None,
        _ if !rest.is_met_by(&Rational::ONE) => Some(parts.len()),
        Rounding::Down => parts.implied_by(&rest).checked_sub(1),
        Rounding::Up => Some(parts.implying(&rest)),
    }
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;
    use pctl_analysis::fractions::multiples_of;

    use super::super::ladder::Possible;
    use super::*;

    #[test]
    fn rounding_down_admits_every_true_mean_and_rounding_up_no_false_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let values: Vec<Rational> = multiples_of(12).collect();
        for _ in 0..40 {
            let both = |it: Rational| [Threshold::above(it.clone()), Threshold::at_least(it)];
            let inner = multiples_of(6).filter(|value| !value.is_int());
            let drawn = inner.flat_map(both).filter(|_| random.bool());
            let ends = [Threshold::POSITIVE, Threshold::CERTAIN];
            let ladder = Ladder::new(&drawn.chain(ends).collect(), Possible::Any);
            let [down, up] = [Rounding::Down, Rounding::Up].map(|r| table(&ladder, &ladder, r));
            let meets = |v, at: usize| at < ladder.len() && ladder.rungs[at].claim.is_met_by(v);
            let means: Vec<_> = multiples_of(24).collect();
            for (left, right, rung) in iproduct!(0..=12, 0..=12, 0..ladder.len()) {
                let holds =
                    |&[l, r]: &[usize; 2]| meets(&values[left], l) || meets(&values[right], r);
                let is_true = meets(&means[left + right], rung);
                assert!(up[rung].iter().all(holds) <= is_true);
                assert!(is_true <= down[rung].iter().all(holds));
            }
        }
    }
}
