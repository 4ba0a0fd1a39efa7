//! What is left of a path formula after some steps: `&` and `|` of obligations, as a decision diagram.
//!
//! Equal combinations are one node, so a formula has finitely many residuals. The diagram also knows
//! that `F<=3 b` implies `F<=5 b`, so that a residual holds only one of them.

use std::cmp::Reverse;

use indexmap::IndexSet;
use pctl_ast::Stop;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::deeper;
use super::terms::TermId;
use crate::CheckError;
use crate::limits::MAX_RESIDUALS;

/// A temporal operator, with the steps that it has left.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Obligation {
    pub term: TermId,
    pub steps: u32,
    pub time: Time,
}

/// What it does to an obligation to have more steps left.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Time {
    Weakens,
    Strengthens,
    Shifts,
}

impl Obligation {
    /// Those of one term are neighbours, the strongest first.
    fn place(self) -> (Reverse<TermId>, u32) {
        match self.time {
            Time::Strengthens => (Reverse(self.term), !self.steps),
            Time::Weakens | Time::Shifts => (Reverse(self.term), self.steps),
        }
    }

    /// Whether it implies one that has a later place.
    fn implies(self, later: Self) -> bool {
        self.term == later.term && self.time != Time::Shifts
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Residual(u32);

impl Residual {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn constant(truth: bool) -> Self {
        Self(truth.into())
    }
}

/// `(test & met) | unmet`. Below it stand later obligations, and in `met` none that `test` implies.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Branch {
    pub test: Obligation,
    pub met: Residual,
    pub unmet: Residual,
}

pub(super) struct Residuals<'a> {
    branches: IndexSet<Branch, FxBuildHasher>,
    joins: FxHashMap<(bool, Residual, Residual), Residual>,
    stop: &'a Stop,
}

impl<'a> Residuals<'a> {
    pub fn new(stop: &'a Stop) -> Self {
        Self {
            branches: IndexSet::default(),
            joins: FxHashMap::default(),
            stop,
        }
    }

    /// The top of any residual but a constant.
    pub fn branch(&self, residual: Residual) -> Option<Branch> {
        Some(self.branches[residual.0.checked_sub(2)? as usize])
    }

    pub fn single(&mut self, test: Obligation) -> Result<Residual, CheckError> {
        self.add(test, Residual::TRUE, Residual::FALSE)
    }

    /// `a & b`, or else `a | b`.
    pub fn join(&mut self, is_and: bool, a: Residual, b: Residual) -> Result<Residual, CheckError> {
        let (a, b) = (a.min(b), a.max(b));
        let (Some(one), Some(other)) = (self.branch(a), self.branch(b).filter(|_| a != b)) else {
            return Ok(if a == Residual::constant(is_and) {
                b
            } else {
                a
            });
        };
        if let Some(known) = self.joins.get(&(is_and, a, b)) {
            return Ok(*known);
        }
        let test = std::cmp::min_by_key(one.test, other.test, |it| it.place());
        let cases = |whole, top: Branch| match top.test {
            own if own == test => [top.met, top.unmet],
            own if test.implies(own) => [top.met, whole],
            _ => [whole, whole],
        };
        let (left, right) = (cases(a, one), cases(b, other));
        let mut case = |at: usize| deeper(|| self.join(is_and, left[at], right[at]));
        let (met, unmet) = (case(0)?, case(1)?);
        let joined = self.add(test, met, unmet)?;
        self.joins.insert((is_and, a, b), joined);
        if self.joins.len().is_multiple_of(4096) {
            self.stop.check()?;
        }
        Ok(joined)
    }

    fn add(
        &mut self,
        test: Obligation,
        met: Residual,
        unmet: Residual,
    ) -> Result<Residual, CheckError> {
        if self.branches.len() + self.joins.len() > MAX_RESIDUALS {
            return Err(CheckError::Limit(format!(
                "an LTL formula leaves more than the checker's limit of {MAX_RESIDUALS} \
                 combinations of open obligations"
            )));
        }
        let absorbs = |weaker: Branch| test.implies(weaker.test) && weaker.met == met;
        if met == unmet || self.branch(unmet).is_some_and(absorbs) {
            return Ok(unmet);
        }
        let (index, _) = self.branches.insert_full(Branch { test, met, unmet });
        Ok(Residual(index as u32 + 2))
    }
}
