//! The lists and ranges of values whose combinations are a family's members.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use pctl_ast::{Source, SourceError};
use toml::Spanned;

use super::doubts::{QuotedNumbers, meant_numbers};
use super::{Parameters, Value};
use crate::limits::MAX_GRID;

/// A `parameters` table as the file has it.
pub(crate) type Declarations = BTreeMap<Spanned<String>, Spanned<toml::Value>>;

#[derive(Debug, Clone, Default)]
pub(crate) struct Grid {
    /// Each parameter with its values, in the order of declaration.
    axes: IndexMap<String, Vec<Value>>,
    /// Where a parameter's values are written, if they are from a file.
    places: HashMap<String, (Arc<Source>, Range<usize>)>,
}

impl Grid {
    pub fn new(declarations: &Declarations, source: &Arc<Source>) -> Result<Self, SourceError> {
        let mut grid = Self::default();
        for name in declarations.keys().sorted_by_key(|name| name.span().start) {
            let text = name.get_ref();
            let legal = |c: char| c.is_ascii_alphanumeric() || c == '_';
            if !text.chars().all(legal) || text.chars().next().is_none_or(|c| c.is_ascii_digit()) {
                let rule = "a parameter's name consists of letters, `_` and, after those, digits";
                return Err(source.error(name.span(), rule));
            }
            grid.axes.insert(text.clone(), Vec::new());
        }
        grid.replace(declarations, source)?;
        Ok(grid)
    }

    /// A grid of one parameter.
    pub fn of(name: &str, values: Vec<Value>) -> Self {
        Self {
            axes: [(name.to_owned(), values)].into(),
            ..Self::default()
        }
    }

    /// Gives the declared parameters other values.
    pub fn replace(&mut self, with: &Declarations, file: &Arc<Source>) -> Result<(), SourceError> {
        for (name, values) in with {
            let axis = self.axis(name.get_ref());
            let axis = axis.map_err(|cause| file.error(name.span(), cause))?;
            let fault = |cause| file.error(values.span(), format!("parameter `{name}`: {cause}"));
            *axis = values_from_toml(values.get_ref()).map_err(fault)?;
            let place = (file.clone(), values.span());
            self.places.insert(name.get_ref().clone(), place);
        }
        Ok(())
    }

    /// Gives a parameter the values of text such as `4`, `4,8` or `2..10`.
    pub fn set(&mut self, name: &str, text: &str) -> Result<(), String> {
        let axis = self.axis(name)?;
        let mut values = Vec::new();
        for item in text.split(',').map(str::trim) {
            match range_ends(item) {
                Some((from, to)) => values.extend(range(from, to, 1)?),
                None if item.is_empty() => return Err("a value is missing".into()),
                None => values.push(Value::from_text(item).printable()?),
            }
            if values.len() > MAX_GRID {
                return Err(format!("more values than the limit of {MAX_GRID}"));
            }
        }
        *axis = values;
        self.places.remove(name);
        Ok(())
    }

    /// The first value of a member that is text, and looks like a range or a list.
    pub(super) fn quoted_numbers(&self, member: &Parameters) -> Option<QuotedNumbers> {
        (0..).zip(&member.0).find_map(|(index, (name, value))| {
            let Value::Text(text) = value else {
                return None;
            };
            let (first, [in_file, in_option]) = meant_numbers(text)?;
            let (mut mended, place) = (member.clone(), self.places.get(name).cloned());
            mended.0[index].1 = Value::Integer(first);
            let spelling = if place.is_some() { in_file } else { in_option };
            let slip = format!("parameter `{name}`: \"{text}\" is one text value");
            Some(QuotedNumbers {
                message: format!("{slip}; for numbers, write {spelling}"),
                mended,
                place,
            })
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.axes.keys().map(String::as_str)
    }

    fn axis(&mut self, name: &str) -> Result<&mut Vec<Value>, String> {
        let known = self.names().join(", ");
        let known = if known.is_empty() { "none" } else { &known };
        let missing = || format!("the family has no parameter `{name}`; it has {known}");
        self.axes.get_mut(name).ok_or_else(missing)
    }

    /// Every combination, with the last parameter changing fastest.
    pub fn members(&self) -> Result<Vec<Parameters>, String> {
        let lengths = self.axes.values().map(Vec::len);
        if lengths.fold(1, usize::saturating_mul) > MAX_GRID {
            let axis = |(name, values): (&String, &Vec<Value>)| match &values[..] {
                [first, .., last] => format!("{name}={first}..{last} ({} values)", values.len()),
                _ => format!("{name}={}", values[0]),
            };
            let grid = format!("the grid of {}", self.axes.iter().map(axis).join(" by "));
            return Err(format!("{grid} is over the limit of {MAX_GRID} members"));
        }
        let member = |values| Parameters(self.axes.keys().cloned().zip(values).collect());
        let combinations = self.axes.values().cloned().multi_cartesian_product();
        Ok(combinations.map(member).collect())
    }
}

fn values_from_toml(value: &toml::Value) -> Result<Vec<Value>, String> {
    let items = value.as_array().map(Vec::as_slice);
    let mut values = Vec::new();
    for item in items.unwrap_or(std::slice::from_ref(value)) {
        match (item.as_table(), item.as_str().and_then(range_ends)) {
            (Some(table), _) => values.extend(range_from_toml(table)?),
            (_, Some((from, to))) => values.extend(range(from, to, 1)?),
            _ => values.push(Value::from_toml(item)?),
        }
        if values.len() > MAX_GRID {
            return Err(format!("more values than {}", limit()));
        }
    }
    if values.is_empty() {
        return Err("the list of values is empty".into());
    }
    Ok(values)
}

fn range_from_toml(table: &toml::Table) -> Result<Vec<Value>, String> {
    const FORM: &str = "a range is { from = 10, to = 100, step = 10 }, and `step` is optional";
    let is_unknown = |key: &&String| !["from", "to", "step"].contains(&key.as_str());
    if let Some(key) = table.keys().find(is_unknown) {
        return Err(format!("unknown key `{key}`; {FORM}"));
    }
    let integer = |key, default| {
        let value = table.get(key).map_or(default, toml::Value::as_integer);
        value.ok_or_else(|| format!("`{key}` must be an integer; {FORM}"))
    };
    let (from, to) = (integer("from", None)?, integer("to", None)?);
    range(from, to, integer("step", Some(1))?)
}

/// The ends of text such as `2..10`.
fn range_ends(text: &str) -> Option<(i64, i64)> {
    let (from, to) = text.split_once("..")?;
    from.parse().ok().zip(to.parse().ok())
}

/// Both ends are included.
fn range(from: i64, to: i64, step: i64) -> Result<Vec<Value>, String> {
    let range = format!("the range from {from} to {to}");
    if step < 1 || to < from {
        return Err(format!("{range} in steps of {step} is empty"));
    }
    if to.abs_diff(from) / step as u64 >= MAX_GRID as u64 {
        return Err(format!("{range} is over {}", limit()));
    }
    let numbers = (from..=to).step_by(step as usize);
    Ok(numbers.map(Value::Integer).collect())
}

fn limit() -> String {
    format!("the grid's limit of {MAX_GRID} members")
}
