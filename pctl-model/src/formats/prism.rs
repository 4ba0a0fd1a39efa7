//! A chain as a PRISM program.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use pctl_ast::{Formula, Rational};

use super::names::is_identifier;
use super::{Export, Vocabulary};
use crate::Chain;

pub(super) fn write(chain: &Chain, formula: &Formula) -> Export {
    let mut vocabulary = Vocabulary::new(chain, formula, is_identifier);
    let (module, s) = (vocabulary.fresh("chain"), vocabulary.fresh("s"));
    let among = |states: &BTreeSet<usize>| among(&s, states);

    let mut text = format!("{}dtmc\n\nmodule {module}\n", vocabulary.legend("//"));
    let (start, block) = match chain.initial_states() {
        [only] => (format!(" init {only}"), String::new()),
        several => (
            String::new(),
            format!("init {} endinit\n\n", self::among(&s, several)),
        ),
    };
    text += &format!("  {}{start};\n\n", counter(&s, chain.size()));
    for state in 0..chain.size() {
        text += &if vocabulary.deadlocks.contains(&state) {
            format!("  // {s}={state} is a deadlock, to which the model checker adds a loop\n")
        } else {
            format!(
                "  [] {s}={state} -> {};\n",
                updates(&s, chain.successors(state))
            )
        };
    }
    text += &format!("endmodule\n\n{block}");

    for label in &vocabulary.labels {
        text += &format!("label \"{}\" = {};\n", label.name, among(&label.states));
    }
    text += "\n// For properties that name variables instead of quoted labels.\n";
    for label in vocabulary.booleans() {
        text += &format!("formula {} = {};\n", label.name, among(&label.states));
    }
    for (variable, values) in &vocabulary.variables {
        let mut states_by_value = BTreeMap::<_, BTreeSet<usize>>::new();
        for (state, value) in values.iter().enumerate() {
            states_by_value.entry(value).or_default().insert(state);
        }
        let spell = |value| spell(value, vocabulary.reals.contains(variable));
        let otherwise = states_by_value.pop_last().map(|(value, _)| spell(value));
        let case = |(value, states)| format!("({}) ? {} : ", among(&states), spell(value));
        let cases = states_by_value.into_iter().map(case).chain(otherwise);
        text += &format!("formula {variable} = {};\n", String::from_iter(cases));
    }
    vocabulary.warn_of_long_integers();
    vocabulary.into_export(text)
}

/// The declaration of a variable with so many values. PRISM refuses a range of one.
pub(super) fn counter(variable: &str, values: usize) -> String {
    format!("{variable} : [0..{}]", values.max(2) - 1)
}

/// The condition that `variable` has one of the `values`.
pub(super) fn among<'a>(variable: &str, values: impl IntoIterator<Item = &'a usize>) -> String {
    let cases = values.into_iter().map(|it| format!("{variable}={it}"));
    cases.pad_using(1, |_| "false".into()).join(" | ")
}

/// The right side of a command that gives `variable` each value with its probability.
pub(super) fn updates(variable: &str, row: &[(usize, Rational)]) -> String {
    let update = |(value, share): &_| format!("{} : ({variable}'={value})", fraction(share));
    row.iter().map(update).join(" + ")
}

pub(super) fn spell(value: &Rational, is_real: bool) -> String {
    match is_real {
        true if value.is_int() => format!("{value}.0"),
        true => fraction(value),
        false => value.to_string(),
    }
}

/// PRISM's integers have 32 bits. Longer numbers load as decimals, which exact mode reads exactly.
pub(super) fn fraction(number: &Rational) -> String {
    let (numerator, denominator) = (number.numerator(), number.denominator());
    match i32::try_from(numerator).is_ok() && i32::try_from(denominator).is_ok() {
        true => number.to_string(),
        false => format!("{numerator}.0/{denominator}.0"),
    }
}
