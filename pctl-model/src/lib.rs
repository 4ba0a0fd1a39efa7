//! Markov chains in files and pictures, and the check of a chain that another tool exported: see [`Import`].
//!
//! The chains and the exact checker are those of the small crate `pctl-chain`.

mod formats;
mod import;

pub use formats::{
    Export, FileError, Format, export, export_chain, export_controller, export_parts, parse_json,
    read_model, write_atomically,
};
pub use import::{Import, Probability, PropertyResult, Results};
pub use pctl_chain::{
    Chain, CheckError, Controller, Evaluation, InvalidChain, Parts, SimpleChain, State, check,
    check_initial,
};
#[doc(hidden)] // The parts of a `Controller`.
pub use pctl_chain::{Gate, Number};
#[doc(hidden)] // The steps of an `Import`, for the tests and the fuzz targets.
pub use {
    formats::{import, import_combined, import_drn, import_explicit},
    import::{Imported, Interpretation, Leniency},
};
