//! Conflicts in plain words, with their clashes, margins and repairs.

use pctl_ast::{Comparison, Rational, decimal_or_fraction};
use pctl_solve::{Clash, Conflict, Margin, SanityReport, Step};

use super::section::{Cell, Kind, Names, Row, Section};
use crate::decimals::{Rounding, show};
use crate::describe;
use crate::output::counted;

/// More properties than this are counted in a sentence, and not named.
const MOST_NAMED: usize = 6;

pub fn sections(found: &SanityReport, names: Names, is_final: bool) -> Vec<Section> {
    let mut all = Vec::new();
    for (conflict, number) in found.conflicts().zip(1..) {
        all.push(members(conflict, number, names));
        all.push(Section::remark(describe::integers(&conflict.integers)));
        all.extend(
            conflict
                .clash
                .iter()
                .flat_map(|it| clash(it, conflict, names)),
        );
        // The threshold of a property that only leads to the clash is not to blame.
        let is_to_blame = |it: &&Margin| conflict.clash.is_none() || it.repair.is_some();
        let margin = conflict.margins.iter().find(is_to_blame);
        let remarks = margin.map(|it| [Some(sentence(it, conflict, names)), looseness(it)]);
        all.push(Section::remark(remarks.into_iter().flatten().flatten()));
        let rows: Vec<_> = (conflict.margins.iter().filter_map(|it| repair(it, names))).collect();
        let heading = match rows.len() {
            1 => "This change removes that conflict:",
            _ => "Any one of these changes removes that conflict:",
        };
        all.push(Section::new(Kind::Repair, heading, rows));
    }
    let involved: usize = found.conflicts().map(|it| it.properties.len()).sum();
    if is_final && found.rest_consistent == Some(true) {
        let remark = match names.0.properties().len() - involved {
            0 => None,
            1 => Some("The one other property is consistent.".into()),
            rest => Some(format!("The other {rest} properties are consistent.")),
        };
        all.push(Section::remark(remark));
    }
    all
}

fn members(conflict: &Conflict, number: usize, names: Names) -> Section {
    let too = if number > 1 { " too" } else { "" };
    let heading = match (conflict.properties.len(), conflict.cut_short) {
        (1, _) => format!(
            "This property alone has no model{}:",
            if number > 1 { " either" } else { "" }
        ),
        (_, false) => format!("These properties conflict{too}, and each is needed for that:"),
        (_, true) => format!("These properties conflict{too}, though fewer of them may:"),
    };
    let rows = conflict.properties.iter().map(|it| names.quote(it));
    Section::new(Kind::Conflict(number), heading, rows)
}

fn clash(clash: &Clash, conflict: &Conflict, names: Names) -> [Section; 2] {
    let demands = match clash.demands.len() {
        1 => "this demand cannot hold",
        2 => "these demands cannot both hold",
        _ => "these demands cannot all hold",
    };
    let heading = format!(
        "In a state with {}, {demands}:",
        describe::abridged(&clash.situation)
    );
    let rows = clash.demands.iter().map(|(property, demand)| {
        names.row(property, property.line, vec![Cell::Formula(demand.clone())])
    });
    let is_outside = |it| clash.demands.iter().all(|(property, _)| property != it);
    let way = match conflict.properties.iter().any(is_outside) {
        true => "The rest of the conflict forces such a state. The shortest steps there:",
        false => "Such a state cannot be avoided. The shortest steps there:",
    };
    let (mut remarks, mut first) = (Vec::new(), 0);
    for alike in clash.trace.chunk_by(Step::eq) {
        let steps = match alike.len() {
            1 => format!("step {first}"),
            count => format!("steps {first} to {}", first + count - 1),
        };
        remarks.push(format!("{steps}: {}", facts(&alike[0])));
        first += alike.len();
    }
    let trace = Section {
        remarks,
        ..Section::new(Kind::Trace, way, [])
    };
    [Section::new(Kind::Clash, heading, rows), trace]
}

