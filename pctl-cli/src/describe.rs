//! Results in words and tables. Each part but the verdict starts with an empty line.

use std::collections::HashSet;
use std::iter::zip;
use std::time::Duration;

use itertools::Itertools;
use pctl_ast::{Specification, Stop, decimal_or_fraction};
use pctl_model::{Chain, Controller, Parts, SimpleChain};
use pctl_solve::{Outcome, Reason, Statistics, Status};

use crate::environment::Inputs;
use crate::output::{counted, one_line};
use crate::table;

/// A model with inputs is shown only up to so many transitions, as each state has one for each valuation.
const MOST_SHOWN_TRANSITIONS: usize = 128;

/// A larger ordinary chain is not printed, unless it is what the user has asked for.
pub const MOST_SHOWN_STATES: usize = 512;

/// How to get a model that is not shown.
pub const WITNESS: &str =
    "That model is the `witness` of --json, and --output writes it unless --bound is given.";

/// What the search established, and no more.
pub fn verdict(outcome: &Outcome) -> Vec<String> {
    let witness = match (&outcome.ordinary, &outcome.parts) {
        _ if outcome.status == Status::Sat => None,
        (Some(chain), _) => Some(format!(
            "Consistent: a chain of {} with any probabilities satisfies it.",
            counted(chain.size(), "state")
        )),
        (_, parts) => parts
            .as_ref()
            .map(|it| format!("Consistent: {} satisfies it.", in_parts(it))),
    };
    let advice = witness
        .as_ref()
        .map(|_| match outcome.ordinary.as_ref().map(Chain::size) {
            Some(size @ ..=MOST_SHOWN_STATES) => {
                format!("See that chain with `pctl solve --chain ordinary --bound {size}`.")
            }
            _ => WITNESS.into(),
        });
    (witness.into_iter().chain(sizes(outcome)).chain(advice)).collect()
}

/// Such as `a model in 3 independent parts of 2 to 9 states`.
pub fn in_parts(parts: &Parts) -> String {
    let sizes = parts.chains().iter().map(Chain::size);
    let sizes = match sizes.minmax().into_option().unwrap_or_default() {
        (least, most) if least == most => counted(most, "state"),
        (least, most) => format!("{least} to {most} states"),
    };
    format!(
        "a model in {} independent parts of {sizes}",
        parts.chains().len()
    )
}

/// As [`verdict`], on whether a system can meet `what`.
pub fn verdict_with_inputs(outcome: &Outcome, inputs: Inputs, what: &str) -> Vec<String> {
    let word = match outcome.consistent() {
        Some(true) => "Satisfiable",
        Some(false) => "Unsatisfiable",
        None => "Unknown",
    };
    let mut lines = sizes(outcome);
    if outcome.controller.is_none() && outcome.status != Status::NoModel {
        lines.remove(0);
    }
    lines.insert(
        0,
        format!("{word}: {}.", inputs.claim(outcome.consistent(), what)),
    );
    lines
}

/// A sentence on the undeclared variables that a conflict needs to be integers, if there are any.
pub fn integers(names: &[String]) -> Option<String> {
    let (first, all) = (abridged(names.first()?), abridged(&names.join(", ")));
    let (kind, one) = match names.len() {
        1 => ("an integer", "it"),
        _ => ("integers", "one"),
    };
    Some(format!(
        "This rests on {all} being {kind}, which nothing declares. \
         If {one} is real, compare it with a decimal, as in {first}>0.0."
    ))
}

/// A line on the status, and then lines on the sizes that are open and on why.
pub fn sizes(outcome: &Outcome) -> Vec<String> {
    if let Some(controller) = &outcome.controller {
        return vec![system(controller, outcome.ordinary_model())];
    }
    let states = counted(outcome.no_model_up_to, "state");
    let ruled_out = format!("No model with up to {states}.");
    let simple = outcome.model.as_ref().map(size);
    let size = simple.or(outcome.size().map(|size| counted(size, "state")));
    let mut lines = vec![match (outcome.status, size) {
        (_, Some(size)) if outcome.minimal => return vec![format!("Smallest model: {size}.")],
        (Status::Unsat, _) => "Unsatisfiable: no finite model of any size exists.".into(),
        (Status::NoModel, _) if outcome.consistent().is_some() => {
            format!("{ruled_out} A larger one exists: see --bound.")
        }
        (Status::NoModel, _) => format!("{ruled_out} A larger one may exist: see --bound."),
        (_, Some(size)) => format!("Model: {size}, not proved smallest."),
        (_, None) if outcome.consistent().is_some() => {
            "The search ended before it found a model within the bound.".into()
        }
        (_, None) => "Unknown: the search ended before it found a model.".into(),
    }];
    if outcome.no_model_up_to > 0 && matches!(outcome.status, Status::Sat | Status::Unknown) {
        lines.push(ruled_out);
    }
    if let Some(model) = outcome.ordinary_model() {
        lines.push(match (outcome.no_model_up_to + 1, model.size() - 1) {
            (least, most) if least == most => format!("Open: size {least}."),
            (least, most) => format!("Open: sizes {least} to {most}."),
        });
    }
    let stall = match outcome.consistent() {
        Some(true) => "no smaller chain turned up",
        _ => "nothing new turned up",
    };
    let stopped = |reason| stopped(reason, stall);
    lines.extend(outcome.reason.as_ref().map(stopped));
    lines
}

