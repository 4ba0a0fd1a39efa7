//! The CSV file of a run. It only ever gains whole rows, and only from one process at a time.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use pctl_ast::Source;
use pctl_ast::limits::MAX_FILE_BYTES;

use crate::{Error, Row, Table};

pub(crate) struct Journal {
    file: File,
    path: PathBuf,
    /// The bytes of the header and of whole rows. Any beyond them are a row that was cut short.
    length: u64,
    rows: Vec<Row>,
}

impl Journal {
    /// Locks the file and reads the rows that it holds, unless they are to be overwritten.
    pub fn open(path: &Path, overwrite: bool) -> Result<Self, Error> {
        let refuse = |cause: &str| Err(Error::Other(format!("{} {cause}", path.display())));
        if path.exists() && !path.is_file() {
            return refuse("is not a regular file, so it cannot hold results");
        }
        let file = OpenOptions::new()
            .read(true)
            .append(true)
            .create(true)
            .open(path);
        let file = file.map_err(Error::cannot("write", path))?;
        // Some cluster file systems have no locks, which is no reason to refuse a run.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return refuse("is being written by another run");
        }
        let mut bytes = Vec::new();
        if !overwrite {
            let read = (&file)
                .take(MAX_FILE_BYTES as u64 + 1)
                .read_to_end(&mut bytes);
            read.map_err(Error::cannot("read", path))?;
        }
        let mut journal = Self {
            file,
            path: path.to_owned(),
            length: 0,
            rows: Vec::new(),
        };
        let header = Row::header();
        let first_line = bytes
            .split(|byte| *byte == b'\n')
            .next()
            .unwrap_or_default();
        let is_earlier = Row::is_earlier_header(&String::from_utf8_lossy(first_line));
        if bytes.is_empty() {
            journal.write(&header)?;
        } else if !(is_earlier || bytes.starts_with(header.as_bytes()))
            || bytes.len() > MAX_FILE_BYTES
        {
            return refuse(
                "exists, and is not as this version of pctl writes results, so nothing can be \
                 added to it; choose another --out, or pass --overwrite",
            );
        } else {
            let whole = bytes
                .iter()
                .rposition(|byte| *byte == b'\n')
                .map_or(0, |end| end + 1);
            let source = Source::decode(path.display().to_string(), &bytes[..whole])?;
            let table = Table::parse(&source)?;
            if is_earlier {
                // It gains the new columns in one step, as another file, which needs its own lock.
                table.write(path)?;
                return Self::open(path, false);
            }
            journal.rows = table.rows().to_vec();
            journal.length = whole as u64;
        }
        Ok(journal)
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub fn append(&mut self, row: Row) -> Result<(), Error> {
        self.write(&row.to_line())?;
        self.rows.push(row);
        Ok(())
    }

    fn write(&mut self, line: &str) -> Result<(), Error> {
        let written = self.file.set_len(self.length);
        if let Err(error) = written.and_then(|()| self.file.write_all(line.as_bytes())) {
            // Should this fail too, the next run drops the torn row.
            let _ = self.file.set_len(self.length);
            return Err(Error::cannot("write", &self.path)(error));
        }
        self.length += line.len() as u64;
        Ok(())
    }

    /// A later row may have refuted an earlier one, whose verdict is then amended in the file.
    pub fn finish(self) -> Result<Table, Error> {
        let table = Table::new(self.rows.clone());
        if table.rows() != self.rows {
            table.write(&self.path)?;
        }
        Ok(table)
    }
}

/// Adds to the results at `path` those rows of `tables` that it lacks, and returns them all.
pub fn merge_into(path: &Path, tables: Vec<Table>) -> Result<Table, Error> {
    let journal = Journal::open(path, false)?;
    let table = Table::merge([Table::new(journal.rows.clone())].into_iter().chain(tables));
    table.write(path)?;
    Ok(table)
}
