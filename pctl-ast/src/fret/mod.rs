//! The JSON exports of NASA's FRET, each of whose components is a specification of its own.

mod draft;
mod export;
mod notation;
mod read;

use std::collections::HashMap;
use std::sync::Arc;

use itertools::Itertools;

pub(crate) use export::Stored;

use crate::meaning::Purpose;
use crate::{
    Code, Location, ParseOptions, Property, Source, SourceError, Specification, Warning, abridged,
};

/// How many names or requirements an error lists.
const LISTED: usize = 20;

/// What a FRET export says of a [`Specification`], besides its formulas.
///
/// A property's name is the id of its requirement. Where that is empty or taken, `#` and the
/// requirement's position in the export follow it. A property's place is that of its English.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// As in FRET, or `project/name` if several projects of the export have it.
    pub name: String,
    /// The variables that its requirements use. A name with an assignment is none.
    pub variables: Vec<String>,
    /// Those that FRET marks as inputs.
    pub inputs: Vec<String>,
    /// Those whose assignment could not be read. A model may give them values that it forbids.
    pub left_free: Vec<String>,
    english: HashMap<String, String>,
}

impl Component {
    /// The requirement of this name as its author wrote it, unless that is blank.
    pub fn english(&self, name: &str) -> Option<&str> {
        let english = self.english.get(name)?;
        (!english.is_empty()).then_some(english)
    }
}

impl ParseOptions {
    /// The options that read each component of a FRET export, or the one that
    /// [`ParseOptions::component`] names. A property file has one part, which is read with these.
    ///
    /// One of several components is read even if nothing is left of it.
    pub fn per_component(&self, source: &Source) -> Result<Vec<Self>, SourceError> {
        if !export::is_json(source) {
            return match self.component {
                Some(_) => Err(source.file_error("only an export of FRET has components")),
                None => Ok(vec![self.clone()]),
            };
        }
        let mut all = export::components(source)?;
        if let Some(wanted) = &self.component {
            let Some(index) = all.iter().position(|it| it.name == *wanted) else {
                return Err(source.file_error(unknown(wanted, &all)));
            };
            all = vec![all.swap_remove(index)];
        }
        let has_siblings = all.len() > 1;
        let options = |stored: Stored| Self {
            component: Some(stored.name.clone()),
            stored: Some((source.clone(), Arc::new(stored))),
            has_siblings,
            ..self.clone()
        };
        Ok(all.into_iter().map(options).collect())
    }
}

impl Specification {
    /// Reads each component of a FRET export by itself, or a property file as the only one. It is an
    /// error if no property is left in any.
    ///
    /// ```
    /// use pctl_ast::{ParseOptions, Source, Specification};
    ///
    /// let export = r#"[{
    ///     "reqid": "PUMP-1",
    ///     "fulltext": "Pump shall eventually satisfy primed",
    ///     "semantics": {"component_name": "Pump", "ftInfAUExpanded": "(F primed)"}
    /// }]"#;
    /// let source = Source::new("pump.json", export);
    /// let [pump] = &Specification::parse_components(&source, &ParseOptions::default())?[..] else {
    ///     panic!("there is one component");
    /// };
    /// assert_eq!(pump.properties()[0].text, "P>=1 [ (F primed) ]");
    /// let component = pump.component().unwrap();
    /// assert_eq!(component.name, "Pump");
    /// assert_eq!(component.english("PUMP-1"), Some("Pump shall eventually satisfy primed"));
    /// # Ok::<(), pctl_ast::SourceError>(())
    /// ```
    pub fn parse_components(
        source: &Source,
        options: &ParseOptions,
    ) -> Result<Vec<Self>, SourceError> {
        let each = options.per_component(source)?.into_iter();
        let mut all: Vec<_> = each.map(|it| Self::parse(source, &it)).try_collect()?;
        Self::require_a_property(&Vec::from_iter(&all))?;
        crate::environment::require_known(&Vec::from_iter(&all), options)?;
        // A given constant has its effect if one component uses it.
        let is_idle = |it: &Warning| it.code == Code::GivenConstant && it.message.contains(IDLE);
        let idle = all
            .iter()
            .flat_map(|it| &it.warnings)
            .filter(|it| is_idle(it));
        let (idle, count) = (idle.counts_by(|it| it.message.clone()), all.len());
        for specification in &mut all {
            (specification.warnings).retain(|it| !is_idle(it) || idle[&it.message] >= count);
        }
        Ok(all)
    }

    /// Fails if everything is skipped in `all`, which are the components of one export.
    #[doc(hidden)] // Shared with the command.
    pub fn require_a_property(all: &[&Self]) -> Result<(), SourceError> {
        let is_empty = |it: &&Self| it.properties.len() + it.assumed.len() + it.queries.len() == 0;
        let Some(first) = all.first().filter(|_| all.iter().all(is_empty)) else {
            return Ok(());
        };
        let skipped = all.iter().flat_map(|it| &it.skipped);
        let lines = listed(skipped.map(ToString::to_string).unique(), "\n  ");
        let message = format!("no requirement is left: every one was skipped\n  {lines}");
        Err(first.source().file_error(message))
    }

    /// Present if it comes from a FRET export.
    pub fn component(&self) -> Option<&Component> {
        self.source.component()
    }

    /// The id of the requirement at this place, if it comes from a FRET export.
    #[doc(hidden)] // Shared with pctl-solve.
    pub fn id_at(&self, location: &Location) -> Option<&str> {
        self.component()?;
        let start = |it: &Property| it.location.bytes().start;
        let found = (self.properties).binary_search_by_key(&location.bytes().start, start);
        self.properties[found.ok()?].name.as_deref()
    }

    /// The English of the property of this name, if it comes from a FRET export.
    pub fn english(&self, name: Option<&str>) -> Option<&str> {
        self.component()?.english(name?)
    }
}

/// A part of the warning about a given constant that no formula uses.
const IDLE: &str = "has no effect";

/// Reads a property file, or the one component of an export that `options` select.
pub(crate) fn read(
    source: &Source,
    options: &ParseOptions,
    purpose: Purpose,
) -> Result<Specification, SourceError> {
    let known = options.stored.as_ref().filter(|(export, stored)| {
        export.is(source) && options.component.as_ref() == Some(&stored.name)
    });
    if let Some((_, stored)) = known {
        let specification = read::read(source, stored, options, purpose)?;
        if !options.has_siblings {
            Specification::require_a_property(&[&specification])?;
        }
        return Ok(specification);
    }
    match &options.per_component(source)?[..] {
        [only] if export::is_json(source) => read(source, only, purpose),
        [_] => crate::read::read(source, options, purpose),
        several => {
            let names = several.iter().filter_map(|it| it.component.as_deref());
            let names = listed(names.map(abridged), ", ");
            let message = format!("the export has several components, so name one: {names}");
            Err(source.file_error(message))
        }
    }
}

fn unknown(wanted: &str, all: &[Stored]) -> String {
    let (wanted, names) = (abridged(wanted), all.iter().map(|it| abridged(&it.name)));
    let nearest = crate::spelling::nearest(&wanted, names.clone());
    let (nearest, names) = (nearest.unwrap_or_default(), listed(names, ", "));
    format!("there is no component `{wanted}`; did you mean `{nearest}`? The export has: {names}")
}

fn listed(mut items: impl Iterator<Item = String>, separator: &str) -> String {
    let first = items.by_ref().take(LISTED).join(separator);
    match items.count() {
        0 => first,
        more => format!("{first}{separator}and {more} more"),
    }
}
