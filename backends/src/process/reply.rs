//! Parses what an SMT-LIB solver prints.
//!
//! `rsmt2`'s own parser buffers a line of any length, blocks until it is complete, and can panic
//! on text that is not ASCII. This one is fed whatever has arrived, and never recurses.

/// How much of an unexpected reply an error message quotes.
const EXCERPT_CHARACTERS: usize = 300;

/// One reply. `success` and comments are none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Reply {
    /// `sat`
    Sat,
    /// `unsat`
    Unsat,
    /// `unknown`, or Z3's `timeout`.
    Unknown,
    /// The answer to `get-value` for Boolean terms, in order.
    Values(Vec<bool>),
    /// The value in an answer to `get-info`.
    Info(String),
    /// The start of the message in `(error …)`.
    Error(String),
    /// The start of anything else.
    Other(String),
}

impl Reply {
    /// Whether this is the standard's answer to a command that the solver lacks.
    pub fn is_unsupported(&self) -> bool {
        matches!(self, Self::Other(text) if text == "unsupported")
    }
}

/// Cuts a stream of bytes into replies.
#[derive(Debug, Default)]
pub(super) struct ReplyParser {
    lexer: Lexer,
    /// The reply so far, without its comments.
    text: Vec<u8>,
    /// The value at the end of each inner list so far.
    values: Vec<Option<bool>>,
    depth: usize,
}

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
enum Lexer {
    #[default]
    Plain,
    Comment,
    /// Within a string or a quoted symbol, which this byte ends.
    Quoted(u8),
}

impl ReplyParser {
    /// Takes the next bytes, and returns the replies that they complete.
    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Reply> {
        bytes.iter().filter_map(|&byte| self.take(byte)).collect()
    }

    fn take(&mut self, byte: u8) -> Option<Reply> {
        // Solvers disagree on how to escape a quote, so an error's end is not worth waiting for.
        if byte == b'\n' && self.text.starts_with(b"(error \"") {
            return self.finish();
        }
        match (self.lexer, byte) {
            (Lexer::Comment, b'\n') => {
                self.lexer = Lexer::Plain;
                return self.take(byte);
            }
            (Lexer::Comment, _) => return None,
            (Lexer::Quoted(end), _) if byte == end => self.lexer = Lexer::Plain,
            (Lexer::Quoted(_), _) => {}
            (Lexer::Plain, b';') => {
                self.lexer = Lexer::Comment;
                return None;
            }
            (Lexer::Plain, b'"' | b'|') => self.lexer = Lexer::Quoted(byte),
            (Lexer::Plain, b'(') => self.depth += 1,
            (Lexer::Plain, b')') if self.depth <= 1 => {
                self.text.push(byte);
                return self.finish();
            }
            (Lexer::Plain, b')') => {
                self.depth -= 1;
                if self.depth == 1 {
                    self.values.push(final_boolean(&self.text));
                }
            }
            (Lexer::Plain, _) if self.depth == 0 && byte.is_ascii_whitespace() => {
                return self.finish();
            }
            (Lexer::Plain, _) => {}
        }
        self.text.push(byte);
        None
    }

    fn finish(&mut self) -> Option<Reply> {
        let Self { text, values, .. } = std::mem::take(self);
        let inside = text.strip_prefix(b"(").map(<[u8]>::trim_ascii_start);
        let inside = inside.map(|rest| rest.strip_suffix(b")").unwrap_or(rest));
        Some(match (&text[..], inside) {
            (b"" | b"success", _) => return None,
            (b"sat", _) => Reply::Sat,
            (b"unsat", _) => Reply::Unsat,
            (b"unknown" | b"timeout", _) => Reply::Unknown,
            (_, Some([b'e', b'r', b'r', b'o', b'r', message @ ..])) => {
                Reply::Error(excerpt(message))
            }
            (_, Some(pair @ [b':', ..])) => {
                let end_of_keyword = pair.iter().position(u8::is_ascii_whitespace);
                Reply::Info(excerpt(&pair[end_of_keyword.unwrap_or(pair.len())..]))
            }
            (_, Some([b'(', ..])) if !values.contains(&None) => {
                Reply::Values(values.into_iter().flatten().collect())
            }
            _ => Reply::Other(excerpt(&text)),
        })
    }
}

/// The value of the last word of `text`, if it is `true` or `false`.
fn final_boolean(text: &[u8]) -> Option<bool> {
    let ends_word = |byte: &u8| byte.is_ascii_whitespace() || b"()|".contains(byte);
    match text.trim_ascii_end().rsplit(ends_word).next()? {
        b"true" => Some(true),
        b"false" => Some(false),
        _ => None,
    }
}

/// The start of a solver's text without its outer quotes, on one line and safe for a terminal.
pub(super) fn excerpt(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    let text = text.trim().trim_matches('"');
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let start = text.chars().take(EXCERPT_CHARACTERS);
    start.map(printable).collect()
}

#[cfg(test)]
mod tests {
    use super::Reply::*;
    use super::*;

    /// Parses `text` whole and byte by byte, which must agree.
    fn parse(text: &[u8]) -> Vec<Reply> {
        let mut parser = ReplyParser::default();
        let piecemeal: Vec<_> = text.chunks(1).flat_map(|byte| parser.feed(byte)).collect();
        assert_eq!(ReplyParser::default().feed(text), piecemeal);
        piecemeal
    }

    #[test]
    fn verdicts_are_whole_words() {
        let replies = parse(b"success\r\n; unsat\nsat\r\nunsat;\nunknown\nunsatisfiable\nunsat");
        let other = Other("unsatisfiable".into());
        assert_eq!(replies, [Sat, Unsat, Unknown, other]);
    }

    #[test]
    fn values_end_their_pairs() {
        let replies = parse(b"(((= (left s1) s2) true)\n ((f |)true|)false )(v3 true))");
        assert_eq!(replies, [Values(vec![true, false, true])]);
        assert!(matches!(parse(b"((v1 true)(v2 untrue))")[..], [Other(_)]));
        assert!(matches!(parse(b"((v1 (not true)))")[..], [Other(_)]));
    }

    #[test]
    fn an_error_is_seen_whatever_its_quotes() {
        let replies = parse(b"(error \"no \\\" (\x1b\")\nsat\n");
        assert_eq!(replies, [Error("no \\\" ( ".into()), Sat]);
    }

    #[test]
    fn information_loses_its_keyword() {
        assert_eq!(parse(b"(:version \"2.6.5\")"), [Info("2.6.5".into())]);
        assert_eq!(parse(b"(:)"), [Info(String::new())]);
    }

    #[test]
    fn noise_is_no_answer() {
        assert_eq!(
            parse(b")\xff\n"),
            [Other(")".into()), Other("\u{fffd}".into())]
        );
        assert_eq!(parse(&vec![b'('; 1_000_000]), []);
    }
}
