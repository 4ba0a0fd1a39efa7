//! Turns both output streams of an SMT-LIB solver into replies.

use std::collections::VecDeque;
use std::io;
use std::path::Path;
use std::process::Command;

use rustix::fs::{Mode, OFlags, open};

use super::locate::find_utility;
use super::reply::{Reply, ReplyParser, excerpt};
use super::stream::{self, Diagnostics, Stream, TICK};

pub(super) struct Listener {
    output: Stream,
    errors: Stream,
    parser: ReplyParser,
    replies: VecDeque<Reply>,
    pub diagnostics: Diagnostics,
}

impl Listener {
    /// Creates the named pipes `out` and `err`, which must be opened for writing before any read.
    pub fn create(folder: &Path) -> io::Result<Self> {
        let (out, err) = (folder.join("out"), folder.join("err"));
        // Unlike `rustix`'s call, the utility exists on every Unix.
        let mkfifo = find_utility("mkfifo").unwrap_or("mkfifo".into());
        let made = Command::new(mkfifo).args([&out, &err]).output()?;
        if !made.status.success() {
            return Err(io::Error::other(excerpt(&made.stderr)));
        }
        let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC;
        Ok(Self {
            output: Stream::new("standard output", open(&out, flags, Mode::empty())?)?,
            errors: Stream::new("standard error", open(&err, flags, Mode::empty())?)?,
            parser: ReplyParser::default(),
            replies: VecDeque::new(),
            diagnostics: Diagnostics::default(),
        })
    }

    /// Renews the limits for a question whose answer has this many values.
    pub fn expect(&mut self, values: usize) {
        self.output.expect(values);
        self.errors.expect(0);
    }

    /// Waits until there is something to receive, or until the stop signal is due to be polled.
    pub fn wait(&self) {
        stream::wait([&self.output, &self.errors], TICK);
    }

    /// The next reply, if it has arrived. The error completes "the solver …".
    pub fn receive(&mut self) -> Result<Option<Reply>, String> {
        let output = self.output.read()?;
        self.replies.extend(self.parser.feed(&output));
        // Read second, so that an error printed before a reply is seen before it is believed.
        self.diagnostics.feed(&self.errors.read()?)?;
        match self.replies.pop_front() {
            Some(Reply::Error(message)) => Err(format!("reported an error: {message}")),
            reply => Ok(reply),
        }
    }

    /// Whether the solver has closed its standard output.
    pub fn is_closed(&self) -> bool {
        self.output.is_closed()
    }
}
