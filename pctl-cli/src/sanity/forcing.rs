//! The inputs that force a conflict, as an indented tree.

use itertools::{Itertools, chain};
use pctl_solve::{ForcedStep, Forcing};

use super::conflicts::{facts, steps};
use super::section::{Kind, Names, Section};
use crate::describe;

const INDENT: &str = "  ";

pub fn section(forcing: &Forcing, names: Names) -> Section {
    let heading = match is_shortest(forcing) {
        true => "The shortest inputs that force it:",
        false if forcing.steps.is_empty() => return Section::remark([NO_STEPS.into()]),
        false => "These inputs force it:",
    };
    Section::list(Kind::Trace, heading, lines(forcing, 0, names))
}

const NO_STEPS: &str = "Whatever the system does, the inputs have a chance to break that.";

fn is_shortest(forcing: &Forcing) -> bool {
    let mut branches = forcing.branches.iter().peekable();
    forcing.ends_in_clash || branches.peek().is_some() && branches.all(|it| is_shortest(&it.1))
}

fn lines(forcing: &Forcing, mut first: usize, names: Names) -> Vec<String> {
    let mut all = Vec::new();
    for alike in forcing.steps.chunk_by(ForcedStep::eq) {
        let absent = alike[0].absent.iter().map(|it| format!("!{it}"));
        let inputs = match chain(facts(&alike[0].inputs), absent).join(", ") {
            none if none.is_empty() => "any inputs".into(),
            inputs => inputs,
        };
        all.push(format!("{}: {inputs}", steps(first, alike.len())));
        all.extend(
            alike[0]
                .demands
                .iter()
                .map(|(property, demand)| match demand.as_str() {
                    "false" => format!("{INDENT}{} is broken", names.of(property)),
                    _ => format!(
                        "{INDENT}{} demands {}",
                        names.of(property),
                        describe::abridged(demand)
                    ),
                }),
        );
        first += alike.len();
    }
    for (condition, then) in &forcing.branches {
        all.push(format!(
            "if the system answers {}:",
            describe::abridged(condition)
        ));
        all.extend(
            lines(then, first, names)
                .into_iter()
                .map(|it| format!("{INDENT}{it}")),
        );
    }
    if forcing.branches.is_empty() {
        all.push(match forcing.ends_in_clash {
            true => format!("{INDENT}no outputs meet that"),
            false => format!(
                "from step {first} on, not all of them can be met, whatever the system does"
            ),
        });
    }
    all
}
