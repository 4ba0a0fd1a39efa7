//! The first line of a sanity report, and what it says of sizes.

use pctl_solve::{ChainKind, Outcome, Status};

use super::Report;
use crate::describe;
use crate::environment::{self, Inputs};
use crate::output::counted;

/// The verdict, and the rest of its sentence.
pub fn verdict(report: &Report) -> (&'static str, String) {
    let (count, proviso) = (report.names.0.properties().len(), report.proviso().words());
    let consistent = report.found.outcome.consistent();
    let word = match (consistent, &proviso) {
        (Some(true), None) => "Consistent",
        (Some(true), Some(_)) => "Consistent in part",
        (Some(false), _) => "Contradictory",
        (None, _) => "Not decided",
    };
    let (claim, joint) = match consistent {
        Some(true) if count == 0 => ("nothing is required", ", as"),
        Some(true) if count == 1 => ("the property has a model", ", but"),
        Some(true) => (&*format!("the {count} properties have a model"), ", but"),
        Some(false) => ("no finite model of any size exists", ";"),
        None => ("found neither a model nor a proof that there is none", ";"),
    };
    let claim = match Inputs::of([report.names.0]) {
        Some(inputs) => &inputs.claim(consistent, &environment::properties(report.names.0)),
        None => claim,
    };
    let proviso = proviso.map(|it| format!("{joint} {it}"));
    (word, format!("{claim}{}.", proviso.unwrap_or_default()))
}

pub fn size(outcome: &Outcome, any_size: bool) -> Vec<String> {
    let is_consistent = outcome.consistent() == Some(true);
    let mut lines = describe::sizes(outcome);
    match outcome.status {
        Status::Unsat => return Vec::new(),
        Status::Sat => return lines,
        Status::NoModel if is_consistent => {
            let bound = counted(outcome.no_model_up_to, "state");
            lines[0] = format!(
                "It does not fit the bound: every model has more than {bound}; see --bound."
            );
        }
        Status::NoModel => {}
        _ if is_consistent => {}
        _ => _ = lines.remove(0),
    }
    if let (ChainKind::Simple, Some(witness)) = (outcome.chain, &outcome.ordinary) {
        lines.push(format!(
            "A size counts coin tosses. With any probabilities there is a model of {}; see --chain ordinary.",
            counted(witness.size(), "state")
        ));
    }
    if let Some(parts) = &outcome.parts {
        let model = format!("There is {}.", describe::in_parts(parts));
        if any_size {
            lines.clear();
        }
        lines.extend([model, describe::WITNESS.into()]);
    }
    lines
}
