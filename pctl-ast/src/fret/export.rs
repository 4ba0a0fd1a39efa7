//! The JSON that FRET exports, sorted into components.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

use indexmap::IndexMap;
use itertools::Itertools;
use serde_json::value::RawValue;

use super::notation::{Notation, identifier};
use crate::{Source, SourceError};

/// The name of the component of requirements that name none.
const NAMELESS: &str = "unnamed";

/// What an export says of one component.
#[derive(Debug, Default)]
pub(crate) struct Stored {
    /// Unique in the export: it starts with the project where that is needed.
    pub name: String,
    pub requirements: Vec<Requirement>,
    /// By the name that they have in formulas.
    pub variables: HashMap<String, Variable>,
}

#[derive(Debug, Clone)]
pub(crate) struct Requirement {
    /// Its id, made unique in the export.
    pub name: String,
    pub english: String,
    /// The bytes of its English, or else of all of it.
    pub place: Range<usize>,
    pub formula: Option<(Notation, String)>,
    /// Whether its scope may start after the first step.
    pub starts_late: bool,
}

#[derive(Debug)]
pub(crate) struct Variable {
    pub data_type: String,
    pub is_input: bool,
    /// In Lustre.
    pub assignment: Option<String>,
    pub place: Range<usize>,
}

/// No property file starts like this: `[[` opens a strategy quantifier.
pub(super) fn is_json(source: &Source) -> bool {
    let text = source.text().trim_start();
    text.starts_with('{') || text.starts_with('[') && !text.starts_with("[[")
}

/// The components, in the order of their first requirements. There is at least one.
pub(super) fn components(source: &Source) -> Result<Vec<Stored>, SourceError> {
    let whole = serde_json::from_str(source.text()).map_err(|it| damage(source, &it))?;
    let whole = Json(source, whole);
    let (requirements, variables) = match whole.object() {
        Some(keys) => match keys.get("requirements") {
            Some(requirements) => (requirements, keys.get("variables")),
            None => {
                let message = "this JSON is no export of FRET: it has no `requirements`";
                return Err(source.file_error(message));
            }
        },
        None => (whole, None),
    };
    let mut groups: IndexMap<(String, String), Stored> = IndexMap::new();
    let (mut strays, mut names) = (Vec::new(), HashSet::new());
    for (keys, number) in requirements.objects("requirement")?.iter().zip(1..) {
        let semantics = keys.get("semantics").and_then(Json::object);
        let mut name = keys.text("reqid").unwrap_or_default();
        while name.is_empty() || !names.insert(name.clone()) {
            name = format!("{name} #{number}").trim_start().into();
        }
        let requirement = Requirement {
            name,
            english: keys.text("fulltext").unwrap_or_default(),
            place: keys.get("fulltext").unwrap_or(keys.whole).place(),
            formula: semantics.as_ref().and_then(formula),
            starts_late: (semantics.as_ref().and_then(scope))
                .is_some_and(|it| !matches!(&*it, "null" | "before" | "onlyAfter")),
        };
        let project = keys.text("project").unwrap_or_default();
        let component = semantics.and_then(|it| it.text("component_name").or(it.text("component")));
        match component.or(requirement.formula.as_ref().map(|_| NAMELESS.into())) {
            Some(component) => {
                let group = groups.entry((project, component)).or_default();
                group.requirements.push(requirement);
            }
            None => strays.push((project, requirement)),
        }
    }
    for (project, requirement) in strays {
        place_stray(project, requirement, &mut groups);
    }
    if groups.is_empty() {
        return Err(source.file_error("the export holds no requirement"));
    }
    let variables = variables.map(|it| it.objects("variable")).transpose()?;
    for keys in variables.unwrap_or_default() {
        add_variable(&keys, &mut groups);
    }
    let uses = groups.keys().map(|(_, name)| name.clone()).counts();
    let finished = |((project, name), mut group): ((String, String), Stored)| {
        group.requirements.sort_by_key(|it| it.place.start);
        group.name = match uses[&name] {
            1 => name,
            _ => format!("{project}/{name}"),
        };
        group
    };
    Ok(groups.into_iter().map(finished).collect())
}

/// The formula for infinite runs. Those in SMV leave out a probability, so they cannot stand in for
/// the one that has it. Early versions of FRET store only the one for finite runs, which means the
/// same once `LAST` is false.
fn formula(semantics: &Object) -> Option<(Notation, String)> {
    let prism = || Some((Notation::Prism, semantics.text("pctlExpanded")?));
    let smv = |key| Some((Notation::Smv, semantics.text(key)?));
    let smv = || smv("ftInfAUExpanded").or_else(|| smv("ftExpanded"));
    match semantics.text("probability").as_deref() {
        Some("null") => smv().or_else(prism),
        None if semantics.get("probability_bound").is_none() => prism().or_else(smv),
        _ => prism(),
    }
}

