//! Formula families, benchmark runs, regression checks and reports for pctl.
//!
//! A [`Suite`] of [`Family`] files becomes a [`Plan`], which a [`Runner`] turns into a [`Table`],
//! here or by a [`Submission`] to Slurm. A [`Comparison`] judges two tables; a [`Report`] shows one.
//!
//! ```
//! use pctl_bench_harness::{Family, Minimum};
//!
//! let mut family = Family::shipped("channel")?;
//! family.set("u", "3")?;
//! let instance = family.instance(&family.members()?[0], &pctl_ast::Stop::new())?;
//! assert_eq!(instance.minimum, Some(Minimum::Size(4)));
//! # Ok::<(), pctl_bench_harness::Error>(())
//! ```

mod compare;
mod configuration;
mod definition;
mod error;
mod escape;
mod export;
mod family;
mod grouping;
mod instances;
pub mod limits;
mod output_file;
mod plan;
mod problem;
mod report;
mod run;
mod shard;
mod slurm;
mod statistics;
mod suite;
mod table;
mod usage;

pub use compare::{Comparison, Finding, Gate, Kind, Tolerance};
pub use configuration::{Configuration, Question};
pub use definition::{shipped_families, shipped_suites};
pub use error::Error;
pub use export::{Export, ExportFormat, Exported};
pub use family::{Expected, Family, Instance, Minimum, Parameters};
pub use output_file::file_stem;
pub use plan::Plan;
pub use report::{Measure, Report, Score};
pub use run::{Event, Runner, merge_into, serve_job};
pub use shard::Shard;
pub use slurm::Submission;
pub use statistics::format_seconds;
pub use suite::{Overrides, Suite};
pub use table::{Row, Table, Verdict};
