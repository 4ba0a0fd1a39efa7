//! Controllers as binary decision diagrams, and their exact checker. Like `pctl-chain`, it imports no engine.
//!
//! | Module | Job |
//! |---|---|
//! | `sets`, `latches` | Diagrams on a budget, and steps over them |
//! | `cells`, `projection` | The finitely many values of numbers that the comparisons tell apart |
//! | `task`, `board` | Some properties with their rules, and the meaning of their atoms and their past |
//! | `calm` | Inputs that a machine needs to be rare |
//! | `check` | Whether a [`Machine`] answers every input, and meets the properties |
//! | `functions`, `assembly` | From machines and chains to one `Controller` |
//!
//! This crate serves `pctl-solve`, and may change in any release.
#![expect(missing_docs, reason = "its items are no promise")]

mod assembly;
mod board;
mod calm;
mod cells;
mod check;
mod functions;
mod latches;
mod operators;
mod projection;
mod sets;
mod task;

pub use assembly::{Player, assemble};
pub use board::{Board, Role};
pub use cells::{Cells, Name};
pub use check::Machine;
pub use latches::{Latch, Stepper};
pub use operators::{Bound, Operator, Part};
pub use sets::{Halt, Meter, Set, Var, bits_for};
pub use task::{Setting, Task};

/// Runs a step of a recursion whose depth the formula decides.
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, step)
}
