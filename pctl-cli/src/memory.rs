//! The cap on this process's memory (`ulimit -v`), from Linux's `/proc`.
//!
//! An allocation past the cap aborts the process, so the command must give up before that.

use std::fs;

use pctl_solve::Reason;

/// The rest is for the table that doubles between two looks.
const USABLE_PERCENT: u64 = 80;

/// The reason to give up, if there is a cap and the process is close to it.
pub fn nearly_exhausted() -> Option<Reason> {
    let cap = number_after("/proc/self/limits", "Max address space")?;
    let used = number_after("/proc/self/status", "VmSize:")? << 10;
    let mib = cap >> 20;
    let message = format!("the memory in use is close to the limit of {mib} MiB (ulimit -v)");
    (used > cap / 100 * USABLE_PERCENT).then_some(Reason::Limit(message))
}

fn number_after(file: &str, key: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
    rest.split_whitespace().next()?.parse().ok()
}
