//! Tells builds apart, which their version does not.

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};

use crate::Error;
use crate::error::refuse;

/// The program that runs the jobs.
pub(super) struct Build {
    /// Its checksum, behind a letter that keeps spreadsheets from reading a number.
    pub name: String,
    path: PathBuf,
    modified: Option<SystemTime>,
}

impl Build {
    /// A bare name, such as `sh`, is only a launcher. The build is then that of this process.
    pub fn of(program: &Path) -> Result<Self, Error> {
        let path = match program.components().count() {
            1 => env::current_exe().map_err(Error::cannot("find", program))?,
            _ => program.to_owned(),
        };
        let modified = modified(&path);
        let bytes = fs::read(&path).map_err(Error::cannot("read", &path))?;
        Ok(Self {
            name: format!("b{:08x}", crc32fast::hash(&bytes)),
            path,
            modified,
        })
    }

    /// A rebuild during a run would put the new program's results under the old one's name.
    pub fn check_unchanged(&self) -> Result<(), Error> {
        let path = self.path.display();
        if modified(&self.path) != self.modified {
            refuse!("{path} has changed during the run; benchmark a copy of it");
        }
        Ok(())
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|file| file.modified()).ok()
}
