//! A file that a solver can open and that has no name, so that nothing can leave it behind.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsRawFd;
use std::path::Path;

use rustix::io::{FdFlags, fcntl_setfd};

pub(super) struct Scratch {
    file: File,
    path: String,
}

impl Scratch {
    pub fn new() -> io::Result<Self> {
        let file = tempfile::tempfile()?;
        let number = file.as_raw_fd();
        // Linux's path also works below a wrapper that closes the files it has inherited.
        let own = fs::read_link("/proc/self").ok();
        let path = own.map(|own| format!("/proc/{}/fd/{number}", own.display()));
        let path = match path.filter(|path| Path::new(path).exists()) {
            Some(path) => path,
            None => {
                fcntl_setfd(&file, FdFlags::empty())?;
                format!("/dev/fd/{number}")
            }
        };
        Ok(Self { file, path })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn path(&self) -> &str {
        &self.path
    }
}
