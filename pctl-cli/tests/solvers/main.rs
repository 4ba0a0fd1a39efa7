//! `pctl` with the solvers that it runs.

mod environment;
mod lifetime;
mod sat;
#[allow(dead_code, reason = "the other test binaries use the rest")]
#[path = "../cli/support.rs"]
mod support;
