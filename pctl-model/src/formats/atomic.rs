//! Replacing a file in one step, so that it is never half-written.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// New contents that have not replaced the old ones yet.
pub(super) enum Staged<'a> {
    Beside(NamedTempFile, PathBuf),
    /// A device or a pipe cannot be replaced, only written to.
    Stream(File, &'a [u8]),
}

/// Gives `path` these contents, or leaves it as it was.
///
/// An existing file keeps its permissions, and a symbolic link is followed.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    stage(path, bytes)?.commit()
}

pub(super) fn stage<'a>(path: &Path, bytes: &'a [u8]) -> io::Result<Staged<'a>> {
    let existing = fs::metadata(path).ok();
    if let Some(metadata) = &existing {
        // Opening also refuses a folder, and a file that is protected against writing.
        let file = File::options().write(true).open(path)?;
        if !metadata.is_file() {
            return Ok(Staged::Stream(file, bytes));
        }
    }
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().unwrap_or(&target);
    // Unlike the crate's default, `create_new` gives the permissions of any other new file.
    let mut file = tempfile::Builder::new()
        .prefix(".pctl-")
        .make_in(folder, |path| File::create_new(path))?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(Staged::Beside(file, target))
}

impl Staged<'_> {
    pub(super) fn commit(self) -> io::Result<()> {
        match self {
            Self::Beside(file, target) => Ok(file.persist(target).map(drop)?),
            Self::Stream(mut stream, bytes) => stream.write_all(bytes),
        }
    }
}
