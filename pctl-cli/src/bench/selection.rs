//! The instances that `bench` and `export` work on.

use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;
use pctl_bench_harness::{Error, Overrides, Suite};
use pctl_solve::ChainKind;

use crate::values::{self, Timeout};

#[derive(Args)]
pub struct Selection {
    /// Suites and families (.toml, or a name from `pctl generate --list`), property files (.pctl),
    /// FRET exports (.json), and indexes of them (.tsv); for `bench` also an exported set's index or files (.smt2, .cnf)
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Give a parameter other values, as in n=4,8 or n=2..8
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::assignment)]
    set: Vec<(String, String)>,
    /// The kind of chain to look for [default: the family's, or simple]
    #[arg(long, value_name = "KIND", value_parser = values::chain())]
    chain: Option<ChainKind>,
    /// The largest size to try [default: the family's, or 64]
    #[arg(long, value_name = "N", value_parser = values::bound)]
    bound: Option<usize>,
    /// The time limit of one run, or `none` [default: the suite's, or 60]
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<Timeout>,
    /// Give a constant its value in every formula; repeat it, or separate several by commas
    #[arg(long = "const", value_name = "NAME=VALUE")]
    #[arg(value_delimiter = ',', value_parser = values::assignment)]
    constants: Vec<(String, String)>,
    /// A PRISM model, for its constants, formulas, labels and variables
    #[arg(long, value_name = "MODEL.prism")]
    declarations: Option<PathBuf>,
    /// Skip what needs more than PCTL, as `export` and the paper's encodings always do
    #[arg(long)]
    pctl_only: bool,
}

impl Selection {
    pub fn load(self) -> Result<(Vec<Suite>, Overrides), Error> {
        let mut overrides = Overrides::default();
        overrides.values = self.set;
        overrides.chain = self.chain;
        overrides.bound = self.bound.and_then(NonZero::new);
        overrides.timeout = self.timeout.map(|timeout| timeout.0);
        overrides.constants = self.constants;
        overrides.declarations = self.declarations;
        overrides.pctl_only = self.pctl_only;
        Ok((Suite::load_all(&self.files)?, overrides))
    }
}
