//! The transitions of a model file, and what is done about rows that do not sum to 1.

use dashu_base::{Abs, BitTest};
use itertools::Itertools;
use pctl_ast::{Allowance, Rational};
use pctl_chain::import::{Budget, DEADLOCK_LABEL, from_checked_rows, shown_sum};

use super::FileError;
use super::reading::Input;
use crate::import::Author;
use crate::import::rounding::{Digits, Rounding};
use crate::{Format, Imported, Leniency};

/// No sum of numbers in double precision has a longer denominator.
const MAX_DOUBLE_BITS: usize = 1200;

/// The states that a message lists.
const MAX_LISTED: usize = 10;

#[derive(Default)]
struct Row<'a> {
    entries: Vec<(usize, Rational)>,
    sum: Rational,
    /// Absent until a transition is read, even one of probability 0.
    digits: Option<Digits>,
    place: Option<&'a str>,
}

/// The transitions read so far.
pub(super) struct Rows<'a> {
    input: Input<'a>,
    rows: Vec<Row<'a>>,
    budget: Budget,
}

impl Row<'_> {
    fn miss(&self) -> Rational {
        (&self.sum - Rational::ONE).abs()
    }

    fn is_rounded(&self) -> bool {
        (self.digits).is_some_and(|digits| self.miss() <= digits.tolerance())
    }
}

impl<'a> Rows<'a> {
    pub(super) fn new(input: Input<'a>) -> Self {
        Self {
            input,
            rows: Vec::new(),
            budget: Budget::default(),
        }
    }

    /// Notes where the row of `state` starts, unless it has started already.
    pub(super) fn open(&mut self, state: usize, line: &'a str) {
        if self.rows.len() <= state {
            self.rows.resize_with(state + 1, Row::default);
        }
        self.rows[state].place.get_or_insert(line);
    }

    /// Adds a transition to a row that is open.
    pub(super) fn add(
        &mut self,
        state: usize,
        target: usize,
        written: &str,
    ) -> Result<(), FileError> {
        let probability = self.input.probability(written)?;
        let row = &mut self.rows[state];
        self.budget.charge(&probability)?;
        row.sum += &probability;
        Budget::default().charge(&row.sum)?;
        let digits = row.digits.get_or_insert_default();
        digits.add(written, &probability);
        if !probability.is_zero() {
            // Many rows have one entry, and a vector would start with room for four.
            row.entries
                .reserve_exact(usize::from(row.entries.is_empty()));
            row.entries.push((target, probability));
        }
        Ok(())
    }

    /// The number of states up to the last one that has a row.
    pub(super) fn size(&self) -> usize {
        self.rows.len()
    }

    /// The chain of `size` states, if every row sums to 1 or may be mended. Its initial state is 0.
    pub(super) fn into_chain(mut self, size: usize, format: Format) -> Result<Imported, FileError> {
        self.rows.resize_with(size, Row::default);
        let (mut empty, mut rounded, mut faulty) = (Vec::new(), Vec::new(), Vec::new());
        let rows = self.rows.iter().enumerate();
        for (state, row) in rows.filter(|(_, row)| !row.sum.is_one()) {
            match self.input.leniency {
                Leniency::Exact | Leniency::Rounded if row.digits.is_none() => empty.push(state),
                Leniency::Rounded if row.is_rounded() => rounded.push(state),
                _ => faulty.push(state),
            }
        }
        if let Some((&first, others)) = faulty.split_first() {
            let message = self.describe_sum(first, others);
            return match self.rows[first].place {
                Some(place) => self.input.fail(place, message),
                None => self.input.fail_in_file(message),
            };
        }

        let (name, mut warnings) = (self.input.source.name(), Vec::new());
        let rows = self.rows.iter();
        let rounding = Rounding::of(rows.filter_map(|row| Some((row.digits?, &row.sum))));
        if let Some(worst) = rounded.iter().map(|state| self.rows[*state].miss()).max() {
            warnings.push(format!(
                "{name}: the probabilities of {} miss 1 by rounding, at most by {:.1e}, and were \
                 rescaled; for exact results, export with `prism -exact` or `storm --exact`",
                listed(&rounded),
                worst.to_f64().value()
            ));
        }
        for state in rounded {
            self.input.poll()?;
            let row = &mut self.rows[state];
            let (sum, place) = (&row.sum, row.place.unwrap_or_default());
            for (_, probability) in &mut row.entries {
                *probability /= sum;
                self.budget.charge(probability)?;
                // One long number makes its whole row long.
                if sum.denominator().bit_len() > MAX_DOUBLE_BITS {
                    Allowance::spend_on(probability).map_err(|it| self.input.error(place, it))?;
                }
            }
        }
        if !empty.is_empty() {
            let states = listed(&empty);
            warnings.push(format!(
                "{name}: no transition leaves {states}, so a loop was added, as in PRISM"
            ));
        }
        for &state in &empty {
            self.rows[state].entries = vec![(state, Rational::ONE)];
        }
        let rows = self.rows.into_iter().map(|row| row.entries).collect();
        let mut chain = from_checked_rows(rows);
        (empty.into_iter()).for_each(|state| chain.add_label(state, DEADLOCK_LABEL));
        Ok(Imported {
            rounding,
            warnings,
            ..Imported::new(chain, name, format, Author::Other)
        })
    }

    fn describe_sum(&self, state: usize, others: &[usize]) -> String {
        let row @ Row { sum, .. } = &self.rows[state];
        let shown = shown_sum(sum);
        let mut message = match sum.is_zero() {
            true => {
                format!("state {state} has no transition, so its probabilities sum to 0, not to 1")
            }
            false => format!("the probabilities of state {state} sum to {shown}, not to 1"),
        };
        if !others.is_empty() {
            message += &format!("; nor do those of {}", listed(others));
        }
        let advice =
            "write fractions such as 1/3, or export with `prism -exact` or `storm --exact`";
        if row.is_rounded() {
            message += &format!(". The numbers look rounded, but the check is exact: {advice}");
        } else if row.miss() * Rational::from(1000) <= Rational::ONE {
            message += &format!(". That is more than the rounding of an export explains: {advice}");
        }
        message
    }
}

/// `state 3`, or `states 3, 5`.
fn listed(states: &[usize]) -> String {
    let shown = states.iter().take(MAX_LISTED).join(", ");
    let noun = if states.len() == 1 { "state" } else { "states" };
    match states.len().saturating_sub(MAX_LISTED) {
        0 => format!("{noun} {shown}"),
        more => format!("{noun} {shown} and {more} more"),
    }
}
