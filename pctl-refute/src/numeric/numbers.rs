//! From floating point to short fractions.

use dashu_base::BitTest;
use pctl_ast::{Rational, parse_rational};

/// The digits that a multiplier or a bound keeps.
const DIGITS: usize = 15;

/// A fraction near the number. With `seeks_short`, it is the one that a user's numbers would give,
/// if there is such a one: only that can prove a bound that is met exactly.
pub fn fraction(number: f64, seeks_short: bool) -> Rational {
    let is_near = |short: f64| (short - number).abs() <= 1e-11 * number.abs();
    if seeks_short {
        let short = format!("{number:.9e}");
        if short.parse().is_ok_and(is_near) {
            return decimal(&short);
        }
        if let Some((numerator, denominator)) = small_quotient(number.abs(), is_near) {
            let magnitude = Rational::from(numerator) / Rational::from(denominator);
            return if number < 0.0 { -magnitude } else { magnitude };
        }
    }
    decimal(&format!("{number:.*e}", DIGITS - 1))
}

/// The shortest decimal that is this float.
pub fn faithful(number: f64) -> Rational {
    decimal(&format!("{number:e}"))
}

/// The number if it is short, and otherwise a little more.
pub fn rounded_up(number: Rational) -> Rational {
    if number.denominator().bit_len() <= 56 {
        return number;
    }
    let near = number.to_f64().value();
    let above = fraction(near + 1e-14 * near.abs() + 1e-300, false);
    above.max(number)
}

fn decimal(text: &str) -> Rational {
    // What is not finite can be anything, as all multipliers are checked.
    parse_rational(text).unwrap_or(Rational::ZERO)
}

/// The first convergent of the continued fraction that is near enough, while they are small.
fn small_quotient(number: f64, is_near: impl Fn(f64) -> bool) -> Option<(u64, u64)> {
    let (mut earlier, mut last, mut rest) = ((0.0, 1.0), (1.0, 0.0), number);
    loop {
        let whole = rest.floor();
        let next = (whole * last.0 + earlier.0, whole * last.1 + earlier.1);
        (earlier, last) = (last, next);
        if !(last.0 * last.1 < 1e8 && last.1 < 1e8) {
            return None;
        }
        if is_near(last.0 / last.1) || is_near(-last.0 / last.1) {
            return Some((last.0 as u64, last.1 as u64));
        }
        rest = 1.0 / (rest - whole);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_numbers_come_back_from_floating_point() {
        for text in ["0", "1", "-0.0005", "1/3", "-22/7", "0.8106263123", "3e-20"] {
            let exact = parse_rational(text).unwrap();
            let noisy = exact.to_f64().value() * (1.0 + 1e-13);
            assert_eq!(fraction(noisy, true), exact);
        }
    }

    #[test]
    fn rounding_goes_up_and_stays_close() {
        let long = ["0.12345678901234567890123", "-0.99999999999999999999999"];
        for text in ["1/3e30", "-1/3e30"].into_iter().chain(long) {
            let exact = parse_rational(text).unwrap();
            let above = rounded_up(exact.clone());
            let error = ((&above - &exact) / &exact).to_f64().value();
            assert!(above >= exact && error.abs() < 1e-13, "{text}");
        }
    }
}
