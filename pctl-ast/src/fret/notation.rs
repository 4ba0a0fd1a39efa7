//! From the notations that FRET stores to that of property files.
//!
//! What comes out is one expression on one line: its brackets match, and it holds no `;` and no
//! comment. So no stored text can end its statement, or reach into another.

use std::borrow::Cow;

use crate::abridged;
use crate::syntax::Program;

const TEMPORAL: [&str; 12] = ["X", "F", "G", "U", "V", "R", "W", "Y", "Z", "H", "O", "S"];
const CONNECTIVES: [&str; 8] = ["&", "|", "xor", "->", "=>", "<->", "<=>", ","];
const LONG_SIGNS: [&str; 8] = ["<->", "<=>", "->", "=>", "<=", ">=", "!=", "<>"];

/// A name in FRET may hold these, most of them only within quotes.
const SIGNS_IN_NAMES: &str = r#".%#$&@!?-*=^ +;:,/\|~<>(){}[]'"`"#;
const THEIR_CODES: &str = "DOT PRC HSH DOL AMP ATS BNG QUS HYP AST EQU CRT SPC PLS SEM CLN \
                           CMA FSL BSL VBR TLD LAN RAN LPR RPR LCB RCB LSQ RSQ SQT DQT BQT";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    /// A whole property.
    Prism,
    /// A path formula that is to hold almost surely.
    Smv,
}

/// An expression of a property file.
pub(super) struct Rewritten {
    pub text: String,
    /// The variables in it, as FRET's formulas spell them.
    pub names: Vec<String>,
}

struct Token<'a> {
    text: Cow<'a, str>,
    follows_space: bool,
}

/// The name of a variable as FRET writes it in formulas.
pub(super) fn identifier(name: &str) -> String {
    let spelt = |sign: char| match SIGNS_IN_NAMES.find(sign) {
        Some(at) => format!("_{}_", &THEIR_CODES[4 * at..][..3]),
        None => sign.into(),
    };
    name.replace("\\\"", "\"").chars().map(spelt).collect()
}

/// A name that property files reserve gets a `_`. So does one that has some already, so that no two
/// names become one.
pub(super) fn unreserved(name: &str) -> String {
    match Program::reserves(name.trim_end_matches('_')) {
        true => format!("{name}_"),
        false => name.into(),
    }
}

/// The property that a stored formula stands for. The error is the cause, in words.
pub(super) fn property(notation: Notation, formula: &str) -> Result<Rewritten, String> {
    let mut tokens = tokens(formula)?;
    let is_variable = Vec::from_iter((0..tokens.len()).map(|at| is_variable(&tokens, at)));
    let names = rename(&mut tokens, &is_variable);
    let text = match notation {
        Notation::Prism => joined(&tokens),
        Notation::Smv => {
            bind_as_smv(&mut tokens);
            format!("P>=1 [ {} ]", joined(&tokens))
        }
    };
    Ok(Rewritten { text, names })
}

/// A Lustre expression about one step. `/` rounds in Lustre, but not on the way to a value that
/// `is_real`, unless that leads through a condition.
pub(super) fn expression(lustre: &str, is_real: bool) -> Result<Rewritten, String> {
    let mut tokens = tokens(lustre)?;
    let divides_reals = is_real && tokens.iter().all(|it| it.text != "if");
    let (mut is_variable, mut starts_expression) = (Vec::new(), true);
    for token in &mut tokens {
        let written = &*token.text;
        let instead = match written {
            "pre" | "->" => return Err("it speaks of earlier steps".into()),
            "div" | "/" if !divides_reals => return Err("it may divide integers".into()),
            // `? :` binds loosest, so it would take in what stands before it.
            "if" if !starts_expression => return Err("its `if` needs parentheses".into()),
            "if" => Some("("),
            "then" => Some(") ? ("),
            "else" => Some(") :"),
            "and" => Some("&"),
            "or" => Some("|"),
            "not" => Some("!"),
            "<>" => Some("!="),
            _ => None,
        };
        starts_expression = matches!(written, "(" | "if" | "then" | "else");
        is_variable.push(instead.is_none() && is_name(written));
        if let Some(instead) = instead {
            token.text = instead.into();
        }
    }
    let names = rename(&mut tokens, &is_variable);
    // Once more, since `if` has brought brackets.
    let text = joined(&self::tokens(&joined(&tokens))?);
    Ok(Rewritten { text, names })
}

