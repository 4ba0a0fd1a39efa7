//! Gives each job cores of its own.

use std::{fs, io};

use crate::error::refuse;
use crate::{Error, Plan};

/// The processors of each of `jobs` jobs at once: as many as their threads, and no two on one core.
///
/// An engine that is left to choose starts no more threads than it has cores.
pub(super) fn deal(plan: &Plan, jobs: usize) -> Result<Vec<Vec<usize>>, Error> {
    let allowed = affinity::get().map_err(|error| Error::Other(format!("cannot pin: {error}")))?;
    let file = |cpu| format!("/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list");
    let cores = one_of_each_core(allowed, |cpu| fs::read_to_string(file(cpu)).ok());
    let each = plan.threads().min(cores.len() / jobs);
    let needed = plan.chosen_threads();
    if each < needed {
        refuse!(
            "--pin needs {} cores, and this process may use {}; lower --jobs or --threads",
            jobs.saturating_mul(needed),
            cores.len()
        );
    }
    Ok(cores.chunks(each).take(jobs).map(Vec::from).collect())
}

/// Hyperthreads of one core slow each other down, so all but one stay idle.
fn one_of_each_core(mut cpus: Vec<usize>, core: impl Fn(usize) -> Option<String>) -> Vec<usize> {
    let mut seen = std::collections::HashSet::new();
    cpus.retain(|cpu| core(*cpu).is_none_or(|core| seen.insert(core)));
    cpus
}

/// A process inherits the processors of the thread that starts it. With none given, it gets all.
pub(super) fn start_on<T>(cpus: &[usize], start: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    if cpus.is_empty() {
        return start();
    }
    let before = affinity::get()?;
    affinity::set(cpus)?;
    let started = start();
    // If this fails, the thread watches the job from the job's own core.
    _ = affinity::set(&before);
    started
}

#[cfg(target_os = "linux")]
mod affinity {
    use nix::sched::{CpuSet, sched_getaffinity, sched_setaffinity};
    use nix::unistd::Pid;

    const THIS_THREAD: Pid = Pid::from_raw(0);

    pub fn get() -> std::io::Result<Vec<usize>> {
        let set = sched_getaffinity(THIS_THREAD)?;
        let cpus = (0..CpuSet::count()).filter(|cpu| set.is_set(*cpu) == Ok(true));
        Ok(cpus.collect())
    }

    pub fn set(cpus: &[usize]) -> std::io::Result<()> {
        let mut set = CpuSet::new();
        cpus.iter().try_for_each(|cpu| set.set(*cpu))?;
        Ok(sched_setaffinity(THIS_THREAD, &set)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod affinity {
    pub fn get() -> std::io::Result<Vec<usize>> {
        Err(std::io::Error::other("only Linux can"))
    }

    pub fn set(_: &[usize]) -> std::io::Result<()> {
        get().map(drop)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn two_hyperthreads_count_as_one_core() {
        let core = |cpu: usize| (cpu < 8).then(|| (cpu % 4).to_string());
        let chosen = super::one_of_each_core(vec![1, 2, 4, 5, 6, 8, 9], core);
        assert_eq!(chosen, [1, 2, 4, 8, 9]);
    }
}
