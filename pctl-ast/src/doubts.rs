//! Warnings about text that was read, but perhaps not as its author meant it.

use crate::source::abridged;
use crate::syntax::{Program, Span};
use crate::{Source, Specification, Warning};

const NOT_AN_MDP: &str =
    "but pctl reasons about Markov chains: a conflict among chains need not be one in an MDP";

pub(crate) fn note(
    specification: &mut Specification,
    text: &str,
    program: &Program,
    model: Option<&Source>,
) {
    let mut warn = |place: Option<&Span>, message| {
        let line = place.and_then(|span| specification.lines.containing(span.start));
        specification.warnings.push(Warning { line, message });
    };
    let written = |span: &Span| abridged(&text[span.range()]);
    for span in &program.run_ons {
        let next = written(span);
        let message =
            format!("`{next}` starts a new property; is an operator or a `;` missing before it?");
        warn(Some(span), message);
    }
    for span in &program.captured {
        let message = format!(
            "this `{}` is inside the temporal operator before it, as in Storm: `F a & G b` is \
             `F (a & G b)`; parentheses make it clear",
            written(span)
        );
        warn(Some(span), message);
    }
    let name = model.map_or("", Source::name);
    let kind = program.model.as_ref().map_or("", |model| &model.kind);
    let has_intervals = (program.model.as_ref()).is_some_and(|model| model.has_intervals);
    let mut equates_optima = false;
    match (kind, &program.optimum) {
        ("ctmc" | "stochastic", _) => {
            let message = format!("{name} is a CTMC, but a bound such as `<=5` counts steps here");
            warn(None, message);
        }
        ("dtmc" | "probabilistic", _) if !has_intervals => {}
        ("", None) => {}
        (_, Some(span)) => {
            let alike = if has_intervals {
                " or a chain with intervals"
            } else {
                ""
            };
            let message = format!(
                "`{}` is read as `P`. `Pmin` and `Pmax` differ on an MDP{alike}, {NOT_AN_MDP}",
                written(span)
            );
            warn(Some(span), message);
            equates_optima = true;
        }
        (_, None) if has_intervals => {
            let message = format!("{name} has choices (it has intervals), {NOT_AN_MDP}");
            warn(None, message);
        }
        (_, None) => {
            let message = format!("{name} has choices (its type is `{kind}`), {NOT_AN_MDP}");
            warn(None, message);
        }
    }
    let undeclared = &specification.undeclared;
    if model.is_some() && undeclared.iter().any(|names| !names.is_empty()) {
        let names = abridged(&undeclared.concat().join(", "));
        warn(
            None,
            format!("{name} does not declare these names, so they are free: {names}"),
        );
    }
    specification.equates_optima = equates_optima;
}
