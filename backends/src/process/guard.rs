//! Makes sure that a solver, and whatever it starts, ends with its session or with this process.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use rustix::process::{
    Pid, Signal, WaitId, WaitIdOptions, WaitIdStatus, kill_process, kill_process_group, waitid,
};

pub(super) const SHELL: &str = "/bin/sh";

/// Waits for the end of its input, which comes when this process dies, however it dies.
///
/// Linux's parent-death signal would not do: it fires when the spawning *thread* ends, and it
/// misses the children of a wrapper script.
const WATCHDOG: &str = r#"trap '' HUP INT TERM; read -r _; kill -s KILL -- "-$1" "$1""#;

/// Kills a solver's process group when dropped.
///
/// The solver must be a child of this process that is reaped only after that, so that its id
/// cannot have passed to another process.
pub(super) struct Guard {
    solver: Pid,
    watchdog: Child,
}

/// How a solver ended. It displays so as to complete "the solver …".
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
pub(super) enum Ending {
    #[strum(to_string = "exited with status {0}")]
    Exit(i32),
    #[strum(to_string = "was killed by signal {0}")]
    Signal(i32),
}

impl Guard {
    pub fn new(solver: Pid) -> io::Result<Self> {
        let watchdog = Command::new(SHELL)
            .args(["-c", WATCHDOG, "pctl-watchdog"])
            .arg(solver.as_raw_nonzero().to_string())
            // In a group of its own, it survives a SIGKILL that is sent to all of ours.
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        Ok(Self { solver, watchdog })
    }

    /// How the solver ended, if it has.
    pub fn ending(&self) -> Option<Ending> {
        let status = self.peek(WaitIdOptions::NOHANG)?;
        Some(match status.terminating_signal() {
            Some(signal) => Ending::Signal(signal),
            None => Ending::Exit(status.exit_status()?),
        })
    }

    fn peek(&self, options: WaitIdOptions) -> Option<WaitIdStatus> {
        let options = options | WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
        waitid(WaitId::Pid(self.solver), options).ok()?
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        // Each of these fails only if its target is gone already.
        let _ = kill_process_group(self.solver, Signal::KILL);
        let _ = kill_process(self.solver, Signal::KILL);
        let _ = self.watchdog.kill();
        let _ = self.watchdog.wait();
        self.peek(WaitIdOptions::empty());
    }
}
