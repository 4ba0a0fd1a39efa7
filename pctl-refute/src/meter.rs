//! The work that a slice may do.

use std::cell::Cell;

use pctl_analysis::{Cost, Work};
use pctl_ast::Stop;
use pctl_backends::BackendError;

/// The work between two looks at the stop signal.
const POLL: Work = 1 << 16;
/// Starting a solver, for each term of the formula.
pub const SESSION_COST: Cost = Cost(100_000, 200);

/// Why a slice ended without a verdict.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unfinished {
    #[error("the budget is spent")]
    OutOfWork,
    #[error("the solver gave up")]
    GaveUp,
    /// This includes the stop signal.
    #[error(transparent)]
    Backend(#[from] BackendError),
}

pub type Limited<T> = Result<T, Unfinished>;

/// What one slice may use.
pub struct Meter<L> {
    /// The work that is left.
    pub left: Cell<Work>,
    /// The work that was done after none was left.
    pub excess: Cell<Work>,
    pub limits: L,
    pub stop: Stop,
}

impl<L> Meter<L> {
    pub fn new(limits: L, stop: &Stop) -> Self {
        Self {
            left: Cell::new(0),
            excess: Cell::new(0),
            limits,
            stop: stop.clone(),
        }
    }

    pub fn spend(&self, work: Work) -> Limited<()> {
        let before = self.left.take();
        let after = before.checked_sub(work).ok_or(Unfinished::OutOfWork)?;
        self.left.set(after);
        if before / POLL != after / POLL {
            self.stop.check().map_err(BackendError::from)?;
        }
        Ok(())
    }

    /// For work that would be lost if the slice ended here.
    pub fn charge(&self, work: Work) {
        let covered = work.min(self.left.get());
        self.left.set(self.left.get() - covered);
        self.excess.set(self.excess.get() + work - covered);
    }

    /// Ends the slice if its work is done. This is for places where nothing is lost by that.
    pub fn pause(&self) -> Limited<()> {
        self.stop.check().map_err(BackendError::from)?;
        self.spend(1)
    }

    /// Does work that is sure to end, whatever is left. It is charged as far as that goes.
    pub fn overdraw<T>(&self, work: impl FnOnce() -> T) -> T {
        const CREDIT: Work = Work::MAX / 2;
        self.left.set(self.left.get() + CREDIT);
        let result = work();
        self.left.set(self.left.get().saturating_sub(CREDIT));
        result
    }
}
