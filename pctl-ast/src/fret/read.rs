//! From one component to a specification.
//!
//! The component is read as a property file. Each error in it takes out one requirement or
//! assignment, and the rest is read again.

use super::Component;
use super::draft::Draft;
use super::export::{Requirement, Stored};
use super::notation::unreserved;
use crate::meaning::Purpose;
use crate::{
    Code, Location, Node, ParseOptions, Skipped, Source, SourceError, Specification, Warning,
    abridged,
};

pub(super) fn read(
    export: &Source,
    stored: &Stored,
    options: &ParseOptions,
    purpose: Purpose,
) -> Result<Specification, SourceError> {
    let (mut draft, mut lenient) = (Draft::new(stored), options.clone());
    lenient.strict = false;
    let mut specification = loop {
        let [file, types] = (draft.statements(&options.constants)).map(|it| it.into_source(export));
        lenient.types = types;
        let file = file.expect("there is always a first property");
        let error = match crate::read::read(&file, &lenient, purpose) {
            Ok(specification) => break specification,
            Err(error) => error,
        };
        let refused = error.diagnostics().filter(|it| {
            let place = (it.location.as_ref()).filter(|place| place.source().is(export));
            place.is_some_and(|place| draft.refuse(place.bytes().start, &it.message))
        });
        if refused.count() == 0 {
            return Err(error);
        }
    };
    drop_first_property(&mut specification);
    name_requirements(&mut specification, &draft);
    let component = describe(&mut specification, &draft);
    specification.source = specification.source.of_component(component);

    let unheeded = specification.warnings.iter();
    let unheeded = unheeded.filter(|it| it.code == Code::Skipped);
    let unheeded = unheeded.filter_map(|it| Some((it.location.as_ref()?, it.message.clone())));
    let skipped = (specification.skipped.iter()).map(|it| {
        let name = abridged(it.name.as_deref().unwrap_or_default());
        let message = format!("\"{name}\" would be skipped: {}", it.reason);
        (&it.location, message)
    });
    if let Some((place, message)) = skipped.chain(unheeded).next().filter(|_| options.strict) {
        return Err(export.error(place.bytes(), message));
    }
    Ok(specification)
}

fn drop_first_property(specification: &mut Specification) {
    specification.properties.remove(0);
    let roots = specification.properties.iter().map(|it| it.root);
    let roots: Vec<_> = roots.chain(specification.assumptions).collect();
    let root = match roots[..] {
        [] => return,
        [only] => only,
        _ => specification.formula.add(Node::And(roots.into())),
    };
    specification.formula.set_root(root);
}

/// Ids are no part of the text that is parsed, so they may be anything.
fn name_requirements(specification: &mut Specification, draft: &Draft) {
    let export = specification.source().clone();
    let stored_at = |location: &Location| {
        let found = draft.stored.requirement_at(location.bytes().start);
        found.filter(|_| location.source().is(&export))
    };
    let read = (specification.properties.iter_mut()).chain(&mut specification.queries);
    for property in read {
        if let Some(Requirement { name, place, .. }) = stored_at(&property.location) {
            property.name = Some(name.clone());
            property.text = String::from_iter(draft.part(place).map(|it| &*it.text));
        }
    }
    for Requirement { place, .. } in &draft.stored.requirements {
        if let Err(reason) = &draft.parts[&place.start] {
            let location = export.locate(place.clone());
            specification.skipped.push(Skipped {
                name: None,
                line: export.line_at(place.start).unwrap_or(1),
                reason: reason.clone(),
                is_query: false,
                location,
            });
        }
    }
    for skipped in &mut specification.skipped {
        skipped.name = stored_at(&skipped.location).map(|it| it.name.clone());
    }
    (specification.skipped).sort_by_key(|it| it.location.bytes().start);
}

/// Also warns of the variables that are not read as FRET has them.
fn describe(specification: &mut Specification, draft: &Draft) -> Component {
    let (export, stored) = (specification.source().clone(), draft.stored);
    let english = |it: &Requirement| (it.name.clone(), it.english.clone());
    let mut component = Component {
        name: stored.name.clone(),
        english: stored.requirements.iter().map(english).collect(),
        ..Component::default()
    };
    // Here `FTP` and `LAST` can have no other meaning than FRET's.
    let warnings = &mut specification.warnings;
    warnings.retain(|it| it.code != Code::FretName);
    for requirement in stored.requirements.iter().filter(|it| it.starts_late) {
        let text = draft.part(&requirement.place).map_or("", |it| &it.text);
        let is_called = |name: &&str| text.contains(&format!("{name}("));
        if let Some(name) = ["persisted", "occurred", "prevOcc"]
            .into_iter()
            .find(is_called)
        {
            warnings.push(Warning {
                line: export.line_at(requirement.place.start),
                message: format!(
                    "`{name}` looks back past the start of the scope of \"{}\", \
                     since the formula that FRET stored does not stop it there",
                    abridged(&requirement.name)
                ),
                code: Code::FretName,
                location: Some(export.locate(requirement.place.clone())),
            });
        }
    }
    for written in draft.names() {
        let (name, variable) = (unreserved(written), stored.variables.get(written));
        let mut warn = |code, message| {
            warnings.push(Warning {
                line: variable.and_then(|it| export.line_at(it.place.start)),
                message,
                code,
                location: variable.map(|it| export.locate(it.place.clone())),
            });
        };
        let shown = abridged(written);
        if name != written {
            let message = format!("`{shown}` is called `{shown}_`, as PRISM reserves the word");
            warn(Code::FretName, message);
        }
        match variable.and_then(|it| draft.parts.get(&it.place.start)) {
            Some(Ok(_)) => continue,
            Some(Err(cause)) => {
                let message = format!("`{shown}` is left free of its assignment: {cause}");
                warn(Code::Skipped, message);
                component.left_free.push(name.clone());
            }
            None => {}
        }
        if variable.is_some_and(|it| it.is_input) {
            component.inputs.push(name.clone());
        }
        component.variables.push(name);
    }
    component
}
