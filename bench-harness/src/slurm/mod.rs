//! Submits a run as a Slurm job array, one task per shard, and a job that merges the shards.
//!
//! If Slurm refuses the merge, the array is cancelled.

mod options;
mod queue;

use std::ffi::{OsStr, OsString};
use std::fs;
use std::num::NonZero;
use std::os::unix::ffi::OsStrExt;
use std::path::{self, Path, PathBuf};

use options::Options;

use crate::error::refuse;
use crate::output_file::write;
use crate::{Error, Shard};

const ARRAY_SCRIPT: &str = "array.sh";
const MERGE_SCRIPT: &str = "merge.sh";
const ARRAY_LOG: &str = "shard-%a.log";
const MERGE_LOG: &str = "merge.log";

/// A run to be split over a cluster whose nodes see this machine's files.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Submission {
    program: PathBuf,
    arguments: Vec<OsString>,
    out: PathBuf,
    shards: NonZero<usize>,
    /// More options for `sbatch`, such as `--partition=short`.
    pub sbatch_options: Vec<OsString>,
    /// The CPUs that each task asks for, unless `sbatch_options` say otherwise.
    pub cpus_per_task: NonZero<usize>,
    /// What it asks for instead if no node has so many.
    pub fewer_cpus_per_task: Option<NonZero<usize>>,
    /// Discard earlier results, instead of continuing from them.
    pub overwrite: bool,
}

impl Submission {
    /// Each task will run `PROGRAM bench --slurm-task I/N ARGUMENTS`, which must write
    /// [`Submission::shard_file`]. `PROGRAM merge` then gathers those files in `out`.
    pub fn new(
        program: PathBuf,
        arguments: Vec<OsString>,
        out: &Path,
        shards: NonZero<usize>,
    ) -> Self {
        let out = out.to_owned();
        Self {
            program,
            arguments,
            out,
            shards,
            sbatch_options: Vec::new(),
            cpus_per_task: NonZero::<usize>::MIN,
            fewer_cpus_per_task: None,
            overwrite: false,
        }
    }

    /// The folder beside `out` that holds the scripts, the shards and their logs.
    pub fn folder(out: &Path) -> PathBuf {
        out.with_added_extension("shards")
    }

    /// Where a task keeps its rows.
    pub fn shard_file(out: &Path, shard: Shard) -> PathBuf {
        Self::folder(out).join(shard_name(shard))
    }

    /// Writes the two scripts.
    pub fn prepare(&self) -> Result<(), Error> {
        let options = Options::new(&self.sbatch_options)?;
        let folder = Self::folder(&self.out);
        self.check_earlier_results(&folder)?;
        fs::create_dir_all(&folder).map_err(Error::cannot("create", &folder))?;
        let (here, out) = (absolute(Path::new("."))?, absolute(&self.out)?);
        write(
            &folder.join(ARRAY_SCRIPT),
            self.array_script(&here, &out, &options),
        )?;
        write(
            &folder.join(MERGE_SCRIPT),
            self.merge_script(&out, &options),
        )
    }

    /// Users' text appears only as quoted words, since `#SBATCH` lines have no safe quoting.
    fn array_script(&self, here: &Path, out: &Path, options: &Options) -> Vec<u8> {
        let count = self.shards;
        let mut script =
            format!("#!/bin/sh\n#SBATCH --job-name=pctl-bench\n#SBATCH --array=1-{count}\n")
                .into_bytes();
        if !options.names_cpus() {
            script.extend(format!("#SBATCH --cpus-per-task={}\n", self.cpus_per_task).bytes());
        }
        script.extend(log_to(ARRAY_LOG, out, options));
        script.extend(execute_in(here, &self.program));
        script.extend(format!(" bench --slurm-task \"$SLURM_ARRAY_TASK_ID/{count}\"").bytes());
        for argument in &self.arguments {
            script.extend([&b" "[..], &quote(argument)].concat());
        }
        script.push(b'\n');
        script
    }

    fn merge_script(&self, out: &Path, options: &Options) -> Vec<u8> {
        let mut script = b"#!/bin/sh\n#SBATCH --job-name=pctl-merge\n".to_vec();
        script.extend(log_to(MERGE_LOG, out, options));
        script.extend(execute_in(&Self::folder(out), &self.program));
        script.extend([&b" merge --out "[..], &quote(out)].concat());
        // Naming each shard makes a task that never started an error.
        for shard in Shard::all(self.shards) {
            script.extend(format!(" {}", shard_name(shard)).bytes());
        }
        script.push(b'\n');
        script
    }

    /// Only a submission of as many shards can be continued without repeating rows.
    fn check_earlier_results(&self, folder: &Path) -> Result<(), Error> {
        let shards = shard_files(folder);
        let (count, suffix) = (self.shards, format!("-of-{}.csv", self.shards));
        let obstacle = match &shards[..] {
            [] => self.out.exists().then_some(&self.out),
            all => all
                .iter()
                .find(|it| !it.to_string_lossy().ends_with(&suffix)),
        };
        if let Some(path) = obstacle.filter(|_| !self.overwrite) {
            refuse!(
                "{} exists, and is not from a submission of {count} shards; choose another --out, \
                 or pass --overwrite",
                path.display(),
            );
        }
        Ok(())
    }

