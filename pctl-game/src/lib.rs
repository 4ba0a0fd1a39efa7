//! The game of a system against its inputs, on decision diagrams. It decides LTL under the threshold 1.
//!
//! | Module | Job |
//! |---|---|
//! | `reading`, `terms` | From properties to a safety formula, which holds as long as the system keeps ticking |
//! | `residuals`, `arena` | From that to an automaton for each part, and from those to latches |
//! | `regions` | Where the system wins, and how |
//! | `forcing`, `demands` | How the inputs win |
//!
//! This crate serves `pctl-solve`, and may change in any release.
#![expect(missing_docs, reason = "its items are no promise")]

mod arena;
mod dead_ends;
mod demands;
mod forcing;
mod order;
mod reading;
mod regions;
mod residuals;
mod terms;

pub use arena::Arena;
pub use dead_ends::dead_end;
pub use forcing::{Ending, Play, Turn};
pub use reading::{Losses, Reading, Side};
pub use regions::{Loss, Verdict};
