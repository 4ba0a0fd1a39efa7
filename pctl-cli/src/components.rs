//! One answer from those of the components of a FRET export. With one component it is that one's.

use std::collections::HashSet;
use std::iter::zip;
use std::time::{Duration, Instant};

use itertools::Itertools;
use pctl_ast::Specification;
use serde_json::{Map, Value};

use crate::environment::Inputs;
use crate::proviso::Proviso;
use crate::{Exit, describe};

/// A component, and whether it is consistent.
pub type Verdict<'a> = (&'a Specification, Option<bool>);

type Object = Map<String, Value>;

/// The status of the whole is the first of these that a component has.
const STATUSES: [&str; 6] = ["unsat", "fails", "no-model", "unknown", "sat", "holds"];

/// The keys whose lists are joined.
const LISTS: [&str; 15] = [
    "inputs",
    "assumed",
    "skipped",
    "conflicts",
    "impossible",
    "impossible_undecided",
    "hidden_assumptions",
    "misspelt",
    "never_triggered",
    "redundant",
    "implied_by",
    "redundancy_undecided",
    "failed_on",
    "properties",
    "queries",
];

pub fn name(specification: &Specification) -> &str {
    specification.component().map_or("", |it| &it.name)
}

/// Calls `search` with each component's index and time limit, which together fit into `time`.
///
/// Each gets an equal share of what is left, the small ones first. `search` tells whether it left a
/// question open. If it may have lacked time, and twice as much is left for it, it is called again.
pub fn share_time<E>(
    all: &[&Specification],
    time: Option<Duration>,
    mut search: impl FnMut(usize, Option<Duration>) -> Result<bool, E>,
) -> Result<(), E> {
    let started = Instant::now();
    let by_size = (0..all.len()).sorted_by_key(|&index| all[index].properties().len());
    let mut waiting = by_size.map(|index| (index, None)).collect_vec();
    while !waiting.is_empty() {
        let round = std::mem::take(&mut waiting);
        for (&(index, earlier), sharers) in round.iter().zip((1..=round.len() as u32).rev()) {
            let began = started.elapsed();
            let share = time.map(|time| time.saturating_sub(began) / sharers);
            if earlier.is_some() && share.map(|it| it / 2) <= earlier {
                continue;
            }
            let is_open = search(index, share)?;
            if is_open && share.is_some_and(|share| started.elapsed() - began >= share / 2) {
                waiting.push((index, share));
            }
        }
    }
    Ok(())
}

/// A failure of one component is one of all.
pub fn exit(exits: impl IntoIterator<Item = Exit>) -> Exit {
    let gravity = |exit: &Exit| match exit {
        Exit::Success => 0,
        Exit::Unknown => 1,
        Exit::Failure => 2,
        Exit::Error => 3,
    };
    (exits.into_iter().max_by_key(gravity)).unwrap_or(Exit::Unknown)
}

/// The verdict on all components, and the rest of its sentence.
pub fn verdict(all: &[Verdict]) -> (&'static str, String) {
    let those = |wanted| {
        let names = all.iter().filter(|it| it.1 == wanted).map(|it| name(it.0));
        let names = names.collect_vec();
        let list = describe::abridged(&names.join(", "));
        (!names.is_empty()).then(|| format!("{} of {} components ({list})", names.len(), all.len()))
    };
    let proviso = Proviso::of_all(all).words();
    let each = format!("each of the {} components has a model", all.len());
    let (word, claim, joint) = match (those(Some(false)), those(None), &proviso) {
        (Some(some), None, _) => ("Contradictory", format!("no model exists for {some}"), ";"),
        (Some(some), Some(open), _) => {
            let claim = format!("no model exists for {some}, and none was found for {open}");
            ("Contradictory", claim, ";")
        }
        (_, Some(open), _) => ("Not decided", format!("no model was found for {open}"), ";"),
        (.., Some(_)) => ("Consistent in part", each, ", but"),
        (.., None) => ("Consistent", each, ""),
    };
    let claim = match Inputs::of(all.iter().map(|it| it.0)) {
        Some(inputs) if all.iter().all(|it| it.1 == Some(true)) => {
            format!("{claim} {}", inputs.whatever())
        }
        Some(inputs) => format!("{claim}, given {}", inputs.counts()),
        None => claim,
    };
    let proviso = proviso.map(|it| format!("{joint} {it}"));
    (word, format!("{claim}{}.", proviso.unwrap_or_default()))
}

/// The `texts` of several components under their names, below the verdict on them all.
pub fn text(all: &[Verdict], texts: Vec<String>) -> String {
    let (word, rest) = verdict(all);
    format!("{word}: {rest}\n") + &titled(all.iter().map(|it| it.0), texts)
}

/// Each text under the name of its component.
pub fn titled<'a>(all: impl Iterator<Item = &'a Specification>, texts: Vec<String>) -> String {
    let titled = zip(all, texts).map(|(specification, text)| {
        let name = describe::abridged(name(specification));
        format!("\n== Component {name} ==\n\n{text}")
    });
    titled.collect()
}

/// The results of several components as `components`, beside keys that speak of them all.
pub fn json(all: &[&Specification], mut results: Vec<Object>) -> Object {
    if let [only] = &mut results[..] {
        return std::mem::take(only);
    }
    let parts = Vec::from_iter(zip(all.iter().copied(), results));
    let values = |key| parts.iter().filter_map(move |(_, own)| own.get(key));
    let has = |key, value: Value| values(key).any(|it| *it == value);
    let every = |key| match () {
        _ if has(key, false.into()) => false.into(),
        _ if values(key).filter(|it| it.is_boolean()).count() < parts.len() => Value::Null,
        _ => true.into(),
    };
    let mut whole = Object::new();
    let keys = parts.iter().flat_map(|(_, own)| own.keys()).unique();
    for key in keys.map(String::as_str) {
        let value = match key {
            "version" | "initial_states" | "reason" | "detail" => values(key).next().cloned(),
            "status" => (STATUSES.map(Value::from).into_iter()).find(|it| has(key, it.clone())),
            "consistent" | "complete" | "minimal" | "holds" => Some(every(key)),
            "cut_short" => Some(has(key, true.into()).into()),
            "conflict" => values(key).next().cloned(),
            "witness" => witness(&parts),
            _ if LISTS.contains(&key) => {
                let lists = values(key).filter_map(Value::as_array);
                Some(lists.flatten().unique().cloned().collect())
            }
            _ => None,
        };
        whole.extend(value.map(|value| (key.into(), value)));
    }
    if let Some(first) = whole.get("conflicts").and_then(|all| all.get(0)) {
        whole["conflict"] = first["properties"].clone();
    }
    let named = parts.into_iter().map(|(specification, own)| {
        let name = ("name".into(), name(specification).into());
        Value::Object([name].into_iter().chain(own).collect())
    });
    whole.insert("components".into(), named.collect());
    whole
}

/// The models of all components step together, unless a name has a value in two of them.
fn witness(parts: &[(&Specification, Object)]) -> Option<Value> {
    let (mut names, mut chains) = (HashSet::new(), Vec::new());
    for (specification, own) in parts {
        let mut variables = specification.component()?.variables.iter();
        variables.all(|name| names.insert(name)).then_some(())?;
        chains.extend(own.get("witness")?["parts"].as_array()?);
    }
    Some(serde_json::json!({"parts": chains}))
}
