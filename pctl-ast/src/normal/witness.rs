//! The value that a model gives a real variable.

use super::Threshold;
use crate::Rational;

/// A number that meets exactly the bounds that are marked `true`, if there is one. It is a decimal
/// with as few places as possible and then nearest to 0, unless only one number will do.
pub fn simplest_real<'a>(bounds: impl IntoIterator<Item = (&'a Threshold, bool)>) -> Rational {
    let (met, missed): (Vec<_>, Vec<_>) = bounds.into_iter().partition(|(_, met)| *met);
    let floor = met.into_iter().map(|(bound, _)| bound).max();
    let ceiling = missed.into_iter().map(|(bound, _)| bound).min();
    let is_high_enough = |value: &_| floor.is_none_or(|floor| floor.is_met_by(value));
    let is_low_enough = |value: &_| ceiling.is_none_or(|ceiling| !ceiling.is_met_by(value));
    let nearest = match (floor, ceiling) {
        (Some(floor), Some(ceiling)) if floor.value >= ceiling.value => return floor.value.clone(),
        (Some(floor), _) if !is_high_enough(&Rational::ZERO) => &floor.value,
        (_, Some(ceiling)) if !is_low_enough(&Rational::ZERO) => &ceiling.value,
        _ => return Rational::ZERO,
    };
    // The range has a width, so some grid is fine enough to have a point in it.
    let mut scale = Rational::ONE;
    loop {
        let below = (nearest * &scale).floor();
        let candidates = [0, 1, -1].map(|step| Rational::from(&below + step) / &scale);
        let fits = |value: &_| is_high_enough(value) && is_low_enough(value);
        if let Some(value) = candidates.into_iter().find(fits) {
            return value;
        }
        scale *= Rational::from(10);
    }
}
