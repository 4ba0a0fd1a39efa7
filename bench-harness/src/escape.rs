//! Keeps users' text from being read as markup or as a formula.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// A spreadsheet computes a cell that starts with one of these. The last is the guard itself.
const CELL_TRIGGERS: [char; 5] = ['=', '+', '-', '@', '\''];

pub(crate) fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ").trim().to_owned()
}

/// The words as a command for `sh`. No word that a program can be given holds a NUL byte.
pub(crate) fn shell_words(words: &[String]) -> String {
    let quoter = shlex::Quoter::new().allow_nul(true);
    let words = words.iter().map(String::as_str);
    quoter.join(words).unwrap_or_default()
}

/// One line of CSV, with a guard before each cell that a spreadsheet would compute.
pub(crate) fn csv_line(cells: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let cell = |text: &str| {
        let text = one_line(text);
        let is_computed = text.starts_with(CELL_TRIGGERS);
        let guard = if is_computed { "'" } else { "" };
        // Spreadsheets also split at a bare semicolon, which would start an unguarded cell.
        match text.contains([',', ';', '"']) {
            true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
            false => format!("{guard}{text}"),
        }
    };
    cells.into_iter().map(|text| cell(text.as_ref())).join(",") + "\n"
}

/// Takes off the guard of [`csv_line`].
pub(crate) fn unguard(cell: &str) -> &str {
    let rest = cell.strip_prefix('\'');
    rest.filter(|rest| rest.starts_with(CELL_TRIGGERS))
        .unwrap_or(cell)
}

pub(crate) fn markdown(text: &str) -> String {
    let mut escaped = String::new();
    for character in one_line(text).chars() {
        match character {
            '<' => escaped += "&lt;",
            '&' => escaped += "&amp;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '!' | '~' | '$' | '@' => {
                escaped.extend(['\\', character]);
            }
            _ => escaped.push(character),
        }
    }
    escaped
}

/// A Markdown table, with so many columns aligned to the left and the others to the right.
pub(crate) fn markdown_table(
    headings: &[impl AsRef<str>],
    left: usize,
    rows: impl IntoIterator<Item = impl AsRef<[String]>>,
) -> String {
    let rule = "|---".repeat(left) + &"|--:".repeat(headings.len() - left) + "|\n";
    let mut rows = rows.into_iter().map(|row| markdown_row(row.as_ref()));
    markdown_row(headings) + &rule + &rows.join("")
}

pub(crate) fn markdown_row(cells: &[impl AsRef<str>]) -> String {
    let mut cells = cells.iter().map(|cell| markdown(cell.as_ref()));
    format!("| {} |\n", cells.join(" | "))
}

/// Hands out names that are safe for a file or a LaTeX label, and none of them twice.
#[derive(Default)]
pub(crate) struct SafeNames {
    given: HashSet<String>,
    /// How often each stem has been tried.
    counts: HashMap<String, usize>,
}

impl SafeNames {
    const LONGEST: usize = 120;

    pub fn like(&mut self, text: &str) -> String {
        let plain: String = text.nfd().filter(|c| !is_combining_mark(*c)).collect();
        let words = plain.split(|character: char| !character.is_ascii_alphanumeric());
        let mut words = words.filter(|word| !word.is_empty());
        // Some file systems do not tell the cases apart.
        let mut stem = words.join("-").to_ascii_lowercase();
        stem.truncate(Self::LONGEST);
        let (mut name, count) = (stem.clone(), self.counts.entry(stem.clone()).or_insert(1));
        while !self.given.insert(name.clone()) {
            *count += 1;
            name = format!("{stem}-{count}");
        }
        name
    }
}
