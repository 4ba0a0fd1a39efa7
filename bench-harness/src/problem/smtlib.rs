//! Splits an SMT-LIB script into its commands. What they mean is left to the solver.

use pctl_ast::{Source, SourceError};

use super::error_at;
use crate::Expected;

/// The commands before `check-sat`, and the `:status`.
///
/// Those that only describe the script or print something are left out. The `:status` would give the
/// answer away, and cvc5 1.0 cannot read a `:source` of several lines from a pipe.
pub(super) fn read(source: &Source) -> Result<(String, Option<Expected>), SourceError> {
    let (mut kept, mut status, mut is_checked) = (String::new(), None, false);
    for command in commands(source)? {
        let mut words = command[1..command.len() - 1].split_whitespace();
        match (words.next().unwrap_or_default(), words.next()) {
            (name, _) if name.starts_with("check-sat") && (is_checked || name != "check-sat") => {
                let rule = "a script must ask one question, with one `(check-sat)`";
                return Err(error_at(source, command, rule));
            }
            ("check-sat", _) => is_checked = true,
            ("exit", _) => break,
            _ if is_checked => {}
            ("set-info", Some(":status")) => status = words.next().and_then(|it| it.parse().ok()),
            ("set-info" | "echo" | "get-info", _) | ("set-option", Some(":print-success")) => {}
            _ => kept.extend([command, "\n"]),
        }
    }
    match is_checked {
        true => Ok((kept, status)),
        false => Err(source.file_error("the script has no `(check-sat)`")),
    }
}

fn commands(source: &Source) -> Result<Vec<&str>, SourceError> {
    let text = source.text();
    let (mut commands, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    // What ends the comment, the string or the quoted symbol that a character is in.
    let mut closer = None;
    for (at, character) in text.char_indices() {
        match character {
            _ if closer.is_some() => closer = closer.filter(|it| *it != character),
            ';' => closer = Some('\n'),
            '(' if depth == 0 => (start, depth) = (at, 1),
            _ if character.is_whitespace() => {}
            _ if depth == 0 => return Err(source.error(at..at, "expected `(` and a command")),
            '"' | '|' => closer = Some(character),
            '(' => depth += 1,
            ')' => {
                depth -= 1;
                commands.extend((depth == 0).then(|| &text[start..=at]));
            }
            _ => {}
        }
    }
    match depth {
        0 => Ok(commands),
        _ => Err(source.error(start..start + 1, "this command does not end")),
    }
}
