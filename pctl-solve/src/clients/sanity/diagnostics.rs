//! The findings of a sanity analysis, each at its place in the specification.

use std::collections::HashSet;

use pctl_ast::{Code, Diagnostic, Location, Specification, abridged};

use crate::{Conflict, Extent, PropertyRef, SanityReport, Vacuous};

impl SanityReport {
    /// The findings, conflicts first. `specification` must be the one that was analysed; what was
    /// skipped in it is among [`Specification::diagnostics`].
    pub fn diagnostics(&self, specification: &Specification) -> Vec<Diagnostic> {
        let places = Places(specification);
        let conflicts = self.conflicts().chain(&self.beyond_bound);
        let mut all: Vec<_> = conflicts.map(|it| places.conflict(it)).collect();
        let file = specification.source().name();
        match self.outcome.consistent() {
            Some(false) if all.is_empty() => {
                all.push(Diagnostic::new(Code::Conflict, file, "no model exists"));
            }
            None => all.push(Diagnostic::new(Code::Undecided, file, OPEN_VERDICT)),
            Some(_) => {}
        }
        for it in &self.impossible {
            let found = places.premise(Code::Impossible, &it.requirement, "holds in no model");
            let because = it.because.iter().flatten();
            all.push(places.resting_on(found, because, "ruled out by this", &it.integers));
        }
        for it in &self.hidden_assumptions {
            let [one, other] = &it.requirements;
            let premise = abridged(&other.premise);
            let verdict =
                format!("never triggers together with `{premise}`, though each can alone");
            let found = places.premise(Code::HiddenAssumption, one, &verdict);
            let others = it.because.iter().filter(|it| **it != one.property);
            all.push(places.resting_on(found, others, "kept apart by this", &it.integers));
        }
        for it in &self.misspelt {
            let (name, resembles) = (&it.name, &it.resembles);
            let message = format!("`{name}` occurs once; did you mean `{resembles}`?");
            all.push(Diagnostic::at(Code::Misspelt, &it.location, message));
        }
        for it in self.redundancy.iter().flat_map(|it| &it.redundant) {
            let message = "this property holds in every model of the others";
            let found = Diagnostic::at(Code::Redundant, places.of(&it.property), message);
            let by = it.implied_by.iter().flatten();
            all.push(places.resting_on(found, by, "it follows from this", &it.integers));
        }
        let key = |it: &Vacuous| (it.property.index, it.premise.clone());
        let told: HashSet<_> = (self.impossible.iter().map(|it| key(&it.requirement))).collect();
        let idle = self.laziness.iter().flat_map(|it| &it.never_triggered);
        for it in idle.filter(|it| !told.contains(&key(it))) {
            all.push(places.premise(Code::Vacuous, it, "does not hold in the laziest model"));
        }
        for it in &self.impossible_undecided {
            all.push(places.premise(Code::Undecided, it, "is not known to hold in any model"));
        }
        for it in self.redundancy.iter().flat_map(|it| &it.undecided) {
            let message = "it is open whether the other properties imply this one";
            all.push(Diagnostic::at(Code::Undecided, places.of(it), message));
        }
        all.iter_mut().for_each(|it| places.add_ids(it));
        all
    }
}

const OPEN_VERDICT: &str = "found neither a model nor a proof that there is none";

struct Places<'a>(&'a Specification);

impl Places<'_> {
    fn of(&self, property: &PropertyRef) -> &Location {
        &self.0.properties()[property.index].location
    }

    /// The excerpt of a FRET export shows a requirement's English, and not its id.
    fn add_ids(&self, found: &mut Diagnostic) {
        let primary = (found.location.as_ref()).map(|place| (place, &mut found.message));
        let related = (found.related.iter_mut()).map(|(place, label)| (&*place, label));
        for (place, words) in primary.into_iter().chain(related) {
            if let Some(id) = self.0.id_at(place) {
                *words = format!("\"{}\": {words}", abridged(id));
            }
        }
    }

    /// At its first member, with the others as related places.
    fn conflict(&self, conflict: &Conflict) -> Diagnostic {
        let (code, lack) = match conflict.extent {
            Extent::AnySize => (Code::Conflict, "no model".into()),
            Extent::UpTo(size) => (Code::BeyondBound, format!("no model up to size {size}")),
        };
        let Some((first, others)) = conflict.properties.split_first() else {
            let message = format!("the declarations have {lack}");
            return Diagnostic::new(code, self.0.source().name(), message);
        };
        let message = match others.len() {
            0 => format!("this property has {lack}"),
            more => format!("this property and {more} more have {lack} together"),
        };
        let mut found = Diagnostic::at(code, self.of(first), message);
        if conflict.cut_short {
            found.notes.push("fewer of them may conflict".into());
        }
        let thresholds = (conflict.margins.iter())
            .filter_map(|it| Some((&it.property, &it.repair.as_ref()?.operator)));
        let steps = (conflict.step_repairs.iter()).map(|it| (&it.property, &it.operator));
        found
            .notes
            .extend(thresholds.chain(steps).map(|(name, operator)| {
                format!("`{}` in {name} removes this conflict", abridged(operator))
            }));
        self.resting_on(found, others, "in the same conflict", &conflict.integers)
    }

    /// At the part of the property that is written on the requirement's line.
    fn premise(&self, code: Code, requirement: &Vacuous, verdict: &str) -> Diagnostic {
        let whole = self.of(&requirement.property);
        let earlier = requirement.line.saturating_sub(requirement.property.line);
        let lines = whole.text().split_inclusive('\n').take(earlier);
        let rest = whole.text()[lines.map(str::len).sum::<usize>()..].trim_start();
        let end = whole.bytes().end;
        let place = match rest.len() {
            // It is written in a later definition.
            0 => whole.clone(),
            length => whole.source().locate(end - length..end),
        };
        let state = requirement.is_initial.then_some(" on the initial state");
        let (premise, state) = (abridged(&requirement.premise), state.unwrap_or_default());
        let message = format!("the premise `{premise}`{state} {verdict}");
        Diagnostic::at(code, &place, message)
    }

    fn resting_on<'p>(
        &self,
        mut found: Diagnostic,
        properties: impl IntoIterator<Item = &'p PropertyRef>,
        label: &str,
        integers: &[String],
    ) -> Diagnostic {
        let related = |it| (self.of(it).clone(), label.into());
        found.related.extend(properties.into_iter().map(related));
        let note = |name: &String| format!("this rests on `{}` being an integer", abridged(name));
        found.notes.extend(integers.iter().map(note));
        found
    }
}
