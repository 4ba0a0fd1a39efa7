//! Reads PRISM's explicit files: transitions (`.tra`), labels (`.lab`) and variables (`.sta`).
//!
//! It also takes Storm's dialect of the first two.

use std::collections::{BTreeMap, BTreeSet};

use pctl_ast::{Allowance, Source, Stop};
use pctl_chain::import::set_initial_states;

use super::explicit_export::{STATE_NUMBER, write_transitions};
use super::names::{INITIAL_LABEL, Originals, STANDS_FOR};
use super::reading::{Input, MAX_STATES};
use super::rows::Rows;
use super::{FileError, Format};
use crate::import::{Author, Truth};
use crate::{Chain, Imported, Leniency};

/// A row makes at most one more state reachable, and even a state without a row takes memory.
const MAX_STATES_BEYOND_ROWS: usize = 100_000;

/// The largest `--bound` of the first release.
const MAX_UNSIGNED_STATES: usize = 4096;

/// Reads a DTMC from the text of a `.tra` file and, where they exist, its `.lab` and `.sta`.
///
/// Without labels or a row `- STATE -`, state 0 is the initial one.
pub fn import_explicit(
    transitions: &Source,
    labels: Option<&Source>,
    values: Option<&Source>,
    leniency: Leniency,
    stop: &Stop,
) -> Result<Imported, FileError> {
    let input = |source| Input::new(source, leniency, stop);
    let mut imported = import_parts(input(transitions), labels.map(input), values.map(input))?;
    if let (Some(labels), None) = (labels, values) {
        imported.author = author_without_values(&imported.chain, input(transitions), input(labels));
    }
    Ok(imported)
}

