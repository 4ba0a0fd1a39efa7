//! Keeps the log, the formula and the model of each job that is wrong or fails, in `OUT.faults`.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::process::Output;
use pctl_solve::Encoding;

use crate::escape::shell_words;
use crate::output_file::write;
use crate::table::Witnesses;
use crate::{Error, Instance, Question, Row, Table, Verdict, file_stem};

const ENDINGS: [&str; 3] = ["log", "pctl", "json"];
const LOG_START: &str = "pctl bench: ";

pub(super) struct Evidence {
    folder: PathBuf,
    /// A later model may yet contradict any job, so all their outputs wait in a file with no name.
    spool: File,
    spooled_bytes: u64,
    /// By the index of the job's row: its instance, and where its output lies in the spool.
    waiting: BTreeMap<usize, (Arc<Instance>, Range<u64>)>,
    has_kept: bool,
    has_earlier: bool,
}

impl Evidence {
    pub fn new(out: &Path, overwrite: bool) -> Result<Self, Error> {
        Ok(Self {
            spool: tempfile::tempfile().map_err(Error::cannot("keep logs for", out))?,
            folder: out.with_added_extension("faults"),
            spooled_bytes: 0,
            waiting: BTreeMap::new(),
            has_kept: false,
            has_earlier: overwrite,
        })
    }

    /// Removes the files of the rows that were overwritten, once those are gone.
    pub fn clear_earlier(&mut self) {
        if !std::mem::take(&mut self.has_earlier) {
            return;
        }
        let files = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        for log in files.map(|it| it.path()).filter(|it| is_our_log(it)) {
            for ending in ENDINGS {
                _ = fs::remove_file(log.with_extension(ending));
            }
        }
        // It stays if the user has put anything into it.
        _ = fs::remove_dir(&self.folder);
    }

    /// Takes the output of the job in row `index`.
    pub fn add(
        &mut self,
        index: usize,
        row: &Row,
        instance: &Arc<Instance>,
        output: Output,
    ) -> Result<(), Error> {
        self.clear_earlier();
        if row.is_fault() {
            self.write(row, instance, &output)?;
        }
        let bytes = serde_json::to_vec(&output).map_err(Error::other)?;
        let place = self.spooled_bytes..self.spooled_bytes + bytes.len() as u64;
        // A full temporary folder is no reason to end a run: these outputs are rarely needed.
        if self.spool.write_all_at(&bytes, place.start).is_ok() {
            self.spooled_bytes = place.end;
            self.waiting.insert(index, (instance.clone(), place));
        }
        Ok(())
    }

    /// Keeps both sides of each contradiction in `table`. Returns the folder, if anything was kept.
    pub fn finish(mut self, table: &Table) -> Result<Option<PathBuf>, Error> {
        let (rows, witnesses) = (table.rows(), Witnesses::new(table.rows()));
        let wrong = rows.iter().filter(|row| row.verdict == Verdict::Wrong);
        let disputes = wrong.filter_map(|row| Some([row, witnesses.against(row)?]));
        for row in disputes.flatten() {
            let index = rows.element_offset(row);
            let Some((instance, place)) = index.and_then(|it| self.waiting.remove(&it)) else {
                continue;
            };
            let mut bytes = vec![0; (place.end - place.start) as usize];
            let read = self.spool.read_exact_at(&mut bytes, place.start);
            read.map_err(Error::cannot("write", &self.folder))?;
            let output = serde_json::from_slice(&bytes).map_err(Error::other)?;
            self.write(row, &instance, &output)?;
        }
        Ok(self.has_kept.then_some(self.folder))
    }

    fn write(&mut self, row: &Row, instance: &Instance, output: &Output) -> Result<(), Error> {
        fs::create_dir_all(&self.folder).map_err(Error::cannot("create", &self.folder))?;
        let configuration = row.configuration.to_string().replace('/', "-");
        let (repeat, build, label) = (row.repeat, &row.build, &row.label);
        let name = format!("{instance} {configuration} {repeat} {build} {label}");
        let stem = file_stem(name.trim_end());
        let (verdict, answer, note) = (row.verdict, row.answer(), &row.note);
        // The file of an exported set exists already.
        let formula = instance.format.is_none().then_some(&instance.text);
        let again = formula.map_or(String::new(), |_| {
            let command = command(row, instance, &stem);
            format!("To run it again, with any --backends and --declarations added:\n{command}\n")
        });
        let log = format!(
            "{LOG_START}{row}, repeat {repeat}\n{verdict}: {answer}\n{note}\n{again}\n{}",
            output.log,
        );
        let texts = [Some(&log), formula, output.model.as_ref()];
        for (ending, text) in ENDINGS.into_iter().zip(texts) {
            let path = self.folder.join(format!("{stem}.{ending}"));
            text.map_or(Ok(()), |text| write(&path, text))?;
        }
        self.has_kept = true;
        Ok(())
    }
}

fn is_our_log(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending == ENDINGS[0])
        && fs::read(path).is_ok_and(|bytes| bytes.starts_with(LOG_START.as_bytes()))
}

/// The command that does what the job did, in the folder of its files.
fn command(row: &Row, instance: &Instance, stem: &str) -> String {
    let own = &row.configuration;
    let mut words = vec![format!("{stem}.pctl")];
    let mut add = |name: &str, value: &dyn ToString| words.extend([name.into(), value.to_string()]);
    if own.question != Question::Verdict {
        add("--bound", &row.bound);
        add("--chain", &own.chain);
    }
    add("--encoding", &own.encoding);
    add("--backend", &own.backend);
    own.threads.iter().for_each(|it| add("--threads", it));
    own.without.iter().for_each(|it| add("--without", it));
    for (name, value) in &instance.reading.constants {
        add("--const", &format!("{name}={value}"));
    }
    (instance.reading.component.iter()).for_each(|it| add("--component", it));
    let reading = &instance.reading;
    for (flag, list) in [("--inputs", &reading.inputs), ("--assume", &reading.assume)] {
        list.iter().for_each(|it| add(flag, it));
    }
    words.extend(reading.ignore_inputs.then(|| "--no-inputs".into()));
    let is_implied = own.encoding != Encoding::Lazy.name();
    words.extend((instance.reading.pctl_only && !is_implied).then(|| "--pctl-only".into()));
    words.extend((own.question == Question::Any).then(|| "--any".into()));
    format!("pctl solve {}", shell_words(&words))
}
