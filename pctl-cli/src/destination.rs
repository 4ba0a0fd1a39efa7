//! The files that a result is written to.

use std::path::{Path, PathBuf};

use anyhow::Context;
use pctl_model::write_atomically;

use crate::output;

/// A file system may allow no long name.
const LONGEST_TAG: usize = 40;

pub fn write(path: &Path, text: &str) -> anyhow::Result<()> {
    let written = write_atomically(path, text.as_bytes());
    written.with_context(|| format!("cannot write {}", path.display()))
}

pub fn not_written(path: &Path, cause: &str) {
    output::warn(format_args!("{} is not written: {cause}", path.display()));
}

/// `model.svg` as `model.2-Pump.svg` for the second component. The number tells apart names that
/// differ only in what no file name can hold.
pub fn of_component(path: &Path, index: usize, name: &str) -> PathBuf {
    let tag: String = name.chars().take(LONGEST_TAG).collect();
    let tag = tag.replace(|it: char| !it.is_alphanumeric(), "_");
    let extension = path.extension().unwrap_or_default().display();
    path.with_extension(format!("{}-{tag}.{extension}", index + 1))
}

pub fn is_page(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("html") || extension.eq_ignore_ascii_case("htm")
}

pub fn same_file(one: &Path, other: &Path) -> bool {
    matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}

/// Neither file need exist yet.
pub fn same_destination(one: &Path, other: &Path) -> bool {
    let [here, there] = [one, other].map(|path| path.with_file_name("."));
    same_file(one, other) || one.file_name() == other.file_name() && same_file(&here, &there)
}
