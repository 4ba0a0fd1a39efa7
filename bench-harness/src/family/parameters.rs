//! The values of parameters, and their spelling in names and tables.

use std::fmt;

/// The value of one parameter.
#[derive(Debug, Clone, PartialEq, strum::Display)]
pub(crate) enum Value {
    #[strum(transparent)]
    Integer(i64),
    #[strum(transparent)]
    Decimal(f64),
    #[strum(transparent)]
    Boolean(bool),
    #[strum(transparent)]
    Text(String),
}

/// The values that pick one member of a family. They display as `u=10 r=4`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Parameters(pub(crate) Vec<(String, Value)>);

impl Value {
    /// Reads text as a number or a Boolean only if that keeps its spelling.
    pub(super) fn from_text(text: &str) -> Self {
        let decimal = text.parse().ok().filter(|x: &f64| x.is_finite());
        let readings = [
            text.parse().ok().map(Self::Integer),
            decimal.map(Self::Decimal),
            text.parse().ok().map(Self::Boolean),
        ];
        let mut readings = readings.into_iter().flatten();
        let exact = readings.find(|value| value.to_string() == text);
        exact.unwrap_or_else(|| Self::Text(text.to_owned()))
    }

    pub(super) fn from_toml(value: &toml::Value) -> Result<Self, String> {
        match value {
            toml::Value::Integer(number) => Ok(Self::Integer(*number)),
            toml::Value::Float(number) if number.is_finite() => Ok(Self::Decimal(*number)),
            toml::Value::Boolean(truth) => Ok(Self::Boolean(*truth)),
            toml::Value::String(text) => Self::Text(text.clone()).printable(),
            _ => Err("a value must be a finite number, a string or a Boolean".into()),
        }
    }

    pub(super) fn printable(self) -> Result<Self, String> {
        match &self {
            Self::Text(text) if text.contains(char::is_control) => {
                Err("a value cannot hold control characters or line breaks".into())
            }
            _ => Ok(self),
        }
    }

    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Integer(number) => Some(number as f64),
            Self::Decimal(number) => Some(number),
            _ => None,
        }
    }
}

impl Parameters {
    /// Reads back what `Display` wrote.
    pub(crate) fn from_text(text: &str) -> Option<Self> {
        let pair = |word: &String| {
            let (name, value) = word.split_once('=')?;
            Some((name.to_owned(), Value::from_text(value)))
        };
        let pairs: Option<_> = shlex::split(text)?.iter().map(pair).collect();
        pairs.map(Self)
    }

    /// Whether no number among `sizes` is smaller than in `other`, and all other values are the same.
    pub(crate) fn is_at_least(&self, other: &Self, sizes: &[String]) -> bool {
        let mut pairs = self.0.iter().zip(&other.0);
        pairs.all(|((name, a), (_, b))| match (a.number(), b.number()) {
            (Some(a), Some(b)) if sizes.contains(name) => a >= b,
            _ => a == b,
        })
    }
}

impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (name, value)) in self.0.iter().enumerate() {
            let value = value.to_string();
            let value = shlex::try_quote(&value).map_err(|_| fmt::Error)?;
            write!(f, "{}{name}={value}", if index == 0 { "" } else { " " })?;
        }
        Ok(())
    }
}
