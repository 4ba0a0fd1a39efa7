//! Tokens. Lexing cannot fail: what is no token is [`Kind::Invalid`], for the parser to report.

use itertools::Itertools;

use super::Span;
use crate::Comparison;
use crate::number::literal_length;

/// Word processors curl quotes, not always in pairs.
const QUOTES: [char; 4] = ['"', '“', '”', '„'];

#[derive(Clone, Copy, Default)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Label,
    Number,
    Boolean(bool),
    Compare(Comparison),
    NotEqual,
    Implies,
    Iff,
    /// One of `! & | + - * / % ^ ? : ; , ( ) [ ] { }`.
    Sign(u8),
    /// `<<`
    Coalition,
    UnclosedLabel,
    /// No part of an expression. The rules that have a use for `..` or `||` know them by their text.
    Invalid,
    #[default]
    End,
}

/// The first token at or after the byte `position`.
#[inline]
pub(super) fn token_at(text: &str, mut position: usize) -> Token {
    use Comparison::*;
    loop {
        let (kind, length) = match &text.as_bytes()[position..] {
            [b' ' | b'\n' | b'\t' | b'\r' | b'\x0c', ..] => {
                position += 1;
                continue;
            }
            [b'/', b'/', ..] => {
                position += (text[position..].find('\n')).unwrap_or(text.len() - position);
                continue;
            }
            [] => (Kind::End, 0),
            [b'"', ..] => label(text, position, 1),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', rest @ ..] => {
                let in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
                let length = 1 + rest.iter().take_while(in_word).count();
                match &text[position..position + length] {
                    "true" => (Kind::Boolean(true), length),
                    "false" => (Kind::Boolean(false), length),
                    _ => (Kind::Word, length),
                }
            }
            rest @ ([b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]) => {
                (Kind::Number, literal_length(rest))
            }
            [b'<', b'=' | b'-', b'>', ..] => (Kind::Iff, 3),
            [b'<', b'=', ..] => (Kind::Compare(AtMost), 2),
            [b'<', b'<', ..] => (Kind::Coalition, 2),
            [b'>', b'=', ..] => (Kind::Compare(AtLeast), 2),
            [b'=' | b'-', b'>', ..] => (Kind::Implies, 2),
            [b'!', b'=', ..] => (Kind::NotEqual, 2),
            [b'&', b'&', ..] | [b'|', b'|', ..] | [b'=', b'=' | b'<', ..] => (Kind::Invalid, 2),
            [b'.', b'.', ..] | [b'/', b'*', ..] => (Kind::Invalid, 2),
            [b'<', ..] => (Kind::Compare(Less), 1),
            [b'>', ..] => (Kind::Compare(Greater), 1),
            [b'=', ..] => (Kind::Compare(Equal), 1),
            [
                sign @ (b'!' | b'&' | b'|' | b'+' | b'-' | b'*' | b'/' | b'%' | b'^' | b'?' | b':'
                | b';' | b',' | b'(' | b')' | b'[' | b']' | b'{' | b'}'),
                ..,
            ] => (Kind::Sign(*sign), 1),
            _ => match text[position..].chars().next().unwrap_or_default() {
                quote if QUOTES.contains(&quote) => label(text, position, quote.len_utf8()),
                blank if is_blank(blank) => {
                    position += blank.len_utf8();
                    continue;
                }
                other => (pasted_sign(other), other.len_utf8()),
            },
        };
        let (start, end) = (position as u32, (position + length) as u32);
        let span = Span { start, end };
        return Token { kind, span };
    }
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{2060}')
}

fn pasted_sign(character: char) -> Kind {
    match character {
        '≥' | '⩾' | '≧' => Kind::Compare(Comparison::AtLeast),
        '≤' | '⩽' | '≦' => Kind::Compare(Comparison::AtMost),
        '≠' => Kind::NotEqual,
        '¬' => Kind::Sign(b'!'),
        '∧' => Kind::Sign(b'&'),
        '∨' => Kind::Sign(b'|'),
        '−' => Kind::Sign(b'-'),
        '×' => Kind::Sign(b'*'),
        '→' | '⇒' | '⟶' | '⟹' => Kind::Implies,
        '↔' | '⇔' | '⟷' | '⟺' => Kind::Iff,
        '⊤' => Kind::Boolean(true),
        '⊥' => Kind::Boolean(false),
        _ => Kind::Invalid,
    }
}

