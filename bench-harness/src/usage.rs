//! The memory and processor time of running processes, from Linux's `/proc`. Elsewhere they are 0.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::sync::LazyLock;

use nix::unistd::{Pid, SysconfVar, sysconf};

/// Resident memory in bytes.
pub(crate) struct Memory {
    pub current: u64,
    pub peak: u64,
}

/// Unlike that of `getrusage`, this peak leaves out the process that started this one.
pub(crate) fn own_memory() -> Memory {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let bytes = |key| {
        let line = status.lines().find_map(|line| line.strip_prefix(key));
        let kibibytes = line.and_then(|line| line.split_whitespace().next()?.parse::<u64>().ok());
        kibibytes.unwrap_or(0) << 10
    };
    Memory {
        current: bytes("VmRSS:"),
        peak: bytes("VmHWM:"),
    }
}

/// The seconds so far in which some thread of the machine had to wait for a core, as a mean over
/// the cores that were in use.
pub(crate) fn crowded_seconds() -> Option<f64> {
    let pressure = fs::read_to_string("/proc/pressure/cpu").ok()?;
    let (_, microseconds) = pressure.lines().next()?.split_once("total=")?;
    Some(microseconds.parse::<u64>().ok()? as f64 / 1e6)
}

/// The model of this machine's processor, or nothing.
pub(crate) static PROCESSOR: LazyLock<String> = LazyLock::new(|| {
    let text = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    let model = fields.find(|(key, _)| key.trim() == "model name");
    model.map_or(String::new(), |(_, name)| name.trim().into())
});

/// The cost of a job.
#[derive(Debug, Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Usage {
    pub cpu_seconds: f64,
    pub peak_bytes: u64,
}

impl Usage {
    /// Each way to measure misses something, so the larger figure is the better one.
    pub fn max(self, other: Self) -> Self {
        Self {
            cpu_seconds: self.cpu_seconds.max(other.cpu_seconds),
            peak_bytes: self.peak_bytes.max(other.peak_bytes),
        }
    }
}

/// A process and its descendants, which may have left its process group.
pub(crate) struct ProcessTree {
    members: HashSet<i32>,
    /// Remembered so that a sample reads only the files of members and of new processes.
    strangers: HashSet<i32>,
}

struct Stat {
    parent: i32,
    ticks: u64,
    pages: u64,
}

impl ProcessTree {
    pub fn new(root: Pid) -> Self {
        Self {
            members: HashSet::from([root.as_raw()]),
            strangers: HashSet::new(),
        }
    }

    /// The processes that were in the tree at the last sample.
    pub fn members(&self) -> impl Iterator<Item = Pid> {
        self.members.iter().copied().map(Pid::from_raw)
    }

    /// The sum over the tree at this moment.
    pub fn sample(&mut self) -> Usage {
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        let alive = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        let alive: HashSet<i32> = alive.collect();
        self.members.retain(|pid| alive.contains(pid));
        let candidates = alive.difference(&self.strangers);
        let stats = HashMap::<_, _>::from_iter(candidates.filter_map(|&it| Some((it, stat(it)?))));
        while let Some((&child, _)) = (stats.iter())
            .find(|(pid, stat)| !self.members.contains(pid) && self.members.contains(&stat.parent))
        {
            self.members.insert(child);
        }
        self.strangers = &alive - &self.members;

        let stats = self.members.iter().filter_map(|pid| stats.get(pid));
        let (ticks, pages) =
            stats.fold((0, 0), |sum, stat| (sum.0 + stat.ticks, sum.1 + stat.pages));
        let setting = |name, usual| sysconf(name).ok().flatten().unwrap_or(usual);
        Usage {
            cpu_seconds: ticks as f64 / setting(SysconfVar::CLK_TCK, 100) as f64,
            peak_bytes: pages * setting(SysconfVar::PAGE_SIZE, 4096) as u64,
        }
    }
}

fn stat(pid: i32) -> Option<Stat> {
    let bytes = fs::read(format!("/proc/{pid}/stat")).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    // The fields are numbered as in proc(5). The second is a name, which may hold anything.
    let fields: Vec<&str> = text.rsplit_once(')')?.1.split_whitespace().collect();
    let field = |number: usize| fields.get(number - 3)?.parse::<u64>().ok();
    Some(Stat {
        parent: field(4)? as i32,
        ticks: (14..=17).map(field).sum::<Option<u64>>()?,
        pages: field(24)?,
    })
}
