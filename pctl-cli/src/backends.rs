//! `pctl backends`, and the choice of a backend by the other commands.

use std::path::PathBuf;
use std::sync::Arc;
use std::{panic, thread};

use anyhow::bail;
use clap::Args;
use itertools::Itertools;
use pctl_solve::Encoding;
use pctl_solve::backends::{Backend, Registry};
use serde_json::{Value, json};

use crate::{Exit, describe, output, table};

const EXAMPLES: &str = "Examples:
  pctl backends
  pctl backends --backends solvers.toml --json";

#[derive(Args)]
pub struct BackendsFile {
    /// A TOML file that describes more SAT and SMT solvers [default: $PCTL_BACKENDS]
    #[arg(long, value_name = "FILE")]
    pub backends: Option<PathBuf>,
}

#[derive(Args)]
pub struct BackendChoice {
    /// The solver: cadical, yices, z3, cvc5, z3-ffi, cvc5-ffi, or one of your own [default: cadical]
    #[arg(long, value_name = "NAME")]
    backend: Option<String>,
    #[command(flatten)]
    file: BackendsFile,
}

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Backends {
    #[command(flatten)]
    file: BackendsFile,
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
}

impl BackendChoice {
    /// The chosen backend, if it can solve `encoding`.
    pub fn find(&self, encoding: Encoding) -> anyhow::Result<Arc<dyn Backend>> {
        let registry = Registry::load(self.file.backends.as_deref())?;
        let backend = registry.get(self.backend.as_deref().unwrap_or("cadical"))?;
        let logic = encoding.logic();
        if backend.supports(logic) {
            return Ok(backend);
        }
        let is_able = |other: &&Arc<dyn Backend>| other.supports(logic) && other.version().is_ok();
        let mut able = registry.iter().filter(is_able).map(|other| other.name());
        let advice = match able.join(" or --backend ").as_str() {
            "" => "none is installed: `pctl backends` says how to get one for --backend".into(),
            names => format!("use --backend {names}"),
        };
        let name = backend.name();
        bail!("the {encoding} encoding needs an SMT solver, which {name} is not; {advice}")
    }
}

impl Backends {
    pub fn run(self) -> anyhow::Result<Exit> {
        let registry = Registry::load(self.file.backends.as_deref())?;
        let entries = Entry::all(&registry);
        let text = if self.json {
            let backends: Value = entries.iter().map(Entry::to_json).collect();
            crate::json::render(json!({"version": pctl_solve::JSON_VERSION, "backends": backends}))
        } else {
            describe_all(&entries)
        };
        output::print(&text)?;
        Ok(Exit::Success)
    }
}

struct Entry<'a> {
    name: &'a str,
    /// The version, or why the backend cannot be used and what to do.
    version: Result<String, String>,
    encodings: Vec<&'static str>,
}

impl<'a> Entry<'a> {
    /// Each has a thread, so that the waits for solvers that do not answer overlap.
    fn all(registry: &'a Registry) -> Vec<Self> {
        thread::scope(|scope| {
            let start = |backend: &'a Arc<dyn Backend>| {
                let entry = move || Self::of(&**backend);
                (thread::Builder::new().spawn_scoped(scope, entry), entry)
            };
            let started: Vec<_> = registry.iter().map(start).collect();
            let finished = started.into_iter().map(|(thread, entry)| match thread {
                Ok(thread) => thread.join().unwrap_or_else(|it| panic::resume_unwind(it)),
                Err(_) => entry(),
            });
            finished.collect()
        })
    }

    fn of(backend: &'a dyn Backend) -> Self {
        let is_supported = |encoding: &&Encoding| backend.supports(encoding.logic());
        let encodings = Encoding::ALL.iter().filter(is_supported);
        let version = backend.version();
        let version = version.and_then(|version| backend.self_test().map(|()| version));
        Self {
            name: backend.name(),
            version: version.map_err(|error| error.to_string()),
            encodings: encodings.map(|encoding| encoding.name()).collect(),
        }
    }

    fn to_json(&self) -> Value {
        json!({
            "name": self.name,
            "available": self.version.is_ok(),
            "version": self.version.as_ref().ok(),
            "advice": self.version.as_ref().err(),
            "encodings": self.encodings,
        })
    }
}

fn describe_all(entries: &[Entry]) -> String {
    let mut present = vec![["backend", "version", "encodings"].map(String::from)];
    let mut missing = Vec::new();
    for entry in entries {
        let name = entry.name.to_owned();
        match entry.version.clone() {
            Ok(version) => present.push([name, version, entry.encodings.join(", ")]),
            Err(advice) => missing.push([name, advice]),
        }
    }
    table::render(&present) + &describe::section("Not available:", missing)
}
