//! Keeps the log, the formula and the model of each job that is wrong or fails, in `OUT.faults`.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pctl_model::write_atomically;

use super::process::Output;
use crate::escape::shell_words;
use crate::table::Witnesses;
use crate::{Error, Instance, Question, Row, Table, Verdict, file_stem};

const ENDINGS: [&str; 3] = ["log", "pctl", "json"];
const LOG_START: &str = "pctl bench: ";

pub(super) struct Evidence {
    folder: PathBuf,
    /// A later model may yet contradict any job, so all their outputs wait in a file with no name.
    spool: File,
    spooled_bytes: u64,
    /// By the index of the job's row.
    waiting: BTreeMap<usize, Waiting>,
    has_kept: bool,
    has_earlier: bool,
}

struct Waiting {
    instance: Arc<Instance>,
    offset: u64,
    log_bytes: usize,
    model_bytes: usize,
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
        let logs = files
            .map(|file| file.path())
            .filter(|path| is_our_log(path));
        for log in logs {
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
        let model = output.model.unwrap_or_default();
        let waiting = Waiting {
            instance: instance.clone(),
            offset: self.spooled_bytes,
            log_bytes: output.log.len(),
            model_bytes: model.len(),
        };
        let text = output.log + &model;
        // A full temporary folder is no reason to end a run: these outputs are rarely needed.
        if self
            .spool
            .write_all_at(text.as_bytes(), self.spooled_bytes)
            .is_ok()
        {
            self.spooled_bytes += text.len() as u64;
            self.waiting.insert(index, waiting);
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
            let Some(waiting) = index.and_then(|index| self.waiting.remove(&index)) else {
                continue;
            };
            let mut bytes = vec![0; waiting.log_bytes + waiting.model_bytes];
            let read = self.spool.read_exact_at(&mut bytes, waiting.offset);
            read.map_err(Error::cannot("write", &self.folder))?;
            let (log, model) = bytes.split_at(waiting.log_bytes);
            let output = Output {
                log: String::from_utf8_lossy(log).into(),
                model: (!model.is_empty()).then(|| String::from_utf8_lossy(model).into()),
            };
            self.write(row, &waiting.instance, &output)?;
        }
        Ok(self.has_kept.then_some(self.folder))
    }

    fn write(&mut self, row: &Row, instance: &Instance, output: &Output) -> Result<(), Error> {
        fs::create_dir_all(&self.folder).map_err(Error::cannot("create", &self.folder))?;
        let (configuration, repeat) = (row.configuration.to_string(), row.repeat);
        let name = format!(
            "{instance} {} {repeat} {} {}",
            configuration.replace('/', "-"),
            row.build,
            row.label
        );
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
            let written = text.map_or(Ok(()), |text| write_atomically(&path, text.as_bytes()));
            written.map_err(Error::cannot("write", &path))?;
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
    let mut options = vec![
        ("bound", row.bound.to_string()),
        ("chain", own.chain.clone()),
        ("encoding", own.encoding.clone()),
        ("backend", own.backend.clone()),
    ];
    options.extend(own.threads.map(|threads| ("threads", threads.to_string())));
    options.extend(own.without.iter().map(|name| ("without", name.clone())));
    let constants = instance.reading.constants.iter();
    options.extend(constants.map(|(name, value)| ("const", format!("{name}={value}"))));
    let mut words = vec![format!("{stem}.pctl")];
    words.extend(
        options
            .into_iter()
            .flat_map(|(name, value)| [format!("--{name}"), value]),
    );
    words.extend((own.question == Question::Any).then(|| "--any".into()));
    format!("pctl solve {}", shell_words(&words))
}