/// The first release wrote no `.sta` for a chain without variables, so only its style tells.
fn author_without_values(chain: &Chain, transitions: Input, labels: Input) -> Author {
    let first_line = labels.lines().next().unwrap_or_default();
    let has_sorted_labels = (first_line.strip_prefix(r#"0="init" 1="deadlock""#))
        .is_some_and(|own| own.split('"').skip(1).step_by(2).is_sorted());
    let has_own_rows = chain.size() <= MAX_UNSIGNED_STATES
        && chain.initial_states().len() == 1
        && transitions.lines().eq(write_transitions(chain).lines());
    match has_own_rows {
        true if first_line.contains(STANDS_FOR) => Author::Complete,
        true if has_sorted_labels => Author::PctlOrPrism,
        _ => Author::Other,
    }
}

pub(super) fn import_parts(
    transitions: Input,
    labels: Option<Input>,
    values: Option<Input>,
) -> Result<Imported, FileError> {
    let parts = [Some(transitions), labels, values].into_iter().flatten();
    let _allowance = Allowance::for_text(parts.map(|part| part.text.len()).sum());
    let (mut imported, mut initial) = read_transitions(transitions)?;
    let mut originals = Originals::default();
    if let Some(input) = labels {
        let comments = input.lines().filter_map(|line| line.strip_prefix('#'));
        comments.for_each(|comment| originals.read_comment(comment));
        let labelled = read_labels(input, &originals, &mut imported.chain)?;
        if initial.is_empty() {
            initial = labelled;
        } else if !labelled.is_empty()
            && let Some(state) = initial.symmetric_difference(&labelled).next()
        {
            let name = transitions.source.name();
            let message = format!(
                "the label `init` and the rows `- STATE -` of {name} disagree on whether state \
                 {state} is initial"
            );
            return input.fail_in_file(message);
        }
    }
    if labels.is_some() || !initial.is_empty() {
        let initial = labels.unwrap_or(transitions).require_initial(initial)?;
        set_initial_states(&mut imported.chain, initial);
    }
    if let Some(input) = values {
        read_values(input, &originals, &mut imported)?;
    }
    Ok(imported)
}

/// The first line that is no comment, and the others.
fn header_and_rows<'a>(
    input: Input<'a>,
) -> Result<(&'a str, impl Iterator<Item = &'a str>), FileError> {
    let mut lines = input.lines().filter(|line| !line.starts_with('#'));
    match lines.next() {
        Some(header) => Ok((header, lines)),
        None if input.text == input.source.text() => input.fail_in_file("the file is empty"),
        None => input.fail(input.text, "the section is empty"),
    }
}

/// The chain, and the states that rows such as `- 1 -` make initial. The header does not count those.
fn read_transitions(input: Input) -> Result<(Imported, BTreeSet<usize>), FileError> {
    let comments = input.lines().take_while(|line| line.starts_with('#'));
    let mut kinds =
        comments.filter_map(|line| line.strip_prefix("# Transitions (")?.strip_suffix(')'));
    kinds.try_for_each(|kind| input.require_dtmc(kind))?;
    let (header, lines) = header_and_rows(input)?;
    let declared = match header.split_whitespace().take(4).collect::<Vec<_>>()[..] {
        [states, transitions] => Some((
            input.state_count(states)?,
            input.count(transitions, "the number of transitions")?,
        )),
        [kind] if kind.chars().all(|c| c.is_ascii_alphabetic()) => {
            input.require_dtmc(kind).map(|()| None)?
        }
        _ => {
            let message = "expected `STATES TRANSITIONS`, the two counts that start the file of a DTMC (an MDP has three)";
            return input.fail(header, message);
        }
    };
    let row_count = header_and_rows(input)?.1.count();
    let require_rows = |states, place| {
        if states <= row_count + MAX_STATES_BEYOND_ROWS {
            return Ok(());
        }
        let message = format!(
            "the {states} states outnumber the file's rows, which are {row_count}, by more than \
             the limit of {MAX_STATES_BEYOND_ROWS}; is the file cut short?"
        );
        input.fail(place, message)
    };
    let limit = declared.map_or(MAX_STATES, |(states, _)| states);
    let (mut rows, mut initial) = (Rows::new(input), BTreeSet::new());
    let (mut size, mut count) = (declared.map_or(1, |(states, _)| states), 0);
    require_rows(size, header)?;
    for line in lines {
        input.poll()?;
        let mut words = line.split_whitespace();
        let [Some(source), Some(target), Some(value), _action, None] =
            [(); 5].map(|()| words.next())
        else {
            let message = "expected `SOURCE TARGET PROBABILITY`, separated by spaces";
            return input.fail(line, message);
        };
        let target = input.state(target, limit)?;
        size = size.max(target + 1);
        require_rows(size, line)?;
        if source == "-" {
            if value != "-" {
                let message = "expected `-`: an initial state has no probability";
                return input.fail(value, message);
            }
            input.mark_initial(&mut initial, target, line)?;
            continue;
        }
        let source = input.state(source, limit)?;
        size = size.max(source + 1);
        require_rows(size, line)?;
        rows.open(source, line);
        rows.add(source, target, value)?;
        count += 1;
    }
    let chain = rows.into_chain(size, Format::Tra)?;
    if let Some((_, expected)) = declared.filter(|(_, expected)| *expected != count) {
        let message = format!("{expected} transitions are declared, but the file has {count}");
        return input.fail(header, message);
    }
    Ok((chain, initial))
}

/// Returns the states with the label `init`.
fn read_labels(
    input: Input,
    originals: &Originals,
    chain: &mut Chain,
) -> Result<BTreeSet<usize>, FileError> {
    let (header, lines) = header_and_rows(input)?;
    // PRISM's rows refer to labels by index, Storm's by name.
    let by_name = input.lines().next() == Some("#DECLARATION");
    let mut names = BTreeMap::new();
    let mut rest = header;
    while !rest.is_empty() {
        let word = rest.split_whitespace().next();
        let declaration = match by_name {
            true => word.map(|name| (name, name, &rest[name.len()..])),
            false => indexed_name(rest),
        };
        let Some((key, name, after)) = declaration else {
            return input.fail(rest, "expected a label's declaration, such as `0=\"init\"`");
        };
        if names.insert(key, input.name(name)?).is_some() {
            return input.fail(key, "this label is declared twice");
        }
        if name != INITIAL_LABEL {
            chain.declare_label(originals.of(name));
        }
        rest = after.trim_start();
    }
    let mut initial = BTreeSet::new();
    for line in lines {
        input.poll()?;
        let words = line.split(|c: char| c == ':' || c.is_whitespace());
        let mut words = words.filter(|word| !word.is_empty());
        let state = input.state(words.next().unwrap_or(line), chain.size())?;
        for word in words {
            match names.get(word) {
                None => return input.fail(word, "the first line declares no such label"),
                Some(&INITIAL_LABEL) => input.mark_initial(&mut initial, state, word)?,
                Some(name) => chain.add_label(state, originals.of(name)),
            }
        }
    }
    Ok(initial)
}

/// Splits `3="name" rest` into its three parts.
fn indexed_name(text: &str) -> Option<(&str, &str, &str)> {
    let (index, quoted) = text.split_once('=')?;
    let (name, rest) = quoted.trim_start().strip_prefix('"')?.split_once('"')?;
    let index = index.trim();
    index.parse::<usize>().ok().map(|_| (index, name, rest))
}

fn read_values(
    input: Input,
    originals: &Originals,
    imported: &mut Imported,
) -> Result<(), FileError> {
    let (size, chain) = (imported.chain.size(), &mut imported.chain);
    let (header, lines) = header_and_rows(input)?;
    let variables = tuple(header)
        .ok_or_else(|| input.error(header, "expected the variables, such as `(x,y)`"))?;
    if variables[0].starts_with(STATE_NUMBER) {
        imported.author = Author::Complete;
    }
    (variables.iter()).try_for_each(|variable| input.afford_boolean(variable, size))?;
    let mut booleans = BTreeMap::<&str, Truth>::new();
    let mut listed = vec![false; chain.size()];
    for line in lines {
        input.poll()?;
        let row = line.split_once(':');
        let row = row.and_then(|(state, rest)| Some((state.trim(), tuple(rest.trim())?)));
        let Some((number, values)) = row.filter(|it| it.1.len() == variables.len()) else {
            let message = format!("expected `STATE:(VALUES)` with {} values", variables.len());
            return input.fail(line, message);
        };
        let state = input.state(number, chain.size())?;
        if std::mem::replace(&mut listed[state], true) {
            return input.fail(number, format!("state {state} is listed twice"));
        }
        for (variable, value) in variables.iter().zip(values) {
            let variable = originals.of(input.name(variable)?);
            match (value.parse::<i64>(), value.parse::<bool>()) {
                (Ok(number), _) => chain.set_value(state, variable, number),
                (_, Ok(holds)) => booleans
                    .entry(variable)
                    .or_insert_with(|| Truth::unknown(size))
                    .set(state, holds),
                _ if let Some(real) = input.real(value)? => chain.set_real(state, variable, real),
                _ => {
                    return input.fail(value, "expected an integer, a decimal, `true` or `false`");
                }
            }
        }
    }
    if let Some(state) = listed.iter().position(|listed| !listed) {
        return input.fail_in_file(format!("state {state} is missing"));
    }
    imported.booleans = booleans.into_iter().map(|it| (it.0.into(), it.1)).collect();
    Ok(())
}

fn tuple(text: &str) -> Option<Vec<&str>> {
    let inner = text.strip_prefix('(')?.strip_suffix(')')?;
    Some(inner.split(',').map(str::trim).collect())
}
