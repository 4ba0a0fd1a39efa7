//! The folder of a benchmark set. Its index always lists just the files that are whole.

use std::fs;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use crate::error::refuse;
use crate::escape::one_line;
use crate::output_file::write;
use crate::{Error, Expected, file_stem};

const INDEX: &str = "index.tsv";
const HEADER: &str = "file\texpected\tinstance\tsize\n";

pub(super) struct Set<'a> {
    folder: &'a Path,
    ending: &'static str,
    /// For each file, its line.
    index: IndexMap<String, String>,
}

impl<'a> Set<'a> {
    /// Creates the folder, or continues the set in it.
    pub fn open(folder: &'a Path, ending: &'static str) -> Result<Self, Error> {
        let path = folder.join(INDEX);
        let text = match path.exists() {
            true => fs::read_to_string(&path).map_err(Error::cannot("read", &path))?,
            false => HEADER.to_owned(),
        };
        let Some(rows) = text.strip_prefix(HEADER) else {
            let path = path.display();
            refuse!("{path} is not from an export; choose another --out");
        };
        let rows = rows
            .lines()
            .filter_map(|row| Some((row.split_once('\t')?.0, row)));
        let index = IndexMap::from_iter(rows.map(|(file, row)| (file.into(), format!("{row}\n"))));
        fs::create_dir_all(folder).map_err(Error::cannot("create", folder))?;
        Ok(Self {
            folder,
            ending,
            index,
        })
    }

    pub fn add(
        &mut self,
        instance: &str,
        size: usize,
        answer: Option<Expected>,
        text: &[u8],
    ) -> Result<PathBuf, Error> {
        let stem = file_stem(&format!("{instance} size={size}"));
        let file = format!("{stem}.{}", self.ending);
        let path = self.folder.join(&file);
        write(&path, text)?;
        let answer = answer.map_or("unknown".into(), |answer| answer.to_string());
        let row = format!("{file}\t{answer}\t{}\t{size}\n", one_line(instance));
        self.index.insert(file, row);
        let rows = String::from_iter(self.index.values().cloned());
        write(&self.folder.join(INDEX), format!("{HEADER}{rows}"))?;
        Ok(path)
    }
}
