//! A sanity report in plain words: what is proved first, and what is not last.

use std::collections::HashSet;

use itertools::Itertools;
use pctl_solve::{
    Conflict, HiddenAssumption, Laziness, Outcome, PropertyRef, SanityReport, Status, Vacuous,
};

use super::section::{Cell, Kind, Names, Row, Section};
use super::verdict::size;
use super::{Report, conflicts, fold};
use crate::describe;
use crate::output::counted;
use crate::shell::shell_list;

const LINE_WIDTH: usize = 96;

/// Unless the report is final, only what no later step can change.
pub fn sections(report: &Report) -> Vec<Section> {
    let (found, names, outcome) = (&report.found, report.names, &report.found.outcome);
    let mut all = conflicts::sections(found, names, report.is_final);
    all.push(impossible(found, names, report.is_final));
    all.extend(hidden_assumptions(found, names));
    if report.is_final || found.redundancy.is_some() || found.conflict.is_some() {
        all.push(misspelt(found, names));
    }
    all.push(redundant(found, names, report.is_final));
    if report.is_final {
        all.push(Section::remark(still_needed(found, names)));
    }
    if report.is_final || outcome.minimal {
        let lines = size(outcome, report.any_size)
            .into_iter()
            .chain(report.expectation());
        all.push(Section::list(Kind::Size, "", lines));
    }
    if report.is_final {
        all.extend((found.beyond_bound.as_ref()).and_then(|it| beyond_bound(it, outcome, names)));
        all.extend((found.laziness.iter()).flat_map(|it| laziness(it, found, names)));
        all.push(undecided(report));
        let failures = Some(report.failures().join(", ")).filter(|it| !it.is_empty());
        let failures = failures.map(|kinds| format!("FAILED by --fail-on: {kinds}."));
        all.push(Section::remark(failures));
    }
    all.retain(|section| !section.is_empty());
    all
}

/// Without the findings whose cause may yet be found, unless the report is final.
fn impossible(found: &SanityReport, names: Names, is_final: bool) -> Section {
    let all = (found.impossible.iter()).filter(|it| is_final || it.because.is_some());
    let rows = all.map(|it| {
        let Vacuous { property, line, .. } = &it.requirement;
        let defaults = ["the properties together", "its own terms"];
        let cause = Cell::Words(cause(&it.because, &it.integers, names, defaults));
        names.row(property, *line, vec![premise(&it.requirement), cause])
    });
    Section {
        columns: &["where", "premise", "ruled out by"],
        ..Section::table(Kind::Impossible, "Can never trigger, in any model:", rows)
    }
}

/// One section for each pair, and then what to do about them.
fn hidden_assumptions(found: &SanityReport, names: Names) -> Vec<Section> {
    let pair = |(position, it): (usize, &HiddenAssumption)| {
        let cause = cause(&Some(it.because.clone()), &it.integers, names, [""; 2]);
        let heading =
            format!("Hidden assumption: each can trigger, but never both at once, by {cause}:");
        let rows = it
            .requirements
            .iter()
            .zip(it.rising)
            .map(|(own, is_rising)| {
                let mut cells = vec![premise(own)];
                cells.extend(is_rising.then(|| Cell::Words("as its trigger becomes true".into())));
                names.row(&own.property, own.line, cells)
            });
        Section::table(Kind::HiddenAssumption(position), &heading, rows)
    };
    let all = &found.hidden_assumptions;
    let mut sections = all.iter().enumerate().map(pair).collect_vec();
    // The option would split a name at a comma, or take it for another option.
    let inputs = all.iter().flat_map(|it| &it.inputs).sorted().dedup();
    let inputs = Vec::from_iter(inputs.filter(|it| !it.contains(',') && !it.starts_with('-')));
    let advice = match inputs.is_empty() {
        true => "name its inputs with --inputs".into(),
        false => format!("try --inputs {}", shell_list(&inputs)),
    };
    let advice = format!("A model avoids this, but an environment may not: {advice}");
    sections.push(Section::remark((!all.is_empty()).then_some(advice)));
    sections
}

fn premise(requirement: &Vacuous) -> Cell {
    let premise = &requirement.premise;
    Cell::Formula(match requirement.is_initial {
        true => format!("{} in the initial state", describe::abridged(premise)),
        false => premise.clone(),
    })
}

/// A premise that never triggers is no reason to delete the property that it is a part of.
fn still_needed(found: &SanityReport, names: Names) -> Option<String> {
    let redundancy = found.redundancy.as_ref()?;
    let redundant = redundancy.redundant.iter().map(|it| &it.property);
    let needless = redundant.chain(&redundancy.undecided);
    let needless: HashSet<_> = needless.map(|it| it.index).collect();
    let idle = found.impossible.iter().map(|it| &it.requirement.property);
    let needed: Vec<_> = idle.filter(|it| !needless.contains(&it.index)).collect();
    (!needed.is_empty()).then(|| {
        let needed = names.list(needed);
        format!("Though a premise never triggers there, to drop {needed} would allow more models.")
    })
}

fn redundant(found: &SanityReport, names: Names, is_final: bool) -> Section {
    let all = found.redundancy.iter().flat_map(|it| &it.redundant);
    let all = all.filter(|it| is_final || it.implied_by.is_some());
    let rows = all.map(|it| {
        let defaults = ["the others", "nothing: it always holds"];
        let cause = cause(&it.implied_by, &it.integers, names, defaults);
        let words = Cell::Words(format!("follows from {cause}"));
        names.row(&it.property, it.property.line, vec![words])
    });
    let heading = "Redundant, in every model of any size:";
    Section::table(Kind::Redundant, heading, rows)
}

