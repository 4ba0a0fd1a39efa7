//! Markov chains and the exact PCTL model checker: all that a model's correctness rests on, beside
//! the parser.
//!
//! This crate knows no encoding and reads formulas as they were parsed, so it can judge them all.
//!
//! | Modules | Job |
//! |---|---|
//! | `chain`, `simple`, `hidden` | The two kinds of chain, and what a simple one means |
//! | `checker`, [`linear`], `limits` | The verdicts |
//! | `parts` | Chains that stand for their product, and why it need not be built |
//! | `to_simple`, `toss_graph`, `compact` | Build simple chains, which are then checked like any other |
//! | `controller` | A circuit that stands for a chain too large to list |
//! | `json` | The serde form of them all |
//!
//! What `pctl-model` re-exports is stable. The rest serves the other `pctl` crates, and is no promise.

mod chain;
mod checker;
mod compact;
mod controller;
mod hidden;
pub mod import;
mod json;
mod limits;
pub mod linear;
mod parts;
mod simple;
mod to_simple;
mod toss_graph;

pub use chain::Chain;
pub use checker::{Evaluation, check, check_initial, check_roots};
pub use compact::{compact, first_equals, reachable};
pub use controller::{Controller, Gate, Number};
pub use limits::CheckError;
pub use parts::Parts;
pub use simple::{InvalidChain, SimpleChain, State};
pub use toss_graph::{Side, TossGraph};
