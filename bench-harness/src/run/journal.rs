//! The CSV file of a run. It only ever gains whole rows, and only from one process at a time.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use pctl_ast::Source;
use pctl_ast::limits::MAX_FILE_BYTES;
use pctl_model::write_atomically;

use crate::error::refuse;
use crate::output_file::write;
use crate::table::csv;
use crate::{Error, Row, Table};

pub(crate) struct Journal {
    file: File,
    path: PathBuf,
    /// The bytes of the header and of whole rows. Any beyond them are a row that was cut short.
    length: u64,
    rows: Vec<Row>,
    /// The file holds other rows or columns. They stay until the next write replaces them in one step.
    is_outdated: bool,
}

impl Journal {
    /// Locks the file and reads the rows that it holds, unless they are to be overwritten.
    pub fn open(path: &Path, overwrite: bool) -> Result<Self, Error> {
        let (is_new, name) = (!path.exists(), path.display());
        if !is_new && !path.is_file() {
            refuse!("{name} is not a regular file, so it cannot hold results");
        }
        let mut journal = Self {
            file: lock(path)?,
            path: path.to_owned(),
            length: 0,
            rows: Vec::new(),
            is_outdated: overwrite && !is_new,
        };
        if journal.is_outdated {
            return Ok(journal);
        }
        let (mut file, mut bytes) = ((&journal.file).take(MAX_FILE_BYTES as u64 + 1), Vec::new());
        let read = file.read_to_end(&mut bytes);
        read.map_err(Error::cannot("read", path))?;
        let (header, is_line_end) = (Row::header(), |byte: &u8| *byte == b'\n');
        let first_line = bytes.split(is_line_end).next().unwrap_or_default();
        journal.is_outdated = Row::is_earlier_header(&String::from_utf8_lossy(first_line));
        if bytes.is_empty() {
            let leave_nothing = |_: &Error| drop(is_new.then(|| fs::remove_file(path)));
            journal.write(&header).inspect_err(leave_nothing)?;
        } else if !(journal.is_outdated || bytes.starts_with(header.as_bytes()))
            || bytes.len() > MAX_FILE_BYTES
        {
            refuse!(
                "{name} exists, and is not as this version of pctl writes results, so nothing can \
                 be added to it; choose another --out, or pass --overwrite"
            );
        } else {
            let whole = bytes.iter().rposition(is_line_end).map_or(0, |end| end + 1);
            let source = Source::decode(name.to_string(), &bytes[..whole])?;
            journal.rows = Table::parse(&source)?.rows().to_vec();
            journal.length = whole as u64;
        }
        Ok(journal)
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// Gives up the rows with these indices, which are sorted.
    pub fn discard(&mut self, indices: &[usize]) {
        let mut all = 0..;
        let is_kept = |index| indices.binary_search(&index).is_err();
        self.rows.retain(|_| all.next().is_some_and(is_kept));
        self.is_outdated |= !indices.is_empty();
    }

    pub fn append(&mut self, row: Row) -> Result<(), Error> {
        match self.is_outdated {
            true => self.replace(&(csv(&self.rows) + &row.to_line()))?,
            false => self.write(&row.to_line())?,
        }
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

    fn replace(&mut self, text: &str) -> Result<(), Error> {
        // A file that is mounted alone, or in a closed folder, can only be written in place.
        let in_place = [PermissionDenied, ReadOnlyFilesystem, ResourceBusy];
        match write_atomically(&self.path, text.as_bytes()) {
            // It is another file now, which needs its own lock.
            Ok(()) => (self.file, self.length) = (lock(&self.path)?, text.len() as u64),
            Err(it) if self.rows.is_empty() && in_place.contains(&it.kind()) => self.write(text)?,
            Err(error) => return Err(Error::cannot("write", &self.path)(error)),
        }
        self.is_outdated = false;
        Ok(())
    }

    /// A later row may have refuted an earlier one, whose verdict is then amended in the file. After
    /// an error, a file that has gained no row stays as it was.
    pub fn finish(mut self, has_failed: bool) -> Result<Table, Error> {
        let table = Table::new(self.rows.clone());
        if table.rows() != self.rows || self.is_outdated && !has_failed {
            self.replace(&table.to_csv())?;
        }
        Ok(table)
    }
}

fn lock(path: &Path) -> Result<File, Error> {
    let mut options = File::options();
    let file = options.read(true).append(true).create(true).open(path);
    let file = file.map_err(Error::cannot("write", path))?;
    // Some cluster file systems have no locks, which is no reason to refuse a run.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        refuse!("{} is being written by another run", path.display());
    }
    Ok(file)
}

/// Adds to the results at `path` those rows of `tables` that it lacks, and returns them all.
pub fn merge_into(path: &Path, tables: Vec<Table>) -> Result<Table, Error> {
    let journal = Journal::open(path, false)?;
    let table = Table::merge([Table::new(journal.rows.clone())].into_iter().chain(tables));
    write(path, table.to_csv())?;
    Ok(table)
}
