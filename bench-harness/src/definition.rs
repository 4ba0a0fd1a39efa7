//! Finds and reads the TOML files that define families and suites, shipped or the user's own.

use std::path::Path;
use std::str::FromStr;

use include_dir::{Dir, include_dir};
use itertools::Itertools;
use pctl_ast::{Source, SourceError};
use pctl_solve::backends::toml_file;
use serde::de::DeserializeOwned;
use toml::Spanned;

use crate::Error;
use crate::error::refuse;
use crate::limits::MAX_DEFINITION_BYTES;

static FAMILIES: Dir = include_dir!("$CARGO_MANIFEST_DIR/specs/families");
static SUITES: Dir = include_dir!("$CARGO_MANIFEST_DIR/specs/suites");

/// The names of the families that are built in.
pub fn shipped_families() -> Vec<&'static str> {
    names(&FAMILIES)
}

/// The names of the suites that are built in.
pub fn shipped_suites() -> Vec<&'static str> {
    names(&SUITES)
}

fn names(folder: &'static Dir) -> Vec<&'static str> {
    let paths = folder.files().filter_map(|file| file.path().to_str());
    let names = paths.filter_map(|path| path.strip_suffix(".toml"));
    names.sorted().collect()
}

/// A definition's text, and the folder that paths in it start from, unless it is shipped.
pub(crate) struct Definition {
    pub source: Source,
    pub folder: Option<Box<Path>>,
}

impl Definition {
    /// The file `name` in `folder` if there is one, else the shipped definition of that name.
    pub fn find(name: &Path, folder: Option<&Path>) -> Result<Self, Error> {
        let path = folder.map(|folder| folder.join(name));
        if let Some(path) = path.as_ref().filter(|path| path.exists() && !path.is_dir()) {
            let source = Source::read(path)?;
            if source.text().len() > MAX_DEFINITION_BYTES {
                let limit = MAX_DEFINITION_BYTES >> 20;
                let message = format!("a family or suite is limited to {limit} MiB");
                return Err(source.file_error(message).into());
            }
            let folder = path.parent().map(Box::from);
            return Ok(Self { source, folder });
        }
        let file_name = format!("{}.toml", name.display());
        let shipped = |folder: &Dir<'static>| folder.get_file(&file_name);
        let Some(file) = shipped(&FAMILIES).or(shipped(&SUITES)) else {
            refuse!(
                "{} is neither a file nor a shipped family ({}) or suite ({})",
                path.as_deref().unwrap_or(name).display(),
                shipped_families().join(", "),
                shipped_suites().join(", "),
            );
        };
        let (source, folder) = (Source::decode(file_name, file.contents())?, None);
        Ok(Self { source, folder })
    }

    /// Whether it has a key that only suites have.
    pub fn is_suite(&self) -> Result<bool, Error> {
        let keys: toml::Table = self.parse()?;
        let has = |key| keys.contains_key(key);
        Ok(!has("template") && (has("families") || has("configurations") || has("timeout")))
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, Error> {
        Ok(toml_file::parse(&self.source)?)
    }
}

/// The choice that a string in a definition names.
pub(crate) fn read_name<T: FromStr<Err = String>>(
    name: &Spanned<String>,
    source: &Source,
) -> Result<T, SourceError> {
    T::from_str(name.get_ref()).map_err(|cause| source.error(name.span(), cause))
}
