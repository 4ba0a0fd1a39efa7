//! PRISM's combined export, `.pexp`: the explicit files in one, each under a comment that names it.

use pctl_ast::{Source, Stop};

use super::FileError;
use super::explicit::import_parts;
use super::reading::Input;
use crate::{Imported, Leniency};

/// The sections that are read, and then those that are ignored.
const SECTIONS: [&str; 6] = [
    "Transitions",
    "Labels",
    "States",
    "State rewards",
    "Transition rewards",
    "Observations",
];

/// Reads a DTMC from a `.pexp` file, and mends what `leniency` allows.
pub fn import_combined(
    source: &Source,
    leniency: Leniency,
    stop: &Stop,
) -> Result<Imported, FileError> {
    let whole = Input::new(source, leniency, stop);
    let mut parts = [None; 3];
    let (mut open, mut start) = (None, 0);
    for line in whole.lines() {
        whole.poll()?;
        if let Some(section) = section_of(line) {
            if parts.get(section).is_some_and(Option::is_some) {
                return whole.fail(line, "this section is there twice");
            }
            (open, start) = (Some(section), whole.offset(line));
        } else if open.is_none() && !line.starts_with('#') {
            // As in PRISM, transitions that come first need no heading.
            open = Some(0);
        }
        if let Some(part) = open.and_then(|section| parts.get_mut(section)) {
            let text = &whole.text[start..whole.offset(line) + line.len()];
            *part = Some(Input { text, ..whole });
        }
    }
    let [transitions, labels, values] = parts;
    let missing = || source.file_error("the section `# Transitions (DTMC)` is missing");
    import_parts(transitions.ok_or_else(missing)?, labels, values)
}

/// The index in [`SECTIONS`] of the one that `line` starts.
fn section_of(line: &str) -> Option<usize> {
    let title = line.strip_prefix('#')?.split('(').next()?.trim();
    (SECTIONS.iter()).position(|name| name.eq_ignore_ascii_case(title))
}