fn label(text: &str, start: usize, quote_length: usize) -> (Kind, usize) {
    let mut characters = text[start + quote_length..].char_indices();
    while let Some((offset, character)) = characters.next() {
        match character {
            '\\' if characters.as_str().starts_with(is_escaped) => drop(characters.next()),
            _ if QUOTES.contains(&character) => {
                return (Kind::Label, quote_length + offset + character.len_utf8());
            }
            _ if character.is_control() => break,
            _ => {}
        }
    }
    (Kind::UnclosedLabel, quote_length)
}

fn is_escaped(character: char) -> bool {
    character == '\\' || QUOTES.contains(&character)
}

/// The name that the text between a label's quotes stands for.
pub(crate) fn label_name(written: &str) -> String {
    let mut name = String::with_capacity(written.len());
    let mut characters = written.chars().peekable();
    while let Some(character) = characters.next() {
        let escaped = characters.next_if(|next| character == '\\' && is_escaped(*next));
        name.push(escaped.unwrap_or(character));
    }
    name
}

/// The label that stands for `name`.
pub(crate) fn quoted(name: &str) -> String {
    let mut label = String::from('"');
    for character in name.chars() {
        label.extend(is_escaped(character).then_some('\\'));
        label.push(character);
    }
    label + "\""
}

fn spans(text: &str) -> impl Iterator<Item = Span> {
    let next = |token: &Token| Some(token_at(text, token.span.end as usize));
    std::iter::successors(Some(token_at(text, 0)), next)
        .take_while(|token| token.kind != Kind::End)
        .map(|token| token.span)
}

/// The tokens of `text` with nothing between them, except that `x mod 2` must not become a name.
pub(crate) fn without_spaces(text: &str) -> String {
    let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let (mut joined, mut follows_mod) = (String::new(), false);
    for token in spans(text).map(|span| &text[span.range()]) {
        let is_mod = token.eq_ignore_ascii_case("mod");
        if (is_mod || follows_mod) && joined.ends_with(is_in_word) && token.starts_with(is_in_word)
        {
            joined.push(' ');
        }
        joined += token;
        follows_mod = is_mod;
    }
    joined
}

/// `text` without its comments and line breaks.
pub(crate) fn on_one_line(text: &str) -> String {
    let code = text.lines().map(|line| match line.contains("//") {
        true => line[..spans(line).last().map_or(0, |span| span.end as usize)].trim(),
        false => line.trim(),
    });
    code.filter(|line| !line.is_empty()).join(" ")
}

/// What is wrong with a [`Kind::Invalid`] token.
pub(super) fn describe_invalid(written: &str) -> String {
    let instead = match written {
        "&&" => "`&`",
        "||" => "`|`",
        "==" => "`=`",
        "=<" => "`<=`",
        "~" => "`!`",
        "–" | "—" => "`-`",
        "◇" | "◊" | "♢" | "⋄" => "`F`",
        "□" | "◻" | "☐" => "`G`",
        "○" | "◯" => "`X`",
        "/*" | "#" => "`//` to start a comment",
        "." => "a digit after a decimal point",
        "'" | "‘" | "’" | "`" => "double quotes around a label",
        _ if written.starts_with(char::is_alphabetic) => "double quotes around such a name",
        _ => "",
    };
    let code = |character: char| format!("U+{:04X}", u32::from(character));
    let named = match written.chars().next().unwrap_or_default() {
        first if first.is_control() => format!("character {}", code(first)),
        first if first.is_ascii() => format!("`{written}`"),
        first => format!("character `{first}` ({})", code(first)),
    };
    match instead {
        "" => format!("unexpected {named}"),
        _ => format!("unexpected {named}; write {instead}"),
    }
}