/// One line on what copes with the inputs.
fn system(controller: &Controller, listed: Option<&Chain>) -> String {
    const ADVICE: &str = "write it with --output FILE.prism or FILE.json";
    let Some(chain) = listed else {
        let inputs = counted(controller.inputs().len(), "input");
        let bits = counted(controller.memory_bits(), "bit");
        return format!(
            "Controller: {inputs} and {bits} of memory, not listed as states (see --bound); {ADVICE}."
        );
    };
    let (states, initial) = (counted(chain.size(), "state"), chain.initial_states().len());
    match is_readable(chain) {
        true => format!("Model: {states} ({initial} initial)."),
        false => format!("Model: {states} ({initial} initial), too large to show; {ADVICE}."),
    }
}

/// Whether a model with inputs is small enough for a table or a picture.
pub fn is_readable(chain: &Chain) -> bool {
    let rows = (0..chain.size()).map(|state| chain.successors(state).len());
    rows.sum::<usize>() <= MOST_SHOWN_TRANSITIONS
}

/// The limit that ended the work. `stall` says what has not happened, if it ran out of patience.
pub fn stopped(reason: &Reason, stall: &str) -> String {
    match reason {
        Reason::Timeout => format!("Stopped: {reason}; see --timeout."),
        Reason::Stalled => format!("Stopped: {stall} in a while; see --patience."),
        _ => format!("Stopped: {}.", one_line(&reason.to_string())),
    }
}

fn size(model: &SimpleChain) -> String {
    let states = counted(model.size(), "state");
    match model.states().iter().filter(|state| !state.real).count() {
        0 => states,
        hidden => format!("{states} ({} real, {hidden} hidden)", model.size() - hidden),
    }
}

/// The tables of the model of either kind, if there is one.
pub fn found_model(outcome: &Outcome) -> anyhow::Result<String> {
    let is_shown = |chain: &&Chain| outcome.controller.is_none() || is_readable(chain);
    match &outcome.model {
        Some(simple) => model(simple),
        None => Ok(String::from_iter(
            outcome.ordinary_model().filter(is_shown).map(chain),
        )),
    }
}

/// The table of coin tosses, and the chain that remains without the hidden states.
fn model(model: &SimpleChain) -> anyhow::Result<String> {
    let mut tosses = vec![["state", "kind", "heads", "tails", "labels"].map(String::from)];
    for (number, state) in model.states().iter().enumerate() {
        let kind = match state.real {
            true if number == model.initial() => "initial",
            true => "real",
            false => "hidden",
        };
        let [number, heads, tails] = [number, state.left, state.right].map(|n| n.to_string());
        tosses.push([number, kind.into(), heads, tails, state.facts().join(", ")]);
    }

    let chain = model.real_chain(&Stop::new())?;
    let mut steps = vec![["state", "successors", "labels"].map(String::from)];
    for state in 0..chain.size() {
        let edge =
            |(target, probability): &_| format!("{probability} -> {}", chain.number(*target));
        let successors = chain.successors(state).iter().map(edge).join(", ");
        let number = chain.number(state);
        let labels = model.states()[number].facts().join(", ");
        steps.push([number.to_string(), successors, labels]);
    }
    let (tosses, steps) = (table::render(&tosses), table::render(&steps));
    Ok(format!("\n{tosses}\nThe chain over real states:\n{steps}"))
}

/// The table of an ordinary chain.
fn chain(chain: &Chain) -> String {
    let mut rows = vec![["state", "successors", "labels"].map(String::from)];
    for state in 0..chain.size() {
        let edge =
            |(target, probability): &_| format!("{} -> {target}", decimal_or_fraction(probability));
        let successors = chain.successors(state).iter().map(edge).join(", ");
        let mark = chain
            .initial_states()
            .contains(&state)
            .then_some(" (initial)");
        let number = format!("{state}{}", mark.unwrap_or_default());
        rows.push([number, successors, chain.facts(state).join(", ")]);
    }
    format!("\n{}", table::render(&rows))
}

