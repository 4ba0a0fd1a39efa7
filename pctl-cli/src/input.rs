//! The specification that a command works on.

use std::collections::HashSet;
use std::io;
use std::iter::zip;
use std::path::{Path, PathBuf};

use anyhow::anyhow;
use clap::Args;
use pctl_ast::definitions::Definition;
use pctl_ast::{ParseOptions, Skipped, Source, SourceError, Specification, Stop};
use pctl_model::{FileError, Import};
use serde_json::{Value, json};

use crate::{output, values};

#[derive(Args, Clone)]
pub struct Input {
    /// A PRISM property file, or `-` for standard input
    #[arg(required_unless_present = "formula", conflicts_with = "formula")]
    file: Option<PathBuf>,
    /// The specification itself, instead of a file
    #[arg(short = 'e', long, allow_hyphen_values = true)]
    formula: Option<String>,
    /// Give a constant its value; repeat it, or separate several by commas
    #[arg(short, long = "const", value_name = "NAME=VALUE")]
    #[arg(value_delimiter = ',', value_parser = values::assignment)]
    constants: Vec<(String, String)>,
    /// A PRISM model, for its constants, formulas, labels and variables; its commands are ignored
    #[arg(short, long, value_name = "MODEL.prism")]
    declarations: Option<PathBuf>,
    /// Refuse a property that is no PCTL requirement instead of skipping it, and a rounded chain
    #[arg(long)]
    pub strict: bool,
}

/// The text of a specification, and how to read it.
pub struct Text {
    source: Source,
    options: ParseOptions,
    /// What the user may have meant, if this proves to be no property file.
    slip: Option<&'static str>,
}

impl Text {
    /// The properties and queries, with the chain in `model` that they are checked on.
    pub fn import(&self, model: &Path, stop: &Stop) -> anyhow::Result<Import> {
        let import = match Import::read(model, &self.source, &self.options, stop) {
            Err(FileError::Properties(error)) => return Err(explain(error, self.slip)),
            import => import?,
        };
        warn(import.specification());
        Ok(import)
    }
}

/// Warns of all that is skipped or taken loosely. The first of each kind shows its place.
fn warn(specification: &Specification) {
    let (name, mut kinds) = (specification.source().name(), HashSet::new());
    for (diagnostic, line) in zip(specification.diagnostics(), specification.all_warnings()) {
        output::warn(format_args!("{name}: {line}"));
        // That line names the property file, so it cannot introduce a piece of another.
        if diagnostic.file == name && kinds.insert(diagnostic.code) {
            diagnostic.excerpt().lines().skip(1).for_each(output::note);
        }
    }
}

fn explain(error: SourceError, slip: Option<&str>) -> anyhow::Error {
    match slip {
        Some(slip) => anyhow!("{error}\n{slip}"),
        None => error.into(),
    }
}

impl Input {
    /// Reads the requirements for a search.
    pub fn read(&self) -> anyhow::Result<&'static Specification> {
        self.read_with_queries(None)
    }

    /// With `queries`, it keeps those of the file as well.
    pub fn read_with_queries(
        &self,
        queries: Option<&[String]>,
    ) -> anyhow::Result<&'static Specification> {
        let mut text = self.text()?;
        text.options.queries = queries.is_some();
        for (query, number) in queries.unwrap_or_default().iter().zip(1..) {
            let source = Source::decode(format!("<query {number}>"), query.as_bytes())?;
            text.options.extra_queries.push(source);
        }
        let specification = Specification::parse(&text.source, &text.options);
        let specification = specification.map_err(|error| explain(error, text.slip))?;
        warn(&specification);
        // It is needed until the process ends, which frees it faster than a drop would.
        Ok(Box::leak(Box::new(specification)))
    }

    pub fn text(&self) -> anyhow::Result<Text> {
        let slip = self.file().and_then(|file| likely_slip(file));
        let source = match (&self.formula, self.file()) {
            (Some(formula), _) => Source::decode("<formula>", formula.as_bytes()),
            (None, Some(file)) => Source::read(file),
            (None, None) => Source::from_reader("<stdin>", io::stdin().lock()),
        };
        let source = source.map_err(|error| explain(error, slip))?;
        let mut options = ParseOptions::default();
        options.constants = self.constants.clone();
        options.strict = self.strict;
        options.declarations = self.declarations.as_ref().map(Source::read).transpose()?;
        Ok(Text {
            source,
            options,
            slip,
        })
    }

    /// The file of `--declarations`.
    pub fn declarations(&self) -> Option<&PathBuf> {
        self.declarations.as_ref()
    }

    /// The file that is read, if any.
    pub fn file(&self) -> Option<&PathBuf> {
        self.file.as_ref().filter(|file| file.as_os_str() != "-")
    }
}

/// What the user may have meant by a file that could not be read as properties.
fn likely_slip(file: &Path) -> Option<&'static str> {
    if !file.exists() && file.to_string_lossy().contains(['[', '&', '|', '"']) {
        return Some("To give a formula instead of a file, write -e before it.");
    }
    let extension = file.extension()?.to_ascii_lowercase();
    let models = ["json", "drn", "tra", "pexp", "umb", "gz", "xz"];
    let is_model = models.contains(&extension.to_str()?);
    is_model
        .then_some("A property file belongs here. A model is checked with `pctl check MODEL FILE`.")
}

/// The value of the key `skipped`.
pub fn skipped_json(specification: &Specification) -> Value {
    let entry = |it: &Skipped| json!({"name": it.name, "line": it.line, "reason": it.reason});
    specification.skipped().iter().map(entry).collect()
}

/// The value of the key `expressions`: the comparisons that a model decides by labels.
pub fn expressions_json(specification: &Specification) -> Value {
    let (formula, definitions) = (specification.formula(), specification.definitions());
    let nodes = formula.used_by(&[formula.root()]).into_iter();
    let comparisons = nodes.filter_map(|id| match definitions.atoms.get(&id)? {
        Definition::Comparison(_) => formula.atom_at(id),
        _ => None,
    });
    comparisons.map(ToString::to_string).collect()
}
