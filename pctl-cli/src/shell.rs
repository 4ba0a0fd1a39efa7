//! Text for the user to paste into a shell.

use std::fmt::Display;

use itertools::Itertools;

use crate::output::one_line;

/// The names with commas between them, as one word on one line.
pub fn shell_list(names: &[impl Display]) -> String {
    let list = one_line(&names.iter().join(","));
    // `shlex` would quote every comma, which matters only between braces.
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_,-".contains(c);
    match shlex::try_quote(&list) {
        Ok(quoted) if !list.chars().all(is_plain) => quoted.into(),
        _ => list,
    }
}
