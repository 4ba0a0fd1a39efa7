//! Named text, and places in it.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::limits::MAX_FILE_BYTES;
use crate::text::{DecodeError, decode};
use crate::{Code, Component, Diagnostic, SourceError};

/// The characters of a long line that are shown on each side of a place, and of the place itself.
const CONTEXT: usize = 60;

/// The bytes between two entries of the index of lines.
const BLOCK: usize = 128;

/// The text of a file, with the name that messages call it by. Clones share it.
#[derive(Debug, Clone)]
pub struct Source(Arc<Content>);

#[derive(Debug)]
struct Content {
    name: String,
    text: String,
    /// The line on which each block starts.
    lines: OnceLock<Vec<usize>>,
    origin: Option<Origin>,
}

/// What a text was rewritten from. All its places and lines are given as those of the original.
#[derive(Debug, Clone)]
struct Origin {
    original: Source,
    /// The first byte of each piece, from 0, and the bytes of the original that it stands for.
    places: Vec<(usize, Range<usize>)>,
    component: Option<Component>,
}

/// A span of a [`Source`].
#[derive(Clone)]
pub struct Location {
    source: Source,
    bytes: Range<usize>,
}

/// A point in a text. Unlike a byte offset, it is the same in the file as in [`Source::text`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Position {
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
}

impl Source {
    /// Text that is already in memory.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::with_origin(name.into(), text.into(), None)
    }

    fn with_origin(name: String, text: String, origin: Option<Origin>) -> Self {
        Self(Arc::new(Content {
            name,
            text,
            lines: OnceLock::new(),
            origin,
        }))
    }

    /// A `text` that stands for this one. `places` are as in [`Origin`].
    pub(crate) fn rewritten(&self, text: String, places: Vec<(usize, Range<usize>)>) -> Self {
        let origin = Origin {
            original: self.clone(),
            places,
            component: None,
        };
        Self::with_origin(self.name().into(), text, Some(origin))
    }

    /// This rewritten text, with the component that it spells out.
    pub(crate) fn of_component(&self, component: Component) -> Self {
        let component = Some(component);
        let origin = (self.0.origin.clone()).map(|it| Origin { component, ..it });
        Self::with_origin(self.name().into(), self.text().into(), origin)
    }

    pub(crate) fn component(&self) -> Option<&Component> {
        self.0.origin.as_ref()?.component.as_ref()
    }

    /// The text that the user knows.
    pub(crate) fn original(&self) -> &Self {
        self.0.origin.as_ref().map_or(self, |it| &it.original)
    }

    /// Whether one is a clone of the other.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Text from bytes, in UTF-8, UTF-16 or Windows-1252, with any line ends.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, SourceError> {
        Self::from_reader(name, bytes)
    }

    /// Reads and decodes a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, SourceError> {
        let name = path.as_ref().display().to_string();
        let file = File::open(path).map_err(|error| refusal(&name, DecodeError::from(error)))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        if size > MAX_FILE_BYTES as u64 {
            return Err(refusal(&name, DecodeError::TooLarge));
        }
        Self::fill(name, file, Vec::with_capacity(size as usize))
    }

    /// Reads and decodes a stream, such as standard input. An endless one is refused.
    pub fn from_reader(name: impl Into<String>, reader: impl Read) -> Result<Self, SourceError> {
        Self::fill(name.into(), reader, Vec::new())
    }

    fn fill(name: String, reader: impl Read, mut bytes: Vec<u8>) -> Result<Self, SourceError> {
        let mut reader = reader.take(MAX_FILE_BYTES as u64 + 1);
        let read = reader.read_to_end(&mut bytes).map_err(DecodeError::from);
        let text = (read.and_then(|_| decode(bytes))).map_err(|error| refusal(&name, error))?;
        Ok(Self::new(name, text))
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// These bytes of [`Source::text`]. Any range is accepted, and is fitted to whole characters.
    pub fn locate(&self, bytes: Range<usize>) -> Location {
        if let Some(origin) = &self.0.origin {
            return origin.original.locate(origin.place_of(bytes.start));
        }
        let start = self.text().floor_char_boundary(bytes.start);
        let bytes = start..self.text().ceil_char_boundary(bytes.end.max(start));
        let source = self.clone();
        Location { source, bytes }
    }

    /// An error about these bytes of [`Source::text`]. Any range is accepted.
    pub fn error(&self, bytes: Range<usize>, message: impl Into<String>) -> SourceError {
        SourceError::new(Diagnostic::at(Code::Invalid, &self.locate(bytes), message))
    }

    /// An error about the file as a whole.
    pub fn file_error(&self, message: impl Into<String>) -> SourceError {
        refusal(self.name(), message.into())
    }

    /// The line of a byte, counted from 1, unless it lies past the end of the text.
    pub(crate) fn line_at(&self, byte: usize) -> Option<usize> {
        let text = self.text().as_bytes();
        if let Some(origin) = self.0.origin.as_ref().filter(|_| byte <= text.len()) {
            return origin.original.line_at(origin.place_of(byte).start);
        }
        let breaks = |part: &[u8]| part.iter().filter(|byte| **byte == b'\n').count();
        let lines = self.0.lines.get_or_init(|| {
            let mut lines = vec![1];
            (text.chunks(BLOCK)).for_each(|it| lines.push(lines[lines.len() - 1] + breaks(it)));
            lines
        });
        Some(breaks(text.get(byte - byte % BLOCK..byte)?) + lines[byte / BLOCK])
    }

    /// What precedes a byte on its line.
    fn before(&self, byte: usize) -> &str {
        self.text()[..byte].rsplit('\n').next().unwrap_or_default()
    }

    fn position(&self, byte: usize) -> Position {
        Position {
            line: self.line_at(byte).expect("a location lies in its text"),
            column: self.before(byte).chars().count() + 1,
        }
    }
}

