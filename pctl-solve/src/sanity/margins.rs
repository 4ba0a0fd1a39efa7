//! By how much the numbers of a conflict miss each other, and the thresholds that would remove it.

use pctl_analysis::Work;
use pctl_ast::{Comparison, Formula, Node, NodeId, Rational, Specification, decimal_or_fraction};
use pctl_model::Chain;

use super::report::abridged;
use super::schedule::{Schedule, ask};
use super::shrink::{Culprits, Suspects};
use super::thresholds::candidates;
use super::{Extent, Margin, PropertyRef, Repair};
use crate::range::{Limit, Place, limit, log_odds};
use crate::{ChainKind, Options, SolveError};

/// `culprits` must be proved to have no model of any size.
pub(super) fn find(
    suspects: &Suspects,
    culprits: &Culprits,
    schedule: &Schedule,
) -> Result<Vec<Margin>, SolveError> {
    let (specification, patiences) = (suspects.specification, schedule.tuning.margin_patience);
    let (members, properties) = (&culprits.members, specification.properties());
    let guides: Vec<_> = (culprits.guides.iter().map(|&it| properties[it].root)).collect();
    let mut margins: Vec<Margin> = Vec::new();
    // The two ends of an exact value are two candidates, of which one fails at once.
    let tried = candidates(specification, members).into_iter();
    for (member, place) in tried.take(patiences.len() + 1) {
        let Some(&patience) = patiences.get(margins.len()).filter(|_| !schedule.is_over()) else {
            break;
        };
        let others: Vec<_> = members.iter().copied().filter(|it| *it != member).collect();
        let (others, own) = (suspects.formula_of(&others), schedule.part(0.6));
        let options = own.options_for(Extent::AnySize, Work::MAX);
        if options.chain != ChainKind::Ordinary {
            break;
        }
        let budget = schedule.patience(patience).max(suspects.work);
        let Some(mut found) = limit(
            others.clone(),
            place,
            &guides,
            (&options, &own.stop()),
            budget,
        )?
        else {
            continue;
        };
        let threshold = place.parts(&others).1.clone();
        let helps = |(_, to): &(Chain, Rational)| {
            let factor = schedule.tuning.loosest_repair;
            !is_void(place, to) && (found.is_tight || is_near(&found.proved, place, to, factor))
        };
        found.found = found.found.take().filter(helps);
        if !is_telling(&found, place, &threshold) {
            continue;
        }
        let (limit, is_tight) = (found.proved.clone(), found.is_tight);
        let repair = repair(suspects, &others, place, found, schedule)?;
        margins.push(Margin {
            property: PropertyRef::new(specification, member),
            operator: in_decimals(specification, &others, place.operator),
            comparison: place.wanted(&others),
            threshold,
            is_initial: place.is_initial,
            is_whole_property: place.is_whole(&others),
            is_too_low: place.is_lower,
            limit,
            is_tight,
            repair,
        });
    }
    Ok(margins)
}

/// A `P` operator, with its threshold as an engineer would write it.
pub(super) fn in_decimals(
    specification: &Specification,
    formula: &Formula,
    operator: NodeId,
) -> String {
    let text = specification.show(formula, operator);
    match formula.node(operator) {
        Node::Probability(_, threshold, _) => {
            abridged(&text.replacen(&threshold.to_string(), &decimal_or_fraction(threshold), 1))
        }
        _ => abridged(&text),
    }
}

/// Whether every probability meets this threshold, so that it amounts to dropping the demand.
fn is_void(place: Place, threshold: &Rational) -> bool {
    *threshold == Rational::from(u8::from(place.is_lower))
}

/// Whether a threshold that works is near enough to the limit to be advice. One that is far off may
/// only show that the search for a model was poor, and gives up much more than it must.
fn is_near(limit: &Rational, place: Place, threshold: &Rational, factor: f64) -> bool {
    let void = Rational::from(u8::from(place.is_lower));
    let [left, whole] = [threshold, limit].map(|from| from.max(&void) - from.min(&void));
    let keeps_a_part = left.to_f64().value() * factor >= whole.to_f64().value();
    keeps_a_part && (limit.is_int() || (log_odds(threshold) - log_odds(limit)).abs() <= factor.ln())
}

/// Whether it says more than that there is a conflict, and says it in numbers.
fn is_telling(limit: &Limit, place: Place, threshold: &Rational) -> bool {
    let has_repair = limit.found.is_some();
    match (place.is_initial, threshold.is_int()) {
        (true, true) => !limit.proved.is_int(),
        (true, false) => has_repair || limit.proved != *threshold,
        (false, _) => has_repair,
    }
}

/// The conflict with another threshold, if the exact checker confirms a model of that.
fn repair(
    suspects: &Suspects,
    others: &Formula,
    place: Place,
    limit: Limit,
    schedule: &Schedule,
) -> Result<Option<Repair>, SolveError> {
    let Some((extreme, threshold)) = limit.found else {
        return Ok(None);
    };
    let (mut formula, (written, _, path)) = (others.clone(), place.parts(others));
    let wanted = match written {
        Comparison::Equal => written,
        _ => place.lenient(),
    };
    let bound = formula.add(Node::Probability(wanted, threshold.clone(), path));
    let property = place.fill(&mut formula, bound);
    formula.require(property);
    let written = Node::Probability(place.unnegated(wanted), threshold.clone(), path);
    let written = formula.add(written);
    let operator = in_decimals(suspects.specification, &formula, written);

    // A smaller chain makes a better picture, and an exact value needs one of its own.
    let patience = schedule.patience(schedule.tuning.repair_patience);
    let options = Options {
        any: false,
        patience,
        ..schedule
            .part(0.5)
            .options_for(Extent::AnySize, patience.saturating_mul(4))
    };
    let small = ask(
        &format_args!("a small model with {operator}"),
        &formula,
        &options,
    )?
    .ordinary;
    let holds = |model: &Chain| model.satisfies(&formula, &schedule.stop_with_grace()) == Ok(true);
    let models = small.into_iter().chain(Some(extreme).filter(holds));
    Ok(models.min_by_key(Chain::size).map(|model| Repair {
        threshold,
        operator,
        is_nearest: limit.is_tight,
        model,
    }))
}
