//! Values of options that several commands take.

use std::str::FromStr;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use pctl_solve::{ChainKind, Encoding, MAX_BOUND};

/// A number of seconds, or `none`.
#[derive(Debug, Clone, Copy)]
pub struct Timeout(pub Option<Duration>);

impl FromStr for Timeout {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text == "none" {
            return Ok(Self(None));
        }
        let seconds = text.parse::<f64>().ok();
        let seconds = seconds.filter(|seconds| seconds.is_finite() && *seconds > 0.0);
        let seconds =
            seconds.ok_or("give a number of seconds above 0, such as 10 or 0.5, or `none`")?;
        // More seconds than a clock can count are no limit.
        Ok(Self(Duration::try_from_secs_f64(seconds).ok()))
    }
}

/// Splits `NAME=VALUE`.
pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
    match text.trim().split_once('=') {
        None | Some(("", _) | (_, "")) => Err("write NAME=VALUE, such as n=4"),
        Some((name, value)) => Ok((name.trim().into(), value.trim().into())),
    }
}

/// A number of states.
pub fn bound(text: &str) -> Result<usize, String> {
    let bound = text.parse().ok().filter(|n| (1..=MAX_BOUND).contains(n));
    bound.ok_or_else(|| format!("give a number of states from 1 to the limit of {MAX_BOUND}"))
}

/// Parses one of `names`, which `--help` and the completion scripts then list.
pub fn one_of<T>(names: impl Iterator<Item = &'static str>) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = String> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

pub fn chain() -> impl TypedValueParser<Value = ChainKind> {
    one_of(ChainKind::ALL.iter().map(|kind| kind.name()))
}

/// An amount of work, given in the seconds that it roughly takes.
pub fn work(text: &str) -> Result<u64, &'static str> {
    let Timeout(time) = text.parse()?;
    let nanoseconds = time.and_then(|time| time.as_nanos().try_into().ok());
    Ok(nanoseconds.unwrap_or(u64::MAX))
}

pub fn encoding() -> impl TypedValueParser<Value = Encoding> {
    one_of(Encoding::ALL.iter().map(|encoding| encoding.name()))
}

/// An encoding that one script can state. The lazy one grows while it is solved.
pub fn scripted_encoding() -> impl TypedValueParser<Value = Encoding> {
    let encodings = Encoding::ALL.iter().filter(|each| **each != Encoding::Lazy);
    one_of(encodings.map(|encoding| encoding.name()))
}
