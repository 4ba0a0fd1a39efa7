//! The lemmas that are cheap to list: those of three sums that add up to 0, as `x`, `y` and `x-y` do.

use std::collections::BTreeSet;

use dashu_base::Abs;
use dashu_int::IBig;
use pctl_ast::Rational;
use pctl_ast::linear::Sum;
use pctl_ast::normal::Threshold;
use rustc_hash::{FxHashMap, FxHashSet};

use super::simplex::{Bound, Conflict, Near, Simplex};

/// The most lemmas. Each makes every state of a search dearer.
const MAX_LEMMAS: usize = 1500;

/// The most pairs of sums, and triples of thresholds, that are looked at.
const MAX_TRIALS: usize = 20_000;

/// `cuts` has the thresholds of each unknown.
pub fn triangles(simplex: &Simplex, cuts: &[BTreeSet<Threshold>]) -> Vec<([Bound; 3], Conflict)> {
    let (mut users, mut seen) = (
        FxHashMap::<_, Vec<(usize, &IBig)>>::default(),
        FxHashSet::default(),
    );
    let (mut found, mut trials) = (Vec::new(), 0);
    let is_compared = |it: &(usize, &Sum)| !cuts[it.0].is_empty();
    for (first, sum) in simplex.sums.iter().enumerate().filter(is_compared) {
        for (variable, factor) in sum.0.iter() {
            let earlier = users.entry(variable).or_default();
            for &(second, other) in earlier.iter() {
                trials += sum.0.len();
                if trials > MAX_TRIALS || found.len() > MAX_LEMMAS {
                    found.truncate(MAX_LEMMAS);
                    return found;
                }
                let times = -Rational::from_parts_signed(factor.clone(), other.clone());
                let own = sum.0.iter().map(|it| (it.0.clone(), it.1.clone().into()));
                let rest = simplex.sums[second].0.iter();
                let rest = own.chain(rest.map(|it| (it.0.clone(), &times * &it.1)));
                if let Some((rest, unit)) = Sum::primitive(rest)
                    && let Some(third) = simplex.find(&rest)
                    && seen.insert(BTreeSet::from([first, second, third]))
                {
                    for sign in [Rational::ONE, Rational::NEG_ONE] {
                        let sides = [(second, &times * &sign), (third, -&unit * &sign)];
                        let [second, third] = sides;
                        found.extend(lemmas(
                            simplex,
                            cuts,
                            [(first, sign), second, third],
                            &mut trials,
                        ));
                    }
                }
            }
            earlier.push((first, factor));
        }
    }
    found
}

/// With these factors the unknowns add up to 0. For bounds on the first two, the weakest bound on the
/// third that clashes with them, unless a weaker bound on the second will do.
fn lemmas(
    simplex: &Simplex,
    cuts: &[BTreeSet<Threshold>],
    sides: [(usize, Rational); 3],
    trials: &mut usize,
) -> Vec<([Bound; 3], Conflict)> {
    // Each side's bounds with what they add, the weakest first.
    let [firsts, seconds, thirds] = sides.each_ref().map(|(unknown, factor)| {
        let mut bounds = Vec::from_iter(cuts[*unknown].iter().map(|least| {
            let bound = Bound {
                unknown: *unknown,
                least: least.clone(),
                is_met: *factor > Rational::ZERO,
            };
            let mut share = Near::default();
            share.add_scaled(factor, &simplex.limit(&bound));
            (share, bound)
        }));
        bounds.sort_by(|a, b| a.0.cmp(&b.0));
        bounds
    });
    let weights = sides.map(|(_, factor)| factor.abs());
    let mut found = Vec::new();
    for first in &firsts {
        let mut weakest = thirds.len();
        for second in seconds.iter().take(MAX_TRIALS.saturating_sub(*trials)) {
            *trials += 1;
            let room = Near(-&first.0.0 - &second.0.0, -&first.0.1 - &second.0.1);
            let at = thirds.partition_point(|third| third.0 <= room);
            if std::mem::replace(&mut weakest, at) > at {
                let bounds = [first, second, &thirds[at]].map(|it| it.1.clone());
                found.push((bounds, weights.iter().cloned().enumerate().collect()));
            }
        }
    }
    found
}
