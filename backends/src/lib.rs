//! SAT and SMT solvers behind one trait. This crate knows constraints, not PCTL.
//!
//! A solver that misbehaves never gives a verdict, and none outlives its caller, even after SIGKILL.
//!
//! | The solver | Result |
//! |---|---|
//! | Hangs, stops reading, or stalls on the model | `unknown` at the timeout |
//! | Answers `unknown` | `unknown`, with its reason |
//! | Crashes, or ends with a status that contradicts its verdict | An error with its exit status and the end of its standard error |
//! | Prints `(error …)` on either stream, even if a verdict follows | An error with the message |
//! | Prints something unasked, or over 4 MiB on a stream for one question beyond the values asked for | An error |
//! | Returns a wrong model, or a partial one that leaves a clause open | An error, from a check of the clauses or from the exact checker |

mod backend;
mod cadical;
mod config;
mod ffi;
mod process;
mod registry;
mod trial;
// Public for the benchmark harness only.
#[doc(hidden)]
pub mod toml_file;

pub use backend::{Answer, Backend, BackendError, Query, Session};
pub use cadical::Cadical;
pub use registry::Registry;
