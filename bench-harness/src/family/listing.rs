//! Families whose members exist already: property files and the files of exported sets, alone or in
//! an index with their answers.

use std::ops::Range;
use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use pctl_ast::{ParseOptions, Source, SourceError};
use pctl_solve::{MAX_BOUND, Options};

use super::instance::NO_MINIMUM;
use super::{Body, Expected, Family, Grid, Instance, Minimum, Parameters, Value};
use crate::Error;
use crate::escape::one_line;
use crate::problem::Format;

/// The family of the files that are named one by one.
const LOOSE_FILES: &str = "files";

/// The members, by the value of the one parameter.
#[derive(Debug, Default)]
pub(super) struct Listing(IndexMap<String, Entry>);

#[derive(Debug, Clone, Default)]
struct Entry {
    /// Without a file, the formula is `text`.
    file: Option<PathBuf>,
    text: String,
    /// That of a FRET export.
    component: Option<String>,
    /// Its cell in the index, if it is in one.
    place: Option<Range<usize>>,
    bound: Option<usize>,
    minimum: Option<Minimum>,
    expected: Option<Expected>,
    declarations: Option<PathBuf>,
    /// Lists with commas.
    inputs: String,
    assume: String,
}

/// The text of a cell, and its place.
type Cell = (String, Range<usize>);

pub(crate) fn is_index(path: &Path) -> bool {
    has_extension(path, &["tsv"])
}

/// Whether the file is one instance.
pub(crate) fn is_member_file(path: &Path) -> bool {
    has_extension(path, &["pctl", "props", "prop", "csl", "json"])
        || Format::of_file(path).is_some()
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let own = path.extension().unwrap_or_default();
    extensions.iter().any(|each| own.eq_ignore_ascii_case(each))
}

impl Family {
    /// A member goes by its file's name, so that tables from different folders compare. Only
    /// namesakes go by their paths.
    pub(crate) fn from_files(paths: &[&Path]) -> Result<Self, Error> {
        for path in paths {
            path.metadata().map_err(Error::cannot("read", path))?;
        }
        let uses = paths.iter().unique().counts_by(|path| path.file_name());
        let mut listing = Listing::default();
        for &path in paths {
            let name = path.file_name().filter(|_| uses[&path.file_name()] == 1);
            let entry = Entry {
                file: Some(path.to_owned()),
                ..Entry::default()
            };
            let name = name.unwrap_or(path.as_os_str()).to_string_lossy();
            let entries = entry.per_component()?.into_iter();
            listing.0.extend(entries.map(|it| (it.key(&name), it)));
        }
        let source = Source::new(LOOSE_FILES, "");
        Ok(Self::listed(LOOSE_FILES, "file", listing, source))
    }

    /// An index is named after its file or, if that is just called `index`, after its folder.
    pub(super) fn from_index(source: Source, path: &Path) -> Result<Self, Error> {
        let folder = path.parent().unwrap_or(Path::new(""));
        let (parameter, listing) = Listing::read(&source, folder)?;
        let whole = path.canonicalize().or_else(|_| path::absolute(path));
        let whole = whole.map_err(Error::cannot("find", path))?;
        let stem = path.file_stem().unwrap_or_default();
        let folder = whole.parent().and_then(Path::file_name);
        let name = folder.filter(|_| stem == "index").unwrap_or(stem);
        let name = one_line(&name.to_string_lossy());
        Ok(Self::listed(&name, parameter, listing, source))
    }

    fn listed(name: &str, parameter: &str, listing: Listing, source: Source) -> Self {
        let values = listing.0.keys().map(|key| Value::from_text(key));
        Self {
            name: name.to_owned(),
            description: String::new(),
            source: Arc::new(source),
            grid: Grid::of(parameter, values.collect()),
            body: Body::Listing(Arc::new(listing)),
            chain: Options::default().chain,
            reading: Arc::default(),
        }
    }
}

