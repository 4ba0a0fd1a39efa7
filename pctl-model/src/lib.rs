//! Markov chains in files and pictures, and the check of a chain that another tool exported.
//!
//! The chains and the exact checker are those of the small crate `pctl-chain`.

mod formats;
mod import;

pub use formats::{Export, FileError, Format, export, export_chain, parse_json, read_model};
#[doc(hidden)]
// Shared with the other pctl crates and the fuzz targets, and no promise to others.
pub use formats::{
    import, import_combined, import_drn, import_explicit, parse_drn, parse_explicit,
    write_atomically,
};
#[doc(hidden)] // Shared with the command.
pub use import::{Imported, Interpretation, Leniency};
pub use pctl_chain::{
    Chain, CheckError, Evaluation, InvalidChain, SimpleChain, State, check, check_initial,
};