fn scope(semantics: &Object) -> Option<String> {
    semantics.get("scope")?.object()?.text("type")
}

/// FRET has not parsed this requirement. It goes to the component that its English puts before
/// `shall`, or else to all of its project, since it may be missing from any of them.
fn place_stray(
    project: String,
    stray: Requirement,
    groups: &mut IndexMap<(String, String), Stored>,
) {
    let mut pairs = stray.english.split_whitespace().tuple_windows();
    let subject = pairs.find(|(_, word)| word.eq_ignore_ascii_case("shall"));
    let subject = subject.map(|(subject, _)| (project.clone(), subject.to_owned()));
    if let Some(group) = subject.and_then(|key| groups.get_mut(&key)) {
        return group.requirements.push(stray);
    }
    if groups.is_empty() {
        groups.insert((project.clone(), NAMELESS.into()), Stored::default());
    }
    let is_known = groups.keys().any(|(own, _)| *own == project);
    let homes = (groups.iter_mut()).filter(|((own, _), _)| !is_known || *own == project);
    homes.for_each(|(_, group)| group.requirements.push(stray.clone()));
}

/// The export also lists the ports of Simulink models, which it marks as `modeldoc`.
fn add_variable(keys: &Object, groups: &mut IndexMap<(String, String), Stored>) -> Option<()> {
    if keys.text("modeldoc").as_deref() == Some("true") {
        return None;
    }
    let (project, component) = (keys.text("project"), keys.text("component_name")?);
    let key = (project.unwrap_or_default(), component);
    let is_alike = |(project, name): &(String, String)| {
        *name == key.1 && (project.is_empty() || key.0.is_empty())
    };
    let index = (groups.get_index_of(&key)).or_else(|| groups.keys().position(is_alike))?;
    let role = keys.text("idType").unwrap_or_default();
    let assignment = match role.as_str() {
        "Internal" => keys.text("assignment"),
        "Mode" => keys.text("modeRequirement"),
        _ => None,
    };
    let variable = Variable {
        data_type: keys.text("dataType").unwrap_or_default(),
        is_input: role == "Input",
        assignment,
        place: keys.get("variable_name")?.place(),
    };
    let name = identifier(&keys.text("variable_name")?);
    groups[index].variables.insert(name, variable).map(drop)
}

fn damage(source: &Source, error: &serde_json::Error) -> SourceError {
    let lines = source.text().split_inclusive('\n');
    let line: usize = lines
        .take(error.line().saturating_sub(1))
        .map(str::len)
        .sum();
    let byte = match error.is_eof() {
        true => source.text().trim_end().len(),
        false => line + error.column().saturating_sub(1),
    };
    let cause = error.to_string();
    let message = match cause.rsplit_once(" at line ") {
        _ if error.is_eof() => "the JSON is cut short".into(),
        parts => format!("the JSON is damaged: {}", parts.map_or(&*cause, |it| it.0)),
    };
    source.error(byte..byte + 1, message)
}

/// A well-formed value that still lies in its source, which gives its place.
#[derive(Clone, Copy)]
struct Json<'a>(&'a Source, &'a RawValue);

struct Object<'a> {
    whole: Json<'a>,
    keys: BTreeMap<String, &'a RawValue>,
}

impl<'a> Json<'a> {
    fn place(self) -> Range<usize> {
        let start = self.1.get().as_ptr().addr() - self.0.text().as_ptr().addr();
        start..start + self.1.get().len()
    }

    fn object(self) -> Option<Object<'a>> {
        let keys = serde_json::from_str(self.1.get()).ok()?;
        Some(Object { whole: self, keys })
    }

    /// It must be a list of objects, each of which is one `what`.
    fn objects(self, what: &str) -> Result<Vec<Object<'a>>, SourceError> {
        let wrong = |it: Self, wanted| self.0.error(it.place(), format!("expected {wanted}"));
        let items: Vec<_> = serde_json::from_str(self.1.get())
            .map_err(|_| wrong(self, format!("a list of FRET's {what}s")))?;
        let object = |item: Self| {
            (item.object()).ok_or_else(|| wrong(item, format!("a {what} of FRET, in `{{ }}`")))
        };
        (items.into_iter().map(|it| object(Json(self.0, it)))).collect()
    }
}

impl<'a> Object<'a> {
    fn get(&self, key: &str) -> Option<Json<'a>> {
        let value = self.keys.get(key).filter(|it| it.get() != "null")?;
        Some(Json(self.whole.0, value))
    }

    /// A string or a number as text, unless that is blank.
    fn text(&self, key: &str) -> Option<String> {
        let written = self.get(key)?.1.get();
        let other = || (!written.starts_with(['[', '{'])).then(|| written.trim_matches('"').into());
        let text: String = serde_json::from_str(written).ok().or_else(other)?;
        Some(text.trim().to_owned()).filter(|it| !it.is_empty())
    }
}
