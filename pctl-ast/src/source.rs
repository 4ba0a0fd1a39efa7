//! Named text, and errors that point into it.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use unicode_width::UnicodeWidthStr;

use crate::limits::MAX_FILE_BYTES;
use crate::text::{DecodeError, decode};

/// The characters of a long line that an error shows on each side of its place.
const CONTEXT: usize = 60;

/// The text of a file, with the name that messages call it by.
#[derive(Debug, Clone)]
pub struct Source {
    name: String,
    text: String,
}

/// A fault in a file. It displays as `name:line:column: message`, the line, and a caret, and then
/// the same for each of [`SourceError::further`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SourceError {
    name: String,
    message: String,
    place: Option<Box<Place>>,
    pub(crate) further: Vec<SourceError>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Place {
    line: usize,
    column: usize,
    before: String,
    marked: String,
    after: String,
}

impl Source {
    /// Text that is already in memory.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            text: text.into(),
        }
    }

    /// Text from bytes, in UTF-8, UTF-16 or Windows-1252, with any line ends.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, SourceError> {
        Self::from_reader(name, bytes)
    }

    /// Reads and decodes a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, SourceError> {
        let name = path.as_ref().display().to_string();
        let file = File::open(path).map_err(|error| SourceError::unreadable(&name, &error))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        if size > MAX_FILE_BYTES as u64 {
            return Err(SourceError::unplaced(&name, DecodeError::TooLarge));
        }
        Self::fill(name, file, Vec::with_capacity(size as usize))
    }

    /// Reads and decodes a stream, such as standard input. An endless one is refused.
    pub fn from_reader(name: impl Into<String>, reader: impl Read) -> Result<Self, SourceError> {
        Self::fill(name.into(), reader, Vec::new())
    }

    fn fill(name: String, reader: impl Read, mut bytes: Vec<u8>) -> Result<Self, SourceError> {
        let mut reader = reader.take(MAX_FILE_BYTES as u64 + 1);
        let outcome = reader.read_to_end(&mut bytes);
        outcome.map_err(|error| SourceError::unreadable(&name, &error))?;
        let text = decode(bytes).map_err(|error| SourceError::unplaced(&name, error))?;
        Ok(Self { name, text })
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// An error about these bytes of [`Source::text`]. Any range is accepted.
    pub fn error(&self, bytes: Range<usize>, message: impl Into<String>) -> SourceError {
        let start = self.text.floor_char_boundary(bytes.start);
        let (head, tail) = self.text.split_at(start);
        let before = head.rsplit('\n').next().unwrap_or_default();
        let rest = tail.lines().next().unwrap_or_default();
        let length = rest.ceil_char_boundary(bytes.end.saturating_sub(start).min(CONTEXT));
        let (marked, after) = rest.split_at(length);
        let place = Place {
            line: head.matches('\n').count() + 1,
            column: before.chars().count() + 1,
            before: match before.char_indices().nth_back(CONTEXT) {
                Some((cut, _)) => format!("...{}", printable(&before[cut..])),
                None => printable(before),
            },
            marked: printable(marked),
            after: abridged(after),
        };
        SourceError {
            place: Some(Box::new(place)),
            ..self.file_error(message)
        }
    }

    /// An error about the file as a whole.
    pub fn file_error(&self, message: impl Into<String>) -> SourceError {
        SourceError::unplaced(&self.name, message.into())
    }
}

/// The start of a user's text, fit to quote in a message.
pub fn abridged(text: &str) -> String {
    match text.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("{}...", printable(&text[..cut])),
        None => printable(text),
    }
}

/// Control characters would move the caret, or command the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl SourceError {
    fn unplaced(name: &str, message: impl ToString) -> Self {
        Self {
            name: name.to_owned(),
            message: message.to_string(),
            place: None,
            further: Vec::new(),
        }
    }

    fn unreadable(name: &str, error: &std::io::Error) -> Self {
        Self::unplaced(name, format_args!("cannot read the file: {error}"))
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line, counted from 1, unless the error is about the whole file.
    pub fn line(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.line)
    }

    /// The column in characters, counted from 1, unless the error is about the whole file.
    pub fn column(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.column)
    }

    /// The errors in later properties and declarations of the same input.
    pub fn further(&self) -> &[SourceError] {
        &self.further
    }
}

impl fmt::Display for SourceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, message, .. } = self;
        let Some(place) = &self.place else {
            return write!(f, "{name}: {message}");
        };
        let Place { line, column, .. } = **place;
        let margin = " ".repeat(line.to_string().len());
        let indent = " ".repeat(place.before.width());
        let caret = "^".repeat(place.marked.width().max(1));
        writeln!(f, "{name}:{line}:{column}: {message}")?;
        let (before, marked, after) = (&place.before, &place.marked, &place.after);
        writeln!(f, " {line} | {before}{marked}{after}")?;
        write!(f, " {margin} | {indent}{caret}")?;
        (self.further.iter()).try_for_each(|error| write!(f, "\n{error}"))
    }
}

impl std::error::Error for SourceError {}
