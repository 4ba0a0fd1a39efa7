//! A file that a solver can open and that has no name, so that nothing can leave it behind.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsRawFd;
use std::path::Path;

use rustix::io::{FdFlags, fcntl_setfd};

pub(super) struct Scratch {
    pub file: File,
    pub path: String,
}

impl Scratch {
    pub fn new() -> io::Result<Self> {
        let file = tempfile::tempfile()?;
        let number = file.as_raw_fd();
        // Linux's path also works below a wrapper that closes the files it has inherited.
        let own = fs::read_link("/proc/self").ok();
        let own = own.map(|own| format!("/proc/{}/fd/{number}", own.display()));
        if let Some(path) = own.filter(|path| Path::new(path).exists()) {
            return Ok(Self { file, path });
        }
        fcntl_setfd(&file, FdFlags::empty())?;
        let path = format!("/dev/fd/{number}");
        Ok(Self { file, path })
    }
}
