//! A component as a property file and declarations, less what has proved unreadable.

use std::collections::HashMap;
use std::ops::Range;

use indexmap::IndexSet;

use super::export::{Requirement, Stored, Variable};
use super::notation::{self, Rewritten, unreserved};
use crate::syntax::Program;
use crate::{Source, abridged};

pub(super) struct Draft<'a> {
    pub stored: &'a Stored,
    /// By the first byte of its place: each formula and assignment, or why it is left out.
    pub parts: HashMap<usize, Result<Rewritten, String>>,
}

/// Statements, each with the place in the export that it comes from.
#[derive(Default)]
pub(super) struct Statements {
    text: String,
    places: Vec<(usize, Range<usize>)>,
}

impl<'a> Draft<'a> {
    pub fn new(stored: &'a Stored) -> Self {
        let formulas = stored.requirements.iter().map(|it| {
            let property = match &it.formula {
                Some((notation, text)) => {
                    notation::property(*notation, text).map_err(|cause| unreadable(it, &cause))
                }
                None => Err("FRET has stored no formula for it".into()),
            };
            (it.place.start, property)
        });
        let assignments = stored.variables.values().filter_map(|it| {
            let is_real = constant_type(it) == "double";
            let expression = notation::expression(it.assignment.as_ref()?, is_real);
            Some((it.place.start, expression))
        });
        let parts = formulas.chain(assignments).collect();
        Self { stored, parts }
    }

    /// Leaves out the part that starts at this byte, and tells whether there was one.
    pub fn refuse(&mut self, start: usize, cause: &str) -> bool {
        let Some(part @ Ok(_)) = self.parts.get_mut(&start) else {
            return false;
        };
        *part = Err(match self.stored.requirement_at(start) {
            Some(requirement) => unreadable(requirement, cause),
            None => cause.into(),
        });
        true
    }

    pub fn part(&self, place: &Range<usize>) -> Option<&Rewritten> {
        self.parts.get(&place.start)?.as_ref().ok()
    }

    /// The variables that the requirements use, also by way of assignments.
    pub fn names(&self) -> IndexSet<&str> {
        let names_in = |place| self.part(place).into_iter().flat_map(|it| &it.names);
        let places = self.stored.requirements.iter().map(|it| &it.place);
        let mut names: IndexSet<_> = places.flat_map(names_in).map(String::as_str).collect();
        let mut done = 0;
        while let Some(&name) = names.get_index(done) {
            let place = self.stored.variables.get(name).map(|it| &it.place);
            names.extend(place.into_iter().flat_map(names_in).map(String::as_str));
            done += 1;
        }
        names
    }

    /// The property file, and the types of the variables that have no value in it or in `given`.
    ///
    /// The first property is a `true` of no requirement, so that the file is never without one.
    pub fn statements(&self, given: &[(String, String)]) -> [Statements; 2] {
        let [mut file, mut types] = <[Statements; 2]>::default();
        file.push("true".into(), &(0..0));
        for Requirement { place, .. } in &self.stored.requirements {
            if let Some(property) = self.part(place) {
                file.push(format!("({})", property.text), place);
            }
        }
        for name in self.names() {
            let Some(variable @ Variable { place, .. }) = self.stored.variables.get(name) else {
                continue;
            };
            let name = unreserved(name);
            if let Some(Rewritten { text, .. }) = self.part(place) {
                let kind = constant_type(variable);
                file.push(format!("const {kind} {name} = {text}"), place);
            } else if let Some(kind) = variable_type(variable)
                && given.iter().all(|(other, _)| other.trim() != name)
            {
                types.push(format!("{}{name} : {kind}", Program::TYPE_ONLY), place);
            }
        }
        [file, types]
    }
}

impl Statements {
    fn push(&mut self, statement: String, place: &Range<usize>) {
        self.places.push((self.text.len(), place.clone()));
        self.text += &(statement + ";\n");
    }

    /// A text whose places are those in `export`, unless there is no statement.
    pub fn into_source(self, export: &Source) -> Option<Source> {
        (!self.places.is_empty()).then(|| export.rewritten(self.text, self.places))
    }
}

impl Stored {
    pub(super) fn requirement_at(&self, start: usize) -> Option<&Requirement> {
        let found = (self.requirements).binary_search_by_key(&start, |it| it.place.start);
        found.ok().map(|index| &self.requirements[index])
    }
}

fn unreadable(requirement: &Requirement, cause: &str) -> String {
    let formula = requirement.formula.as_ref().map_or("", |(_, text)| text);
    format!("{cause}, in its formula `{}`", abridged(formula))
}

fn variable_type(variable: &Variable) -> Option<&'static str> {
    match variable.data_type.as_str() {
        "boolean" => Some("bool"),
        "integer" => Some("int"),
        "unsigned integer" => Some("int >= 0"),
        "single" | "double" => Some("real"),
        _ => None,
    }
}

/// Where FRET's user has chosen no type, the assignment shows it.
fn constant_type(variable: &Variable) -> &'static str {
    let assignment = variable.assignment.as_deref().unwrap_or_default();
    match variable_type(variable) {
        Some("real") => "double",
        Some("bool") => "bool",
        None if assignment.contains('.') => "double",
        None if assignment.starts_with(char::is_alphabetic) => "bool",
        _ => "int",
    }
}
