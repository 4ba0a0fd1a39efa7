//! Results go to standard output, all else to standard error. A failed write never panics.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};

use anyhow::{Context, bail};
use signal_hook::consts::SIGXFSZ;

/// Whether the terminal's last line is a status line. It changes under the lock of standard error.
static STATUS_SHOWN: AtomicBool = AtomicBool::new(false);

static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

const ERASE_LINE: &str = "\r\x1b[K";
const NO_WRAP: &str = "\x1b[?7l";
const WRAP: &str = "\x1b[?7h";

/// Makes a write past `ulimit -f` fail as one to a full disk does. By default it kills the process.
pub fn survive_file_size_limit() {
    // Without the handler only that case is worse.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false)));
}

/// Writes `text` to standard output as it is.
pub fn print(text: &str) -> anyhow::Result<()> {
    stream(|out| out.write_all(text.as_bytes()))
}

/// Lends out standard output. A reader that has left, as `head` does, is no error.
pub fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    clear_status_line();
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Writes a line to standard error.
pub fn note(message: impl Display) {
    let line = format!("{message}\n");
    clear_status_line();
    write_to_stderr(&line);
}

/// Writes a warning to standard error, and keeps it for the JSON result.
pub fn warn(message: impl Display) {
    let message = one_line(&message.to_string());
    note(format_args!("warning: {message}"));
    warnings().push(message);
}

/// All that was warned of so far.
pub fn warnings() -> MutexGuard<'static, Vec<String>> {
    crate::lock(&WARNINGS)
}

pub fn error(error: &anyhow::Error) {
    let text = format!("{error:#}");
    let lines: Vec<_> = text.trim_end().lines().map(one_line).collect();
    note(format_args!("error: {}", lines.join("\n")));
}

/// Shows one line that the next one replaces, if standard error is a terminal.
pub fn status_line(text: &str) {
    let stderr = io::stderr().lock();
    if stderr.is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb") {
        STATUS_SHOWN.store(true, Ordering::Relaxed);
        write_to_stderr(&format!("{ERASE_LINE}{NO_WRAP}{}{WRAP}", one_line(text)));
    }
}

pub fn clear_status_line() {
    let _stderr = io::stderr().lock();
    if STATUS_SHOWN.swap(false, Ordering::Relaxed) {
        write_to_stderr(ERASE_LINE);
    }
}

fn write_to_stderr(text: &str) {
    // There is nowhere left to report that this failed.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Users' text without the control characters that would break a line or steer the terminal.
pub fn one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\n' | '\r' | '\t' => line.push(' '),
            _ if character.is_control() => line.extend(character.escape_unicode()),
            _ => line.push(character),
        }
    }
    line
}

/// `1 state`, `2 states`, `2 properties`.
pub fn counted(count: usize, noun: &str) -> String {
    match noun.strip_suffix('y') {
        _ if count == 1 => format!("1 {noun}"),
        Some(stem) => format!("{count} {stem}ies"),
        None => format!("{count} {noun}s"),
    }
}

/// Fails if no file can be written at `path`, so that long work is not done in vain.
pub fn check_destination(path: &Path) -> anyhow::Result<()> {
    if path.is_dir() {
        bail!("cannot write {}: it is a folder", path.display());
    }
    let folder = path.parent().filter(|folder| *folder != Path::new(""));
    let folder = folder.unwrap_or(Path::new("."));
    if !folder.is_dir() {
        let (path, folder) = (path.display(), folder.display());
        bail!("cannot write {path}: there is no folder {folder}");
    }
    tempfile::tempfile_in(folder).with_context(|| format!("cannot write {}", path.display()))?;
    Ok(())
}
