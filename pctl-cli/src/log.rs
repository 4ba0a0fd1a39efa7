//! `-v` and `-vv`: the library's log, on standard error.

use std::io::{self, Write};

use clap::{ArgAction, Args};
use tracing::Level;
use tracing_subscriber::fmt::time::uptime;

use crate::output;

/// A name or a formula may be of any length.
const LONGEST_LINE: usize = 500;

#[derive(Args)]
pub struct Verbosity {
    /// Tell the reasons for the answer, such as why no model is smaller; -vv follows each engine, for debugging
    #[arg(short, long, action = ArgAction::Count)]
    verbose: u8,
}

/// Takes one event with each write, and keeps it clear of the status line.
struct Lines;

impl Verbosity {
    /// As with `-v`.
    pub const REASONS: Self = Self { verbose: 1 };

    pub fn start_log(&self) {
        let log = tracing_subscriber::fmt().with_writer(|| Lines);
        let log = log.with_target(false).with_level(false);
        match self.verbose {
            0 => {}
            1 => log.with_max_level(Level::INFO).without_time().init(),
            _ => log.with_max_level(Level::DEBUG).with_timer(uptime()).init(),
        }
    }
}

impl Write for Lines {
    fn write(&mut self, event: &[u8]) -> io::Result<usize> {
        let mut line = output::one_line(String::from_utf8_lossy(event).trim_end());
        if let Some((cut, _)) = line.char_indices().nth(LONGEST_LINE) {
            line.replace_range(cut.., "...");
        }
        output::note(line);
        Ok(event.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
