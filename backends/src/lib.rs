//! SAT and SMT solvers behind one trait. This crate knows constraints, not PCTL.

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