impl Origin {
    fn place_of(&self, byte: usize) -> Range<usize> {
        let following = self.places.partition_point(|(first, _)| *first <= byte);
        self.places[following - 1].1.clone()
    }
}

fn refusal(name: &str, message: impl ToString) -> SourceError {
    SourceError::new(Diagnostic::new(Code::Invalid, name, message.to_string()))
}

impl Location {
    /// The text that it is a part of.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Its bytes in [`Source::text`].
    pub fn bytes(&self) -> Range<usize> {
        self.bytes.clone()
    }

    /// What is written there.
    pub fn text(&self) -> &str {
        &self.source.text()[self.bytes()]
    }

    /// Where its first character is.
    pub fn start(&self) -> Position {
        self.source.position(self.bytes.start)
    }

    /// Just past its last character.
    pub fn end(&self) -> Position {
        self.source.position(self.bytes.end)
    }

    /// The line on which it starts, fit to be shown, and its own bytes in that.
    pub(crate) fn first_line(&self) -> (String, Range<usize>) {
        let before = self.source.before(self.bytes.start);
        let before = match before.char_indices().nth_back(CONTEXT) {
            Some((cut, _)) => format!("...{}", printable(&before[cut..])),
            None => printable(before),
        };
        let rest = self.source.text()[self.bytes.start..].lines().next();
        let rest = rest.unwrap_or_default();
        let (own, after) = rest.split_at(rest.ceil_char_boundary(self.bytes.len().min(CONTEXT)));
        let own = printable(own);
        let marked = before.len()..before.len() + own.len();
        (before + &own + &abridged(after), marked)
    }
}

impl PartialEq for Location {
    fn eq(&self, other: &Self) -> bool {
        (self.source.name(), &self.bytes, self.text())
            == (other.source.name(), &other.bytes, other.text())
    }
}

impl Eq for Location {}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}[{:?}]", self.source.name(), self.bytes)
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
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