/// A property by its name, if it has one, and its line.
pub fn property(name: Option<&str>, line: usize) -> String {
    match name {
        Some(name) => format!("\"{}\" (line {line})", one_line(name)),
        None => format!("line {line}"),
    }
}

/// The caveat on what is proved with the help of `--declarations`, or of assumed probabilities.
pub fn assumed(specification: &Specification, has_declarations: bool) -> Option<String> {
    let formula = specification.formula();
    let facts = formula.conjuncts(specification.assumptions()?);
    let stated = specification
        .assumed()
        .iter()
        .flat_map(|it| formula.conjuncts(it.root));
    let stated = HashSet::<_>::from_iter(stated);
    let has_stated = facts.iter().any(|fact| stated.contains(fact));
    let has_declared =
        has_declarations && !(has_stated && facts.iter().all(|it| stated.contains(it)));
    let parts = [
        has_declared.then_some("the declared ranges, initial values and labels"),
        has_stated.then_some("the stated probabilities of the inputs"),
    ];
    let parts = parts.into_iter().flatten().join(", and ");
    (!parts.is_empty()).then(|| format!("This result assumes {parts}."))
}

/// The properties that the result does not speak of.
pub fn skipped(specification: &Specification) -> String {
    let rows = specification.skipped().iter().flat_map(|it| {
        let name = it.name.as_deref();
        let mut texts = specification
            .english(name)
            .map(english)
            .into_iter()
            .chain([it.reason.clone()]);
        let first = texts.next().map(|text| [property(name, it.line), text]);
        first
            .into_iter()
            .chain(texts.map(|text| [String::new(), text]))
    });
    section("Skipped, so not part of this result:", rows)
}

/// One line on the names whose values the search was free to choose, if there are any.
pub fn undeclared(specification: &Specification) -> Option<String> {
    const LISTED: usize = 3;
    let part = |(names, kind): (&Vec<String>, &str)| {
        let first = abridged(&names.iter().take(LISTED).join(", "));
        let more = if names.len() > LISTED { ", ..." } else { "" };
        (!names.is_empty()).then(|| format!("{kind} ({first}{more})"))
    };
    let kinds = ["undeclared labels", "unbounded variables"];
    let parts = zip(specification.undeclared(), kinds)
        .filter_map(part)
        .join(" and ");
    let advice = match specification.component() {
        Some(_) => "give them types in FRET, and export the variables too",
        None => "see --declarations",
    };
    (!parts.is_empty()).then(|| format!("This model rests on {parts}; {advice}."))
}

pub fn statistics(statistics: &Statistics) -> String {
    let seconds = |time: Duration| format!("{:.4} s", time.as_secs_f64());
    let totals = [
        ["encoding".into(), seconds(statistics.encode_time)],
        ["solving".into(), seconds(statistics.solve_time)],
        ["constraints".into(), statistics.constraints.to_string()],
        ["refinements".into(), statistics.refinements.to_string()],
        ["work".into(), statistics.work.to_string()],
    ];
    let engines = statistics.engines.iter();
    let engines = engines.map(|own| [own.name.into(), own.work.to_string(), seconds(own.time)]);
    section("Statistics:", totals) + &section("Work by engine:", engines)
}

/// A heading over an indented table, or nothing if there are no rows.
pub fn section(heading: &str, rows: impl IntoIterator<Item: AsRef<[String]>>) -> String {
    let table = table::render(&Vec::from_iter(rows));
    match table.lines().join("\n  ") {
        lines if lines.is_empty() => lines,
        lines => format!("\n{heading}\n  {lines}\n"),
    }
}

/// The start of a formula, on one line.
pub fn abridged(formula: &str) -> String {
    start_of::<100>(formula)
}

/// A requirement of FRET on one line. It is whole unless it is absurdly long.
pub fn english(text: &str) -> String {
    start_of::<1000>(text)
}

fn start_of<const LENGTH: usize>(text: &str) -> String {
    let words = text.split_whitespace();
    let characters = words.flat_map(|word| word.chars().chain([' ']));
    let start: String = characters.take(LENGTH + 2).collect();
    match start.trim_end().char_indices().nth(LENGTH) {
        Some((cut, _)) => format!("{}...", one_line(&start[..cut])),
        None => one_line(start.trim_end()),
    }
}
