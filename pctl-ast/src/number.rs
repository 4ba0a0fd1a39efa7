//! Numbers, read exactly.

use dashu_base::{Abs, BitTest};
use dashu_int::{IBig, UBig};

use crate::Rational;
use crate::limits::MAX_DIGITS;
use crate::source::abridged;

/// Enough bits for every number of [`MAX_DIGITS`] digits.
pub(crate) const MAX_BITS: usize = MAX_DIGITS * 3322 / 1000 + 1;

/// Why text is not a number.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// This text is neither a decimal nor a fraction.
    #[error("`{0}` is not a number")]
    Malformed(String),
    /// The denominator is 0.
    #[error("division by zero")]
    DivisionByZero,
    /// The number has more than [`MAX_DIGITS`] digits when written as a fraction.
    #[error("the size of this number exceeds the limit of {MAX_DIGITS} digits")]
    TooLarge,
}

/// Reads a signed decimal such as `3`, `-.5` or `1e-3`, or a fraction such as `1/3`, exactly.
pub fn parse_rational(text: &str) -> Result<Rational, NumberError> {
    let signed = |part: &str| {
        let part = part.trim();
        let digits = part.strip_prefix(['-', '+']).unwrap_or(part);
        if digits.is_empty() || literal_length(digits.as_bytes()) != digits.len() {
            return Err(NumberError::Malformed(abridged(text)));
        }
        let value = parse_literal(digits)?;
        Ok(if part.starts_with('-') { -value } else { value })
    };
    match text.split_once('/') {
        Some((numerator, denominator)) => divide(&signed(numerator)?, &signed(denominator)?),
        None => signed(text),
    }
}

/// The length of the unsigned decimal at the start of `bytes`.
pub(crate) fn literal_length(bytes: &[u8]) -> usize {
    let digits_from = |start: usize| {
        let digits = bytes[start..].iter().take_while(|b| b.is_ascii_digit());
        start + digits.count()
    };
    let mut end = digits_from(0);
    if let [b'.', b'0'..=b'9', ..] = bytes[end..] {
        end = digits_from(end + 1);
    }
    match bytes[end..] {
        _ if end == 0 => 0,
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
            digits_from(end + 2)
        }
        _ => end,
    }
}

/// The value of a decimal that [`literal_length`] accepted.
pub(crate) fn parse_literal(text: &str) -> Result<Rational, NumberError> {
    if let Ok(small) = text.parse::<u64>() {
        return Ok(small.into());
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let digits = [whole, fraction].concat();
    let digits = digits.trim_start_matches('0');
    if digits.is_empty() {
        return Ok(Rational::ZERO);
    }
    let exponent: i32 = exponent.parse().map_err(|_| NumberError::TooLarge)?;
    let shift = i64::from(exponent) - fraction.len() as i64;
    if digits.len() > MAX_DIGITS || shift.unsigned_abs() > MAX_DIGITS as u64 {
        return Err(NumberError::TooLarge);
    }
    let digits: IBig = (digits.parse()).map_err(|_| NumberError::Malformed(abridged(text)))?;
    let scale = UBig::from(10u8).pow(shift.unsigned_abs() as usize);
    within_limit(match shift {
        ..0 => Rational::from_parts(digits, scale),
        _ => (digits * scale).into(),
    })
}

pub(crate) fn divide(dividend: &Rational, divisor: &Rational) -> Result<Rational, NumberError> {
    match divisor.is_zero() {
        true => Err(NumberError::DivisionByZero),
        false => within_limit(dividend / divisor),
    }
}

/// The bits in the longer of numerator and denominator.
pub(crate) fn bits(number: &Rational) -> usize {
    (number.numerator().bit_len()).max(number.denominator().bit_len())
}

pub(crate) fn within_limit(number: Rational) -> Result<Rational, NumberError> {
    match bits(&number) <= MAX_BITS {
        true => Ok(number),
        false => Err(NumberError::TooLarge),
    }
}

/// A decimal if one is exact, and a fraction otherwise.
pub fn decimal_or_fraction(value: &Rational) -> String {
    let mut rest = value.denominator().clone();
    let mut count_factor = |prime: u8| rest.remove(&UBig::from(prime)).unwrap_or(0);
    let places = count_factor(2).max(count_factor(5));
    if places == 0 || !rest.is_one() {
        return value.to_string();
    }
    let sign = if *value < Rational::ZERO { "-" } else { "" };
    let scaled = value.clone().abs() * Rational::from(UBig::from(10u8).pow(places));
    let digits = "0".repeat(places) + &scaled.to_string();
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{sign}{:0>1}.{fraction}", whole.trim_start_matches('0'))
}
