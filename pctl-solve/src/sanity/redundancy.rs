//! Properties that the others imply: the others and their negation have no model.

use pctl_ast::{Node, Specification};

use super::schedule::Schedule;
use super::{Extent, PropertyRef, Redundancy, Redundant};
use crate::{SolveError, Status};

#[derive(Clone, Copy)]
enum Verdict {
    Needed,
    Implied(Extent),
    /// The others imply it up to this size, and may or may not beyond.
    Open(usize),
}

/// `model_size` is that of a model of the whole specification.
pub(super) fn find(
    specification: &Specification,
    model_size: usize,
    schedule: &Schedule,
) -> Result<Redundancy, SolveError> {
    let properties = specification.properties();
    let mut verdicts = vec![Verdict::Open(0); properties.len()];
    let mut agenda = schedule.with_first_looks().agenda(0..properties.len());
    while let Some(index) = agenda.next() {
        let mut formula = specification.formula().clone();
        let mut conjuncts: Vec<_> = properties.iter().map(|property| property.root).collect();
        conjuncts[index] = formula.add(Node::Not(conjuncts[index]));
        conjuncts.extend(specification.assumptions());
        let property = PropertyRef::new(&properties[index]);
        let question = format_args!("a model that violates only {property}");
        let outcome = agenda.search(question, formula, conjuncts, schedule.options.bound)?;
        match (outcome.status, &mut verdicts[index]) {
            (Status::Sat, verdict) => *verdict = Verdict::Needed,
            (Status::Unknown, Verdict::Open(size)) => {
                *size = outcome.no_model_up_to.max(*size);
                // Each further state multiplies the work, so the rest of the time would add a size or
                // two to a finding that stands, and never reach a bound that is twice as far.
                if *size < model_size || 2 * *size >= schedule.options.bound {
                    agenda.postpone(index, &outcome);
                }
            }
            (_, verdict) => *verdict = Verdict::Implied(Extent::of(&outcome)),
        }
    }

    let mut redundancy = Redundancy {
        redundant: Vec::new(),
        undecided: Vec::new(),
    };
    for (property, verdict) in properties.iter().map(PropertyRef::new).zip(verdicts) {
        match verdict {
            Verdict::Needed => {}
            Verdict::Implied(extent) => redundancy.redundant.push(Redundant {
                property,
                extent,
                cut_short: false,
            }),
            // Below that size the others may have no model at all, and so imply anything.
            Verdict::Open(size) if size < model_size => redundancy.undecided.push(property),
            Verdict::Open(size) => redundancy.redundant.push(Redundant {
                property,
                extent: Extent::UpTo(size),
                cut_short: true,
            }),
        }
    }
    Ok(redundancy)
}
