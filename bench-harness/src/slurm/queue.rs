//! Calls `sbatch` and `scancel`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, Output};

use crate::Error;
use crate::error::refuse;

/// The same as `--array`, so the merge must not inherit it.
pub(super) const ARRAY_VARIABLE: &str = "SBATCH_ARRAY_INX";

/// A script and its options. `sbatch` runs in the current folder, where relative paths start.
pub(super) struct Request {
    pub script: PathBuf,
    pub options: Vec<OsString>,
}

/// A job in the queue.
pub(super) struct Queued {
    pub id: String,
    pub cluster: Option<String>,
}

impl Request {
    /// Asks whether Slurm could run the job.
    pub fn test(&self) -> Result<(), Error> {
        match self.sbatch(&["--test-only"])? {
            output if output.status.success() => Ok(()),
            output => Err(self.refusal(&output)),
        }
    }

    pub fn submit(&self, extra: &[&str]) -> Result<Queued, Error> {
        let output = self.sbatch(extra)?;
        // After `--wait` the exit status is the job's own, so only the reply tells a refusal.
        let reply = String::from_utf8_lossy(&output.stdout);
        match reply.lines().rev().find_map(Queued::parse) {
            Some(job) => Ok(job),
            None if output.status.success() => refuse!(
                "sbatch told no job id for {}; see with squeue whether it was queued",
                self.name()
            ),
            None => Err(self.refusal(&output)),
        }
    }

    fn sbatch(&self, extra: &[&str]) -> Result<Output, Error> {
        let mut command = Command::new("sbatch");
        command.env_remove(ARRAY_VARIABLE).args(&self.options);
        command.arg("--parsable").args(extra).arg(&self.script);
        match command.output() {
            Err(error) => refuse!("cannot run sbatch: {error}; is this a Slurm login node?"),
            Ok(output) => Ok(output),
        }
    }

    fn refusal(&self, output: &Output) -> Error {
        Error::Other(format!("Slurm refused {}: {}", self.name(), cause(output)))
    }

    fn name(&self) -> impl std::fmt::Display {
        self.script.file_name().unwrap_or_default().display()
    }
}

impl Queued {
    /// Reads `ID` or `ID;CLUSTER`.
    fn parse(line: &str) -> Option<Self> {
        let mut parts = line.trim().split(';').map(str::to_owned);
        let id = parts.next().filter(|id| id.parse::<u64>().is_ok())?;
        let cluster = parts.next();
        Some(Self { id, cluster })
    }

    /// Cancels an array, and says what has become of it.
    pub fn cancel(&self) -> String {
        let id = &self.id;
        let cluster = self.cluster.iter().map(|name| format!("--clusters={name}"));
        let cause = match Command::new("scancel").args(cluster).arg(id).output() {
            Ok(output) if output.status.success() => {
                return format!("The array {id} was cancelled.");
            }
            Ok(output) => cause(&output),
            Err(error) => error.to_string(),
        };
        format!("The array {id} is still queued, since scancel failed: {cause}")
    }
}

fn cause(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).trim().to_owned()
}