impl Entry {
    /// Each component of a FRET export is a member, unless the entry names one.
    fn per_component(self) -> Result<Vec<Self>, SourceError> {
        let export = self.file.as_ref().filter(|it| has_extension(it, &["json"]));
        let (Some(export), None) = (export, &self.component) else {
            return Ok(vec![self]);
        };
        let all = ParseOptions::default().per_component(&Source::read(export)?)?;
        let member = |options: &ParseOptions| Self {
            component: options.component.clone().filter(|_| all.len() > 1),
            ..self.clone()
        };
        Ok(all.iter().map(member).collect())
    }

    fn key(&self, name: &str) -> String {
        let component = self.component.iter().map(String::as_str);
        one_line(&[name].into_iter().chain(component).join("#"))
    }

    fn format(&self) -> Option<Format> {
        Format::of_file(self.file.as_ref()?)
    }
}

impl Listing {
    /// The name of the parameter, and the members.
    fn read(source: &Source, folder: &Path) -> Result<(&'static str, Self), SourceError> {
        let mut lines = lines(source.text());
        let (_, header) = lines.next().unwrap_or_default();
        let column = |name| (header.iter()).position(|(text, _)| text.eq_ignore_ascii_case(name));
        let (file, formula) = (column("file"), column("formula"));
        let Some(main) = file.or(formula) else {
            let rule = "an index starts with the names of its columns, separated by tabs, and one \
                        of them is `file` or `formula`";
            return Err(source.error(header.first().map_or(0..0, |cell| cell.1.clone()), rule));
        };
        let minimum = |text: &str| match text {
            "none" => Some(Minimum::NoModel),
            _ => size(text).map(Minimum::Size),
        };
        let bound = |text: &str| size(text).filter(|bound| *bound <= MAX_BOUND);
        let expected = |text: &str| text.parse().ok();
        let bounds = format!("a bound from 1 to {MAX_BOUND}");
        let (minima, answers) = ("a size from 1, none or unknown", "sat, unsat or unknown");
        let mut listing = Self::default();
        for (line, cells) in lines {
            let filled = |index: usize| cells.get(index).filter(|(text, _)| !text.is_empty());
            let answer = |name| filled(column(name)?).filter(|(text, _)| text != "unknown");
            let Some((text, place)) = filled(main).cloned() else {
                let message = format!("the row has no `{}`", header[main].0);
                return Err(source.error(cells[0].1.clone(), message));
            };
            let key = file.map_or(line.to_string(), |_| text.clone());
            let file = file.map(|_| folder.join(&text));
            let format = file.as_deref().and_then(Format::of_file);
            let bound_column = format.map_or("bound", |_| "size");
            let list = |name| column(name).and_then(filled).map(|it| it.0.clone());
            let entry = Entry {
                declarations: list("declarations").map(|it| folder.join(it)),
                inputs: list("inputs").unwrap_or_default(),
                assume: list("assume").unwrap_or_default(),
                file,
                text,
                component: list("component"),
                place: Some(place.clone()),
                bound: read(source, answer(bound_column), bound, &bounds)?,
                minimum: read(source, answer("minimum"), minimum, minima)?,
                expected: read(source, answer("expected"), expected, answers)?,
            };
            let has_answer = entry.minimum.is_some() || entry.expected.is_some();
            let entries = entry.per_component();
            let entries =
                entries.map_err(|error| source.error(place.clone(), error.to_string()))?;
            if has_answer && entries.len() > 1 {
                let rule = "this export has several components, and an answer is that of one; \
                            give each a row, and name it in a column `component`";
                return Err(source.error(place, rule));
            }
            for entry in entries {
                if listing.0.insert(entry.key(&key), entry).is_some() {
                    return Err(source.error(place, "this file is listed twice"));
                }
            }
        }
        if listing.0.is_empty() {
            return Err(source.file_error("the index lists nothing"));
        }
        Ok((if file.is_some() { "file" } else { "line" }, listing))
    }

    pub fn formats(&self) -> IndexSet<Option<Format>> {
        self.0.values().map(Entry::format).collect()
    }

    pub fn expects_answer_and_size(&self) -> (bool, bool) {
        let answer = self.0.values().any(|entry| entry.expected.is_some());
        (answer, self.0.values().any(|entry| entry.minimum.is_some()))
    }

