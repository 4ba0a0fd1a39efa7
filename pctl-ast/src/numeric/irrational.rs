//! Powers and logarithms: exact where the result allows it, and else between close bounds.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{Function, Interval, Undefined};
use crate::Rational;
use crate::number::{MAX_BITS, bits, within_limit};

/// The binary places of a bound.
const PLACES: usize = 62;

/// Newton's method takes too long on higher roots.
const MAX_ROOT: usize = 32;

fn scaled_down(digits: impl Into<IBig>) -> Rational {
    Rational::from_parts(digits.into(), UBig::ONE << PLACES)
}

fn whole_power(base: &Rational, exponent: &IBig) -> Result<Rational, Undefined> {
    if base.is_zero() && *exponent < IBig::ZERO {
        return Err(Undefined::DivisionByZero);
    }
    let exponent = i32::try_from(exponent).map_err(|_| Undefined::TooLarge)?;
    let least_bits = (bits(base) - 1).saturating_mul(exponent.unsigned_abs() as usize);
    match least_bits <= MAX_BITS {
        true => Ok(within_limit(base.pow(exponent as isize))?),
        false => Err(Undefined::TooLarge),
    }
}

pub(super) fn power(base: &Rational, exponent: &Rational) -> Result<Interval, Undefined> {
    if exponent.is_int() {
        return whole_power(base, exponent.numerator()).map(Interval::from);
    }
    if *base < Rational::ZERO {
        let needs = "a power of a negative number needs a whole exponent";
        return Err(Undefined::Argument(needs));
    }
    let degree = usize::try_from(exponent.denominator()).ok();
    let degree = (degree.filter(|degree| *degree <= MAX_ROOT)).ok_or(Undefined::Inexact)?;
    let radicand = whole_power(base, exponent.numerator()).map_err(|why| match why {
        Undefined::TooLarge => Undefined::Inexact,
        other => other,
    })?;
    let parts = [&radicand.numerator().unsigned_abs(), radicand.denominator()];
    let [above, below] = parts.map(|part| part.nth_root(degree));
    let root = Rational::from_parts(above.into(), below);
    if root.pow(degree as isize) == radicand {
        return Ok(root.into());
    }
    let digits = ((parts[0] << (PLACES * degree)) / parts[1]).nth_root(degree);
    let [low, high] = [0u8, 1].map(|up| scaled_down(&digits + up));
    Ok(Interval::new(low, high))
}

pub(super) fn logarithm(number: &Rational, base: &Rational) -> Result<Interval, Undefined> {
    if *number <= Rational::ZERO || *base <= Rational::ZERO || base.is_one() {
        let needs = "`log` needs a positive number and a positive base other than 1";
        return Err(Undefined::Argument(needs));
    }
    let binary = |number: &Rational| {
        let parts = [&number.numerator().unsigned_abs(), number.denominator()];
        Interval::apply(Function::Subtract, &parts.map(binary_logarithm).each_ref())
    };
    let bounds = Interval::apply(Function::Divide, &[&binary(number)?, &binary(base)?])?;
    let [low, high] = bounds.ends();
    let whole = high.floor();
    if Rational::from(whole.clone()) >= *low && whole_power(base, &whole).as_ref() == Ok(number) {
        return Ok(Rational::from(whole).into());
    }
    Ok(bounds)
}

/// Squaring a number in `[1, 2)` doubles its logarithm, and so reveals the next binary place.
/// Rounding each square down gives a lower bound, and rounding it up an upper one.
fn binary_logarithm(number: &UBig) -> Interval {
    let whole = number.bit_len() - 1;
    let mantissa = u128::try_from((number << PLACES) >> whole).expect("it has 63 bits");
    if number.trailing_zeros() == Some(whole) {
        return Rational::from(whole).into();
    }
    let [low, high] = [0, 1].map(|up: u128| {
        let (mut rest, mut digits) = (mantissa + up, whole as u128);
        for _ in 0..PLACES {
            let digit = usize::from(rest * rest >= 2 << (2 * PLACES));
            rest = (rest * rest + up * ((1 << (PLACES + digit)) - 1)) >> (PLACES + digit);
            digits = 2 * digits + digit as u128;
        }
        scaled_down(digits + up)
    });
    Interval::new(low, high)
}
