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
    let among = |states: &BTreeSet<usize>| match states.len() {
        0 => "false".into(),
        _ => states.iter().map(|it| format!("{s}={it}")).join(" | "),
    };

    let mut text = format!("{}dtmc\n\nmodule {module}\n", vocabulary.legend("//"));
    // PRISM refuses a range of one value.
    let (last, initial) = (chain.size().max(2) - 1, chain.initial());
    text += &format!("  {s} : [0..{last}] init {initial};\n\n");
    let update = |(target, share): &(_, Rational)| format!("{} : ({s}'={target})", fraction(share));
    for state in 0..chain.size() {
        let updates = chain.successors(state).iter().map(update).join(" + ");
        text += &if vocabulary.deadlocks.contains(&state) {
            format!("  // {s}={state} is a deadlock, to which the model checker adds a loop\n")
        } else {
            format!("  [] {s}={state} -> {updates};\n")
        };
    }
    text += "endmodule\n\n";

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
        let spell = |value: &Rational| match vocabulary.reals.contains(variable) {
            true if value.is_int() => format!("{value}.0"),
            true => fraction(value),
            false => value.to_string(),
        };
        let otherwise = states_by_value.pop_last().map(|(value, _)| spell(value));
        let case = |(value, states)| format!("({}) ? {} : ", among(&states), spell(value));
        let cases = states_by_value.into_iter().map(case).chain(otherwise);
        text += &format!("formula {variable} = {};\n", String::from_iter(cases));
    }
    vocabulary.warn_of_long_integers();
    vocabulary.into_export(text)
}

/// PRISM's integers have 32 bits. Longer numbers load as decimals, which exact mode reads exactly.
fn fraction(number: &Rational) -> String {
    let (numerator, denominator) = (number.numerator(), number.denominator());
    match i32::try_from(numerator).is_ok() && i32::try_from(denominator).is_ok() {
        true => number.to_string(),
        false => format!("{numerator}.0/{denominator}.0"),
    }
}
