//! A minimal set of properties that has no model.
//!
//! Properties are dropped for as long as the rest has no model. One that cannot be dropped now
//! cannot be dropped later either, since fewer properties only have more models.

use std::ops::Range;

use pctl_ast::{Node, Property, Specification};

use super::schedule::Schedule;
use super::{Conflict, Extent, PropertyRef};
use crate::{Certificate, Outcome, SolveError, Status, solve};

struct Group {
    members: Range<usize>,
    /// Whether dropping it may weaken a contradiction to the lack of a model within the bound.
    may_weaken: bool,
}

/// A large group is first tried in halves, which finds a small conflict in few searches.
fn parts(Range { start, end }: Range<usize>, small_group: usize) -> impl Iterator<Item = Group> {
    let length = if end - start > small_group {
        (end - start).div_ceil(2)
    } else {
        1
    };
    (start..end).step_by(length).map(move |first| Group {
        members: first..end.min(first + length),
        may_weaken: false,
    })
}

fn names(properties: &[Property]) -> String {
    let [first, last] = [0, properties.len() - 1].map(|at| PropertyRef::new(&properties[at]));
    match properties.len() {
        1 => first.to_string(),
        _ => format!("{first} to {last}"),
    }
}

/// Where a certificate is wanted, `whole` gets that of the conflict, if there is time for it.
pub(super) fn find(
    specification: &Specification,
    whole: &mut Outcome,
    schedule: &Schedule,
) -> Result<Conflict, SolveError> {
    let properties = specification.properties();
    let mut kept = vec![true; properties.len()];
    let mut extent = Extent::of(whole);
    let parts = |members| parts(members, schedule.options.tuning.small_group);
    let mut agenda = schedule.agenda(parts(0..properties.len()));
    while let Some(group) = agenda.next() {
        let rest =
            (0..properties.len()).filter(|index| kept[*index] && !group.members.contains(index));
        let mut rest: Vec<_> = rest.map(|index| properties[index].root).collect();
        let search = (!rest.is_empty()).then(|| {
            rest.extend(specification.assumptions());
            let (formula, bound) = (specification.formula().clone(), schedule.options.bound);
            let dropped = names(&properties[group.members.clone()]);
            agenda.search(
                format_args!("a model without {dropped}"),
                formula,
                rest,
                bound,
            )
        });
        match search.transpose()? {
            Some(outcome)
                if outcome.status == Status::NoModel
                    && extent == Extent::AnySize
                    && !group.may_weaken =>
            {
                agenda.add(Group {
                    may_weaken: true,
                    ..group
                });
            }
            Some(outcome) if matches!(outcome.status, Status::NoModel | Status::Unsat) => {
                kept[group.members].fill(false);
                extent = Extent::of(&outcome);
            }
            _ if group.members.len() > 1 => parts(group.members).for_each(|part| agenda.add(part)),
            Some(outcome) if outcome.status == Status::Unknown => agenda.postpone(group, &outcome),
            _ => {}
        }
    }
    let is_wanted = schedule.options.certificate && whole.status == Status::Unsat;
    if is_wanted
        && extent == Extent::AnySize
        && kept.contains(&false)
        && let Some(certificate) = certify(specification, &kept, schedule)?
    {
        (whole.certificate, whole.uncertified) = (Some(certificate), None);
    }
    let culprits = properties.iter().zip(kept).filter(|(_, kept)| *kept);
    let properties: Vec<_> = culprits
        .map(|(property, _)| PropertyRef::new(property))
        .collect();
    let cut_short = properties.len() > 1 && !agenda.into_unanswered().is_empty();
    Ok(Conflict {
        properties,
        extent,
        cut_short,
    })
}

/// A proof that holds both of the kept properties and of the whole specification.
fn certify(
    specification: &Specification,
    kept: &[bool],
    schedule: &Schedule,
) -> Result<Option<Certificate>, SolveError> {
    let (whole, mut formula) = (specification.formula(), specification.formula().clone());
    let culprits = specification.properties().iter().zip(kept);
    let roots = culprits.filter_map(|(property, kept)| kept.then_some(property.root));
    let root = formula.add(Node::And(
        roots.chain(specification.assumptions()).collect(),
    ));
    formula.set_root(root);
    let certificate = solve(&formula, &schedule.for_the_rest())?.certificate;
    Ok(certificate.filter(|found| found.verify(whole, &schedule.stop_with_grace()).is_ok()))
}
