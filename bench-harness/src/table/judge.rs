//! Which answers are wrong: by what their family expects, and by the models in other rows.

use std::collections::HashMap;

use pctl_solve::{ChainKind, Status};

use super::row::BOUND;
use crate::problem::Format;
use crate::{Expected, Minimum, Question, Row, Verdict};

impl Row {
    /// Whether it says that the question has a solution.
    pub(crate) fn claim(&self) -> Option<Expected> {
        match self.status? {
            Status::Sat => Some(Expected::Sat),
            Status::NoModel | Status::Unsat => Some(Expected::Unsat),
            _ => None,
        }
    }

    /// Whether the row claims that there is no model of `size` states.
    fn denies(&self, size: usize) -> bool {
        let is_smallest = self.is_correct() && self.configuration.question == Question::Smallest;
        size <= self.no_model_up_to
            || match self.status {
                Some(Status::Unsat) => true,
                Some(Status::NoModel) => size <= self.bound,
                _ => is_smallest && self.size.is_some_and(|own| size < own),
            }
    }

    /// Makes the verdict `wrong` if the answer is not what the family expects.
    ///
    /// `is_consistent` says that a model of some kind and size was certified.
    pub(crate) fn check_expectation(&mut self, is_consistent: bool) {
        let is_consistent = is_consistent || self.size.is_some();
        let note = match (self.minimum, self.size) {
            _ if self.configuration.format().is_some() => match self.expected {
                Some(expected) if self.claim().is_some_and(|it| it != expected) => {
                    format!("the file is known to be {expected}")
                }
                _ => return,
            },
            _ if self.expected == Some(Expected::Unsat) && is_consistent => {
                "the family expects unsat, but a model is certified".into()
            }
            _ if self.expected == Some(Expected::Sat) && self.status == Some(Status::Unsat) => {
                "the family expects sat, which this answer rules out".into()
            }
            (_, Some(size)) if size > self.bound => "the model is larger than the bound".into(),
            (Some(Minimum::NoModel), Some(size)) => {
                format!("the family expects no model, but one of size {size} is certified")
            }
            (Some(Minimum::Size(minimum)), Some(size)) if size < minimum => {
                format!(
                    "the family expects size {minimum}, but a model of size {size} is certified"
                )
            }
            (Some(Minimum::Size(minimum)), _) if self.denies(minimum) => {
                format!("the family expects size {minimum}, which this answer rules out")
            }
            // No model within the bound leaves open whether there is one at all.
            (None, _)
                if self.expected.is_some()
                    && self.status == Some(Status::NoModel)
                    && !is_consistent =>
            {
                (self.verdict, self.reason) = (Verdict::Unknown, BOUND.to_owned());
                return;
            }
            _ => return,
        };
        (self.verdict, self.note) = (Verdict::Wrong, note);
    }
}

/// Marks the answers to a problem of unknown status on which solvers disagree. A solution of clauses
/// has been checked, and that of a script cannot be, so there neither side counts.
pub(super) fn mark_disputes(rows: &mut [Row]) {
    let is_open = |row: &Row| row.expected.is_none() && row.configuration.format().is_some();
    let key = |row: &Row, claim| (row.instance(), row.formula.clone(), claim == Expected::Sat);
    let claim = |row: &Row| Some((key(row, row.claim()?), row.configuration.to_string()));
    let open = rows.iter().filter(|row| is_open(row));
    let claims: HashMap<_, _> = open.filter_map(claim).collect();
    for row in rows.iter_mut().filter(|it| is_open(it) && it.is_correct()) {
        let opposite = Expected::of(row.claim() == Some(Expected::Unsat));
        let Some(other) = claims.get(&key(row, opposite)) else {
            continue;
        };
        row.verdict = match (row.configuration.format(), opposite) {
            (Some(Format::Dimacs), Expected::Sat) => Verdict::Wrong,
            (Some(Format::Dimacs), _) => continue,
            _ => Verdict::Error,
        };
        row.note = format!("contradicted by {other}, which says {opposite}");
    }
}

/// For each formula and kind of chain, the row with the smallest certified model. Such a model
/// settles a dispute.
pub(crate) struct Witnesses<'a>(HashMap<(String, &'a str, &'a str), (usize, &'a Row)>);

impl<'a> Witnesses<'a> {
    pub fn new(rows: &'a [Row]) -> Self {
        let mut smallest = HashMap::new();
        // A model with inputs has no size, so it only contradicts that there is none at all.
        let is_model =
            |it: &Row| it.status == Some(Status::Sat) && it.configuration.format().is_none();
        let size = |row: &Row| row.size.or(is_model(row).then_some(usize::MAX));
        for (size, row) in rows.iter().filter_map(|row| Some((size(row)?, row))) {
            let key = (row.instance(), &*row.formula, &*row.configuration.chain);
            let best = smallest.entry(key).or_insert((size, row));
            if size < best.0 {
                *best = (size, row);
            }
        }
        Self(smallest)
    }

    /// The row whose model contradicts `row`, if one does.
    pub fn against(&self, row: &Row) -> Option<&'a Row> {
        let own = &row.configuration.chain;
        ChainKind::ALL.iter().find_map(|kind| {
            let (size, witness) = self.0.get(&(row.instance(), &*row.formula, kind.name()))?;
            // Sizes of the two kinds do not compare, but either has a model if the other has.
            let is_denied = match kind.name() == own {
                true => row.denies(*size),
                false => row.status == Some(Status::Unsat),
            };
            is_denied.then_some(*witness)
        })
    }

    /// Says which model contradicts the row, if one does.
    pub fn refute(&self, row: &Row) -> Option<String> {
        let witness = self.against(row)?;
        let size = witness.size.map(|it| format!(" of size {it}"));
        let (finder, size) = (&witness.configuration, size.unwrap_or_default());
        Some(format!(
            "contradicted by {finder}, whose model{size} is certified"
        ))
    }
}
