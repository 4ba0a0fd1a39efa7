//! The folder of a benchmark set. Its index always lists just the files that are whole.

use std::fs;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use pctl_model::write_atomically;

use crate::escape::one_line;
use crate::{Error, Expected, file_stem};

const INDEX: &str = "index.tsv";
const HEADER: &str = "file\texpected\tinstance\tsize\n";

pub(super) struct Set<'a> {
    folder: &'a Path,
    ending: &'static str,
    /// For each file, the rest of its row.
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
        let rows = text.strip_prefix(HEADER).ok_or_else(|| {
            let path = path.display();
            Error::Other(format!(
                "{path} is not from an export; choose another --out"
            ))
        })?;
        let rows = rows.lines().filter_map(|row| row.split_once('\t'));
        let index = rows
            .map(|(file, rest)| (file.into(), rest.into()))
            .collect();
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
        let file = format!(
            "{}.{}",
            file_stem(&format!("{instance} size={size}")),
            self.ending
        );
        let path = self.write(&file, text)?;
        let answer = answer.map_or("unknown".into(), |answer| answer.to_string());
        self.index
            .insert(file, format!("{answer}\t{}\t{size}", one_line(instance)));
        let rows = self
            .index
            .iter()
            .map(|(file, rest)| format!("{file}\t{rest}\n"));
        self.write(
            INDEX,
            (HEADER.to_owned() + &String::from_iter(rows)).as_bytes(),
        )?;
        Ok(path)
    }

    fn write(&self, name: &str, bytes: &[u8]) -> Result<PathBuf, Error> {
        let path = self.folder.join(name);
        write_atomically(&path, bytes).map_err(Error::cannot("write", &path))?;
        Ok(path)
    }
}