    pub fn instance(&self, family: &Family, parameters: &Parameters) -> Result<Instance, Error> {
        let key = parameters.0.first().map(|(_, value)| value.to_string());
        let Some(entry) = key.and_then(|key| self.0.get(&key)) else {
            let message = format!("there is no member {parameters}");
            return Err(family.source.file_error(message).into());
        };
        let in_index = |error: SourceError| match &entry.place {
            Some(place) => family.source.error(place.clone(), error.to_string()),
            None => error,
        };
        let source = match &entry.file {
            Some(path) => Source::read(path).map_err(in_index)?,
            None => Source::new("formula", &entry.text),
        };
        let mut instance = Instance::new(family, parameters, source.text().to_owned());
        if let Some(format) = entry.format() {
            instance.expected = entry.expected.or(format.check(&source)?);
            (instance.bound, instance.format) = (entry.bound.unwrap_or(0), Some(format));
            instance.reading = Arc::default();
            return Ok(instance);
        }
        if entry.component.is_some() {
            Arc::make_mut(&mut instance.reading).component = entry.component.clone();
        }
        if let (Some(path), None) = (&entry.declarations, &family.reading.declarations) {
            let model = Source::read(path).map_err(in_index)?;
            let model = (model.name().into(), model.text().into());
            Arc::make_mut(&mut instance.reading).declarations = Some(model);
        }
        instance.bound = entry.bound.unwrap_or(instance.bound);
        (instance.minimum, instance.expected) = (entry.minimum, entry.expected);
        instance.name_environment(&entry.inputs, &entry.assume);
        // A size is that of a model which chooses the Input variables of a FRET export.
        let is_export = entry
            .file
            .as_ref()
            .is_some_and(|it| has_extension(it, &["json"]));
        if is_export && entry.minimum.is_some() && entry.inputs.is_empty() {
            instance.name_environment("none", "");
        }
        match (instance.check(&source, false), &entry.file, &entry.place) {
            (Ok(()), _, Some(at)) if entry.minimum.is_some() && !instance.inputs.is_empty() => {
                Err(family.source.error(at.clone(), NO_MINIMUM).into())
            }
            (Ok(()), ..) => Ok(instance),
            (Err(error), None, Some(at)) => {
                Err(family.source.error(at.clone(), error.message()).into())
            }
            (Err(error), ..) if error.line().is_none() => Err(in_index(error).into()),
            (Err(error), ..) => Err(error.into()),
        }
    }
}

/// A data frame writes `4.0` once a column has a gap.
fn size(text: &str) -> Option<usize> {
    let number = text.parse::<f64>().ok();
    let whole = number.filter(|number| *number >= 1.0 && number.fract() == 0.0);
    whole.map(|number| number as usize)
}

fn read<T>(
    source: &Source,
    cell: Option<&Cell>,
    parse: impl Fn(&str) -> Option<T>,
    wanted: &str,
) -> Result<Option<T>, SourceError> {
    let read = |(text, place): &Cell| {
        parse(text).ok_or_else(|| source.error(place.clone(), format!("expected {wanted}")))
    };
    cell.map(read).transpose()
}

/// The number and the cells of each line that is neither empty nor a `#` comment.
fn lines(text: &str) -> impl Iterator<Item = (usize, Vec<Cell>)> {
    let cell = move |cell: &str| {
        let start = cell.trim().as_ptr().addr() - text.as_ptr().addr();
        (unquoted(cell.trim()), start..start + cell.trim().len())
    };
    let lines = (1..).zip(text.lines());
    lines
        .filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'))
        .map(move |(number, line)| (number, line.split('\t').map(cell).collect()))
}

/// A spreadsheet quotes a cell and doubles the quotes in it. A reader of CSV would also take the
/// formula `"a" & "b"` for such a cell.
fn unquoted(cell: &str) -> String {
    let inner = cell.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    let inner = inner.filter(|inner| !inner.replace("\"\"", "").contains('"'));
    inner.map_or(cell.to_owned(), |inner| inner.replace("\"\"", "\""))
}