fn tokens(text: &str) -> Result<Vec<Token<'_>>, String> {
    let (mut tokens, mut open, mut rest) = (Vec::new(), Vec::new(), text.trim());
    while let trimmed = rest.trim_start()
        && let Some(first) = trimmed.chars().next()
    {
        let run = |goes_on: fn(char) -> bool| {
            let tail = &trimmed[1..];
            1 + tail.len() - tail.trim_start_matches(goes_on).len()
        };
        let sign = LONG_SIGNS.iter().find(|it| trimmed.starts_with(**it));
        let length = match first {
            'a'..='z' | 'A'..='Z' | '_' => run(|it| it.is_ascii_alphanumeric() || it == '_'),
            '0'..='9' => run(|it| it.is_ascii_alphanumeric() || it == '.'),
            '(' | '[' => {
                open.push(if first == '(' { ')' } else { ']' });
                1
            }
            ')' | ']' if open.pop() == Some(first) => 1,
            _ if let Some(sign) = sign => sign.len(),
            _ if "!&|+-*/%^?:,<>=".contains(first) && !trimmed.starts_with("//") => 1,
            _ => return Err(format!("unexpected `{}`", abridged(&first.to_string()))),
        };
        tokens.push(Token {
            text: trimmed[..length].into(),
            follows_space: trimmed.len() < rest.len(),
        });
        rest = &trimmed[length..];
    }
    match open.pop() {
        Some(missing) => Err(format!("a `{missing}` is missing")),
        None => Ok(tokens),
    }
}

fn joined(tokens: &[Token]) -> String {
    let spaced = tokens.iter().flat_map(|it| match it.follows_space {
        true => [" ", &it.text],
        false => ["", &it.text],
    });
    spaced.collect()
}

fn is_name(word: &str) -> bool {
    word.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_')
        && !matches!(word, "true" | "false" | "TRUE" | "FALSE" | "xor" | "mod")
}

/// FRET lets a variable be called `P`, `R` or `W`, so their neighbours have to tell.
fn is_variable(tokens: &[Token], at: usize) -> bool {
    let text = |at: usize| tokens.get(at).map_or("", |it| &it.text);
    let (before, word, next) = (text(at.wrapping_sub(1)), text(at), text(at + 1));
    let is_in_bound = |it: &&str| it.starts_with(|it| "<>=!?/0123456789".contains(it));
    match word {
        "P" => (at + 1..).map(text).find(|it| !is_in_bound(it)) != Some("["),
        "R" | "W" => {
            !before.ends_with(|it: char| it.is_ascii_alphanumeric() || "_)]".contains(it))
                || matches!(next, ")" | "]" | "")
        }
        _ => is_name(word) && !TEMPORAL.contains(&word) && !matches!(next, "(" | "["),
    }
}

/// Returns the variables' old names.
fn rename(tokens: &mut [Token], is_variable: &[bool]) -> Vec<String> {
    let variables = tokens.iter_mut().zip(is_variable).filter(|(_, it)| **it);
    let rename = |(token, _): (&mut Token, _)| {
        let new = unreserved(&token.text).into();
        std::mem::replace(&mut token.text, new).into_owned()
    };
    variables.map(rename).collect()
}

/// In SMV temporal operators bind more tightly than connectives: `G a -> b` is `(G a) -> b`. So
/// each operand of a connective that holds one gets parentheses. `V` is spelt `R`.
fn bind_as_smv(tokens: &mut [Token]) {
    #[derive(Default)]
    struct Operand {
        start: usize,
        is_temporal: bool,
        follows_connective: bool,
    }
    let (mut outer, mut operand, mut wrapped) = (Vec::new(), Operand::default(), Vec::new());
    for at in 0..=tokens.len() {
        let text = tokens.get(at).map_or(")", |it| &it.text);
        let (closes, connects) = (matches!(text, ")" | "]"), CONNECTIVES.contains(&text));
        if operand.is_temporal && (connects || closes && operand.follows_connective) {
            wrapped.push((operand.start, at - 1));
        }
        let next = Operand {
            start: at + 1,
            is_temporal: false,
            follows_connective: connects,
        };
        match text {
            "(" | "[" => outer.push(std::mem::replace(&mut operand, next)),
            _ if closes => operand = outer.pop().unwrap_or_default(),
            _ if connects => operand = next,
            _ => operand.is_temporal |= TEMPORAL.contains(&text),
        }
    }
    for release in tokens.iter_mut().filter(|it| it.text == "V") {
        release.text = "R".into();
    }
    for (first, last) in wrapped {
        tokens[first].text.to_mut().insert(0, '(');
        tokens[last].text.to_mut().push(')');
    }
}
