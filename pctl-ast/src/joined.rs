//! A property file, further queries and a model share their names, so they are parsed as one text.

use std::borrow::Cow;
use std::ops::Range;

use itertools::chain;

use crate::doubts::Doubt;
use crate::limits::{MAX_ERRORS, MAX_FILE_BYTES};
use crate::syntax::{Fault, Span};
use crate::text::DecodeError;
use crate::{Code, Diagnostic, Location, ParseOptions, Source, SourceError, Warning};

pub(crate) struct Joined<'a> {
    pub text: Cow<'a, str>,
    /// Each with the byte at which it starts. A line break stands between them.
    pub sources: Vec<(usize, &'a Source)>,
    /// How many of them are queries. These follow the file, and precede the model.
    pub queries: usize,
}

impl<'a> Joined<'a> {
    pub fn new(file: &'a Source, options: &'a ParseOptions) -> Result<Self, SourceError> {
        let (queries, model) = (&options.extra_queries, &options.declarations);
        let (mut sources, mut start) = (Vec::new(), 0);
        for (index, source) in chain!([file], queries, model, &options.types).enumerate() {
            // The queries count as part of the file.
            let before = if index <= queries.len() { start } else { 0 };
            if before + source.text().len() > MAX_FILE_BYTES {
                return Err(source.file_error(DecodeError::TooLarge.to_string()));
            }
            sources.push((start, source));
            start += source.text().len() + 1;
        }
        let texts: Vec<_> = sources.iter().map(|(_, source)| source.text()).collect();
        let text = match texts[..] {
            [only] => only.into(),
            _ => texts.join("\n").into(),
        };
        Ok(Self {
            text,
            sources,
            queries: queries.len(),
        })
    }

    /// One error that holds all of `faults`, of which there must be some, in the order of the text.
    pub fn report(&self, mut faults: Vec<Fault>) -> SourceError {
        faults.sort_by_key(|fault| fault.span.start);
        // A fault in a declaration is also one of each property that uses it.
        faults.dedup_by_key(|fault| fault.span.start);
        let has_more = faults.len() > MAX_ERRORS;
        faults.truncate(MAX_ERRORS);
        let place = |it: Fault| Diagnostic::at(Code::Invalid, &self.locate(it.span), &*it.message);
        let mut errors = Vec::from_iter(faults.into_iter().map(place).map(SourceError::new));
        if has_more {
            let message = format!("only the first {MAX_ERRORS} errors are shown");
            errors.push(self.file().file_error(message));
        }
        let mut first = errors.remove(0);
        first.further = errors;
        first
    }

    pub fn file(&self) -> &Source {
        self.sources[0].1
    }

    pub fn warning(&self, (code, span, message): Doubt) -> Warning {
        Warning {
            line: span.and_then(|span| self.file().line_at(span.start as usize)),
            message,
            code,
            location: span.map(|span| self.locate(span)),
        }
    }

    /// In the source in which it starts.
    pub fn locate(&self, span: Span) -> Location {
        let Range { start, end } = span.range();
        let following = self.sources.partition_point(|(first, _)| *first <= start);
        let (first, source) = self.sources[following - 1];
        source.locate(start - first..end.saturating_sub(first))
    }
}
