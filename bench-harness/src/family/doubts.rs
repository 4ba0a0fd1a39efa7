//! What is legal in a family, and probably not what its author meant.

use std::ops::Range;
use std::sync::Arc;

use itertools::{Itertools, chain};
use pctl_ast::{Source, SourceError};

use super::Parameters;
use super::file::{FamilyFile, words};

/// A quotient that does not end fills all digits of a float, of which there are at least these.
const DIGITS_OF_A_FLOAT: usize = 15;

/// A text value that looks like numbers.
pub(super) struct QuotedNumbers {
    /// Says so, and how to write what was meant.
    pub message: String,
    /// The member with the first of those numbers in place of the text.
    pub mended: Parameters,
    /// Where the value is written, unless that is on the command line.
    pub place: Option<(Arc<Source>, Range<usize>)>,
}

/// The first number in text such as `2-4` or `2, 4`, and how a file and `--set` spell what it means.
pub(super) fn meant_numbers(text: &str) -> Option<(i64, [String; 2])> {
    let number = |word: &str| word.trim().parse::<i64>().ok();
    let numbers = |separator| -> Option<Vec<_>> { text.split(separator).map(number).collect() };
    for separator in ["-", "–", ":", "...", "…", "..=", "..", "to"] {
        if let Some(&[from, to]) = numbers(separator).as_deref().filter(|n| n.is_sorted()) {
            return Some((from, [format!("\"{from}..{to}\""), format!("{from}..{to}")]));
        }
    }
    let list = numbers(",").or_else(|| numbers(" "))?;
    let spellings = [
        format!("[{}]", list.iter().join(", ")),
        list.iter().join(","),
    ];
    // A single number in quotes is a probability written as the manual asks, such as "1".
    (list.len() > 1).then(|| (list[0], spellings))
}

impl QuotedNumbers {
    pub fn error(&self, family: &Source) -> SourceError {
        match &self.place {
            Some((source, place)) => source.error(place.clone(), &self.message),
            None => family.file_error(format!("--set: {}", self.message)),
        }
    }
}

/// Says so if `text` has a decimal that the template computed in floating point, and rounded.
pub(super) fn rounding(text: &str, template: &str, parameters: &Parameters) -> Option<String> {
    let is_rounded = |word: &&str| {
        let digits = word.trim_start_matches(['0', '.']).replace('.', "");
        let float = || word.parse::<f64>().ok().filter(|x| x.to_string() == **word);
        word.contains('.')
            && digits.len() >= DIGITS_OF_A_FLOAT
            && float().is_some_and(|x| format!("{x:.1100}").trim_end_matches('0') != *word)
            && !template.contains(*word)
            && !parameters.to_string().contains(*word)
    };
    (1..).zip(text.lines()).find_map(|(number, line)| {
        let code = line.split("//").next().unwrap_or_default();
        let mut numbers = code.split(|c: char| !c.is_ascii_digit() && c != '.');
        Some(format!(
            "line {number}: {} was rounded by the template; pctl computes exactly what stands \
             outside the braces, as in `{{{{ i }}}}/{{{{ n }}}}`",
            numbers.find(is_rounded)?
        ))
    })
}

/// The first format allowed parameters of these names, so they cannot be refused.
pub(super) fn misplaced_keys(file: &FamilyFile) -> impl Iterator<Item = String> {
    let is_unused = |key: &&str| {
        file.parameters.keys().any(|name| name.get_ref() == key)
            && !(chain!([&file.template], &file.inputs, &file.assume))
                .any(|template| words(template.get_ref()).any(|word| word == *key))
    };
    let misplaced = ["chain", "expected", "inputs", "assume"]
        .into_iter()
        .filter(is_unused);
    let advice = "for the family's key, move it above `[parameters]`";
    misplaced.map(move |key| format!("`{key}` is read as a parameter; {advice}"))
}