    /// Submits the prepared scripts, and returns the id of the array and that of the merge.
    /// With `wait` it returns only when the merge has ended, well or not. If Slurm refuses the
    /// merge, the array is cancelled.
    pub fn submit(&self, wait: bool) -> Result<[String; 2], Error> {
        let options = Options::new(&self.sbatch_options)?;
        let folder = Self::folder(&absolute(&self.out)?);
        let job = |script, log, words: Vec<OsString>| {
            // The directive is relative to where `sbatch` runs, as the user's paths are too.
            let log = OsString::from_iter(["--output=".as_ref(), folder.join(log).as_os_str()]);
            let log = (!options.names_log() && !is_pattern(&folder)).then_some(log);
            queue::Request {
                script: folder.join(script),
                options: log.into_iter().chain(words).collect(),
            }
        };
        let mut array = job(ARRAY_SCRIPT, ARRAY_LOG, options.for_array());
        let merge =
            |cluster: Option<&str>| job(MERGE_SCRIPT, MERGE_LOG, options.for_merge(cluster));

        // Slurm may queue for good a job that no node is large enough for.
        if let Err(error) = array.test() {
            let refusal = self.with_cpus(error, &options);
            let Some(cpus) = self.fewer_cpus_per_task.filter(|_| !options.names_cpus()) else {
                return Err(refusal);
            };
            let mut words = options.for_array();
            words.push(format!("--cpus-per-task={cpus}").into());
            array = job(ARRAY_SCRIPT, ARRAY_LOG, words);
            array.test().map_err(|_| refusal)?;
        }
        if self.overwrite {
            // Results are only given up once it is known that Slurm takes both jobs.
            merge(None).test()?;
            let earlier = shard_files(&folder).into_iter().chain([self.out.clone()]);
            for path in earlier.filter(|path| path.exists()) {
                fs::remove_file(&path).map_err(Error::cannot("remove", &path))?;
            }
        }
        let array = array.submit(&[])?;
        let dependency = format!("--dependency=afterany:{}", array.id);
        let mut extra = vec![dependency.as_str()];
        extra.extend(wait.then_some("--wait"));
        match merge(array.cluster.as_deref()).submit(&extra) {
            Ok(merge) => Ok([array.id, merge.id]),
            Err(error) => refuse!("{error}\n{}", array.cancel()),
        }
    }

    /// Slurm does not say what a node lacks, and the user has not seen our request.
    fn with_cpus(&self, error: Error, options: &Options) -> Error {
        let cpus = self.cpus_per_task.get();
        if cpus == 1 || options.names_cpus() || !error.to_string().contains("configuration") {
            return error;
        }
        Error::Other(format!(
            "{error}\nEach task asks for {cpus} CPUs; lower --jobs or --threads, or pass \
             --sbatch=--cpus-per-task=N"
        ))
    }
}

fn absolute(path: &Path) -> Result<PathBuf, Error> {
    path::absolute(path).map_err(Error::cannot("find", path))
}

fn shard_name(shard: Shard) -> String {
    format!("shard-{}.csv", shard.to_string().replace('/', "-of-"))
}

fn shard_files(folder: &Path) -> Vec<PathBuf> {
    let is_shard = |name: &str| name.starts_with("shard-") && name.ends_with(".csv");
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let shards = entries.filter(|entry| entry.file_name().to_str().is_some_and(is_shard));
    shards.map(|entry| entry.path()).collect()
}

/// Whether Slurm would take some of this path for a pattern.
fn is_pattern(path: &Path) -> bool {
    path.to_string_lossy().contains(['%', '\\'])
}

/// The lines that send a job's output to `name` in the folder beside `out`.
///
/// If that folder's path is a pattern, the shell opens the log, which so lacks Slurm's own messages.
fn log_to(name: &str, out: &Path, options: &Options) -> Vec<u8> {
    if !is_pattern(out) || options.names_log() {
        return format!("#SBATCH --output={name}\n").into_bytes();
    }
    let name = name.replace("%a", "$SLURM_ARRAY_TASK_ID");
    let directive = b"#SBATCH --output=/dev/null\nexec >".to_vec();
    let file = format!("/\"{name}\" 2>&1\n").into_bytes();
    [directive, quote(Submission::folder(out)), file].concat()
}

/// The start of a command that runs `program` in `folder`.
fn execute_in(folder: &Path, program: &Path) -> Vec<u8> {
    let (folder, program) = (quote(folder), quote(program));
    [&b"cd "[..], &folder, b" || exit 2\nexec ", &program].concat()
}

/// One word for `sh`. Paths and arguments cannot hold the NUL byte that quoting refuses.
fn quote(word: impl AsRef<OsStr>) -> Vec<u8> {
    let quoter = shlex::bytes::Quoter::new().allow_nul(true);
    let quoted = quoter.quote(word.as_ref().as_bytes());
    quoted.unwrap_or_default().into_owned()
}
