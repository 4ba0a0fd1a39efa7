//! Markov chains, the exact PCTL checker and model file formats.
//!
//! This crate knows no encoding and reads formulas as they were parsed, so it can judge them all.

mod chain;
mod checker;
mod compact;
mod formats;
mod hidden;
mod import;
mod limits;
mod linear;
mod simple;
mod to_simple;
mod toss_graph;

pub use chain::Chain;
pub use checker::{Evaluation, check, check_initial};
#[doc(hidden)] // Shared with the engines.
pub use compact::{compact, reachable};
pub use formats::{Export, FileError, Format, export, export_chain, parse_json, read_model};
#[doc(hidden)]
// Shared with the other pctl crates and the fuzz targets, and no promise to others.
pub use formats::{
    import, import_combined, import_drn, import_explicit, parse_drn, parse_explicit,
    write_atomically,
};
#[doc(hidden)] // Shared with the command.
pub use import::{Imported, Interpretation, Leniency};
pub use limits::CheckError;
pub use simple::{InvalidChain, SimpleChain, State};
#[doc(hidden)] // Shared with the analysis.
pub use toss_graph::{Side, TossGraph};
