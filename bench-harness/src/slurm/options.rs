//! The user's options for `sbatch`, sorted by the job that they suit.
//!
//! Relative paths start in the current folder. Only the array gets `--array`. `--quiet` is dropped,
//! and `--test-only` and `--wrap` are refused.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use crate::Error;
use crate::error::refuse;

/// The short options that take no value, and so may share a word with others.
const FLAGS: &[u8] = b"HOQsvW";

/// A long name, the length of its shortest unambiguous prefix, and a short name.
struct Name(&'static str, usize, Option<u8>);

const ARRAY: Name = Name("array", 2, Some(b'a'));
const CLUSTERS: Name = Name("clusters", 7, Some(b'M'));
const CPUS_PER_GPU: Name = Name("cpus-per-gpu", 10, None);
const CPUS_PER_TASK: Name = Name("cpus-per-task", 10, Some(b'c'));
const OUTPUT: Name = Name("output", 2, Some(b'o'));
const QUIET: Name = Name("quiet", 2, Some(b'Q'));
const TEST_ONLY: Name = Name("test-only", 2, None);
const WRAP: Name = Name("wrap", 2, None);

pub(super) struct Options(Vec<OsString>);

impl Name {
    /// If `word` is this option: whether its value is in the same word.
    fn find_in(&self, word: &OsString) -> Option<bool> {
        let Self(long, shortest, short) = *self;
        match word.as_bytes() {
            [b'-', b'-', rest @ ..] => {
                let name = rest.split(|&byte| byte == b'=').next()?;
                let is_it = name.len() >= shortest && long.as_bytes().starts_with(name);
                is_it.then_some(name.len() < rest.len())
            }
            [b'-', letter, value @ ..] => (Some(*letter) == short).then_some(!value.is_empty()),
            _ => None,
        }
    }

    fn is(&self, word: &OsString) -> bool {
        self.find_in(word).is_some()
    }
}

impl Options {
    pub fn new(given: &[OsString]) -> Result<Self, Error> {
        let mut words = Vec::new();
        for word in given {
            let mut word = word.as_bytes().to_vec();
            while let [b'-', flag, _, ..] = word[..]
                && FLAGS.contains(&flag)
            {
                words.push(OsString::from_vec(vec![b'-', word.remove(1)]));
            }
            words.push(OsString::from_vec(word));
        }
        if let Some(word) = words.iter().find(|it| TEST_ONLY.is(it) || WRAP.is(it)) {
            refuse!(
                "with --sbatch={}, Slurm would not run the benchmark; to see the scripts, pass \
                 --dry-run instead",
                word.display()
            );
        }
        // It would hide the ids of the jobs, and nothing else that `sbatch` prints is shown.
        words.retain(|word| !QUIET.is(word));
        Ok(Self(words))
    }

    pub fn names_cpus(&self) -> bool {
        (self.0.iter()).any(|word| CPUS_PER_TASK.is(word) || CPUS_PER_GPU.is(word))
    }

    pub fn names_log(&self) -> bool {
        self.0.iter().any(|word| OUTPUT.is(word)) || std::env::var_os("SBATCH_OUTPUT").is_some()
    }

    pub fn for_array(&self) -> Vec<OsString> {
        let variable = std::env::var_os(super::queue::ARRAY_VARIABLE);
        let option = variable.map(|indices| OsString::from_iter(["--array=".into(), indices]));
        option.into_iter().chain(self.0.iter().cloned()).collect()
    }

    /// The merge needs the account, the partition and so on, but it is one job. Of several clusters
    /// it must go to the one that got the array, since a job's id means nothing on the others.
    pub fn for_merge(&self, cluster: Option<&str>) -> Vec<OsString> {
        let (mut words, mut kept) = (self.0.iter(), Vec::new());
        while let Some(word) = words.next() {
            match (ARRAY.find_in(word)).or(cluster.and(CLUSTERS.find_in(word))) {
                Some(true) => {}
                Some(false) => _ = words.next(),
                None => kept.push(word.clone()),
            }
        }
        kept.extend(cluster.map(|name| format!("--clusters={name}").into()));
        kept
    }
}