fn facts(step: &Step) -> String {
    let values = step
        .values
        .iter()
        .map(|(name, value)| format!("{name}={value}"));
    let reals = (step.reals.iter()).map(|(name, it)| format!("{name}={}", decimal_or_fraction(it)));
    let facts: Vec<_> = step
        .labels
        .iter()
        .cloned()
        .chain(values)
        .chain(reals)
        .collect();
    match facts.is_empty() {
        true => "no label holds".into(),
        false => facts.join(", "),
    }
}

/// The proved limit, rounded so that it stays true.
fn limit(margin: &Margin) -> String {
    let rounding = if margin.is_too_low {
        Rounding::Down
    } else {
        Rounding::Up
    };
    show(&margin.limit, rounding)
}

fn threshold(value: &Rational) -> String {
    show(value, Rounding::Nearest)
}

fn sentence(margin: &Margin, conflict: &Conflict, names: Names) -> String {
    let (own, written) = (names.of(&margin.property), threshold(&margin.threshold));
    let others: Vec<_> = (conflict
        .properties
        .iter()
        .filter(|it| **it != margin.property))
    .collect();
    let count = others.len();
    let named = match count {
        0 => format!("the rest of {own}"),
        1..=MOST_NAMED => names.list(others),
        _ => format!("the other {}", counted(count, "property")),
    };
    let (verb, side) = match margin.is_too_low {
        true => ("allow", "at least"),
        false => ("demand", "at most"),
    };
    let stance = match margin.comparison {
        Comparison::Less => format!("allows less than {written}"),
        Comparison::Greater => format!("demands more than {written}"),
        Comparison::Equal => format!("demands exactly {written}"),
        _ => format!("{verb}s {written}"),
    };
    if !margin.is_initial {
        let must = if margin.is_too_low { "must" } else { "can" };
        let limit = limit(margin);
        let named = if count == 0 {
            "its other parts"
        } else {
            &named
        };
        return format!(
            "Beside {named}, {own} {must} {verb} a probability of {side} {limit}; it {stance}."
        );
    }
    let is_strict = matches!(margin.comparison, Comparison::Less | Comparison::Greater);
    let forced = match margin.is_too_low {
        _ if margin.limit.is_int() && margin.limit != margin.threshold => limit(margin),
        true if margin.limit == margin.threshold && !is_strict => format!("more than {written}"),
        false if margin.limit == margin.threshold && !is_strict => format!("less than {written}"),
        _ => format!("{side} {}", limit(margin)),
    };
    // What else the property demands may play a part, and must not be laid at the others' door.
    let subject = match (margin.is_whole_property, count) {
        (false, 1..) => format!("{named}, with the rest of {own}, force"),
        (_, 0 | 1) => format!("{named} forces"),
        _ => format!("{named} force"),
    };
    let mut text = format!("{subject} a probability of {forced}; {own} {stance}.");
    text[..1].make_ascii_uppercase();
    text
}

fn looseness(margin: &Margin) -> Option<String> {
    let further = if margin.is_too_low { "higher" } else { "lower" };
    let is_extreme = margin.limit == Rational::from(u8::from(margin.is_too_low));
    (!margin.is_tight && !is_extreme).then(|| {
        format!("That bound is proved, but may be loose: no model came near it, so the true one may be far {further}.")
    })
}

fn repair(margin: &Margin, names: Names) -> Option<Row> {
    let repair = margin.repair.as_ref()?;
    let old = threshold(&margin.threshold);
    let remark = match repair.is_nearest {
        true => format!("in place of {old}: the nearest threshold that does"),
        false => format!(
            "in place of {old}: the nearest that does lies between this and {}",
            limit(margin)
        ),
    };
    let cells = vec![Cell::Formula(repair.operator.clone()), Cell::Words(remark)];
    Some(names.row(&margin.property, margin.property.line, cells))
}
