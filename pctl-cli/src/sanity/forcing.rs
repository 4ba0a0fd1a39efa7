//! The inputs that force a conflict, as an indented tree.

use itertools::{Itertools, chain};
use pctl_solve::{ForcedStep, Forcing};

use super::conflicts::{facts, steps};
use super::section::{Kind, Names, Section};
use crate::describe;

const INDENT: &str = "  ";

pub fn section(forcing: &Forcing, names: Names) -> Section {
    let (heading, lines) = match &forcing.chances {
        Some(later) => {
            let first = forcing.steps.iter().map(|it| ("at step 0", it));
            let all = first.chain(later.iter().map(|it| ("after any state", it)));
            let lines = all.map(|(when, it)| format!("{when}: {}", inputs(it)));
            (
                "To force it, these inputs need only have a chance:",
                lines.collect(),
            )
        }
        None if forcing.steps.is_empty() => return Section::remark([NO_STEPS.into()]),
        None if forcing.is_shortest => (
            "The shortest inputs that force it:",
            lines(forcing, 0, names),
        ),
        None => ("These inputs force it:", lines(forcing, 0, names)),
    };
    Section::list(Kind::Trace, heading, lines)
}

const NO_STEPS: &str = "Whatever the system does, the inputs have a chance to break that.";

fn inputs(step: &ForcedStep) -> String {
    let absent = step.absent.iter().map(|it| format!("!{it}"));
    match chain(facts(&step.inputs), absent).join(", ") {
        none if none.is_empty() => "any inputs".into(),
        inputs => inputs,
    }
}

fn lines(forcing: &Forcing, mut first: usize, names: Names) -> Vec<String> {
    let mut all = Vec::new();
    for alike in forcing.steps.chunk_by(ForcedStep::eq) {
        all.push(format!(
            "{}: {}",
            steps(first, alike.len()),
            inputs(&alike[0])
        ));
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