/// What a finding rests on. The last two are the words for unknown properties, and for none.
fn cause(
    properties: &Option<Vec<PropertyRef>>,
    integers: &[String],
    names: Names,
    [all, none]: [&str; 2],
) -> String {
    let cause = match properties.as_deref() {
        None => all.into(),
        Some([]) if !names.0.inputs().is_empty() => "the environment or its own terms".into(),
        Some([]) if names.0.assumptions().is_some() => "the meaning of its names".into(),
        Some([]) => none.into(),
        Some(few) => names.list(few),
    };
    match (integers.len(), describe::abridged(&integers.join(", "))) {
        (0, _) => cause,
        (1, only) => format!("{cause}, if {only} is an integer"),
        (_, several) => format!("{cause}, if {several} are integers"),
    }
}

fn misspelt(found: &SanityReport, names: Names) -> Section {
    let rows = found.misspelt.iter().map(|it| Row {
        place: describe::property(it.requirement.as_deref(), it.line),
        english: (names.0.english(it.requirement.as_deref())).map(describe::english),
        line: it.line,
        property: (names.0.component())
            .and_then(|_| (names.0.properties().iter()).position(|own| own.name == it.requirement)),
        cells: vec![
            Cell::Formula(it.name.clone()),
            Cell::Words(format!("did you mean {}?", it.resembles)),
        ],
    });
    let heading = "Perhaps misspelt, as each occurs only once:";
    Section::table(Kind::Misspelt, heading, rows)
}

/// Nothing is gained by listing all properties.
fn beyond_bound(found: &Conflict, outcome: &Outcome, names: Names) -> Option<Section> {
    let states = counted(outcome.no_model_up_to, "state");
    let heading = match found.properties.len() {
        count if count == names.0.properties().len() => return None,
        1 => format!("This property alone has no model with up to {states}:"),
        _ => format!("These properties alone have no model with up to {states}:"),
    };
    let rows = found.properties.iter().map(|it| names.quote(it));
    Some(Section::table(Kind::BeyondBound, &heading, rows))
}

fn laziness(laziness: &Laziness, found: &SanityReport, names: Names) -> Vec<Section> {
    let states = counted(laziness.size, "state");
    let model = match laziness.cut_short {
        true => format!("the laziest model found, of {states}"),
        false => format!("the laziest model of {states}"),
    };
    if laziness.never_true.is_empty() && laziness.never_triggered.is_empty() {
        let remark = format!("Even in {model}, every atom and every premise holds somewhere.");
        return vec![Section::remark([remark])];
    }
    let never_true = wrapped(fold::runs(&laziness.never_true));
    let heading = format!("Never true in {model}:");
    let atoms = Section::list(Kind::NeverTrue, &heading, never_true);
    fn key(it: &Vacuous) -> (usize, &str, &str) {
        (it.property.index, &it.premise, &it.requirement)
    }
    let told: HashSet<_> = (found.impossible.iter().map(|it| key(&it.requirement))).collect();
    let vacuous = laziness.never_triggered.iter();
    let rows = vacuous.filter(|it| !told.contains(&key(it))).map(|it| {
        let cells = [premise(it), Cell::Formula(it.requirement.clone())];
        names.row(&it.property, it.line, cells.into())
    });
    let heading = "Not triggered in this model, so met only vacuously:";
    let vacuous = Section {
        columns: &["where", "never holds", "requirement"],
        ..Section::table(Kind::NeverTriggered, heading, rows)
    };
    vec![atoms, vacuous]
}

/// The questions that a limit has left open, but for those about sizes.
pub fn open_questions(report: &Report) -> Vec<String> {
    let (found, names, mut remarks) = (&report.found, report.names, Vec::new());
    let mut ask = |question: &str, properties: Vec<&PropertyRef>| {
        if !properties.is_empty() {
            remarks.push(format!("{question}: {}", names.list(properties)));
        }
    };
    let triggers = found.impossible_undecided.iter().map(|it| &it.property);
    ask("whether every premise can trigger in", triggers.collect());
    let redundant = found.redundancy.iter().flat_map(|it| &it.undecided);
    ask("whether the others imply", redundant.collect());
    let members = found.conflicts().flat_map(|it| &it.undecided);
    ask("whether a conflict remains without", members.collect());
    if found.conflict.is_some() && found.rest_consistent.is_none() {
        remarks.push("whether the other properties are consistent".into());
    } else if found.conflict.is_none() && found.outcome.status == Status::Unsat {
        remarks.push("which properties conflict".into());
    }
    if found.outcome.consistent() == Some(true) && found.redundancy.is_none() {
        remarks.push("which premises can trigger, and which properties are redundant".into());
    }
    remarks
}

fn undecided(report: &Report) -> Section {
    let heading = "Undecided; see --timeout and --patience:";
    Section::list(Kind::Undecided, heading, open_questions(report))
}

/// A list with commas, broken into lines.
fn wrapped(items: Vec<String>) -> Vec<String> {
    let join = |line: String, item: String| match line.len() + item.len() < LINE_WIDTH {
        true => Ok(format!("{line}, {item}")),
        false => Err((line + ",", item)),
    };
    items.into_iter().coalesce(join).collect()
}
