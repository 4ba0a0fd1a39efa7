//! How far one threshold of a contradictory formula must give way: one end of one range.

use pctl_analysis::Work;
use pctl_ast::{Comparison, Formula, Node, NodeId, Rational, Stop};
use pctl_model::Chain;

use super::finding::Finding;
use super::heights::{Demand, End};
use super::inquiry::Inquiry;
use super::place::Place;
use super::proving::Proving;
use super::thresholds::{agreeing_step, beside, roundest};
use super::{Consistency, RangeReport, Task};
use crate::{Options, SolveError};

/// A proved extreme is given exactly unless its denominator is larger.
const READABLE_DENOMINATOR: u32 = 1_000_000_000;

pub(crate) struct Limit {
    /// It is proved that every stricter threshold leaves the formula without a model.
    pub proved: Rational,
    /// The most extreme model, and a short threshold that it meets.
    pub found: Option<(Chain, Rational)>,
    /// Whether the model comes as near to the proved threshold as a tight range does.
    pub is_tight: bool,
}

/// The root of `formula`, together with the property of `place`, must be proved to have no model.
///
/// There is no limit if the threshold plays no part in that, or must move the other way.
pub(crate) fn limit(
    mut formula: Formula,
    place: Place,
    guides: &[NodeId],
    (options, stop): (&Options, &Stop),
    budget: Work,
) -> Result<Option<Limit>, SolveError> {
    let (query, is_lower) = (0, place.is_lower);
    let end = End { query, is_lower };
    let (wanted, height) = (place.wanted(&formula), end.convert(place.parts(&formula).1));
    let anything = formula.add(Node::Constant(true));
    let rest_of_property = place.fill(&mut formula, anything);
    formula.require(rest_of_property);

    let queries = (vec![place.operator], RangeReport::of_one_query());
    let mut inquiry = Inquiry::new(formula, queries, options, stop);
    inquiry.place = Some(place).filter(|place| !place.is_initial);
    inquiry.guides = guides.into();
    match wanted {
        Comparison::Equal => {}
        Comparison::Less | Comparison::Greater => {
            inquiry.rule_out(end, &Demand::Exceeds(height.clone()))?;
        }
        _ => inquiry.rule_out(end, &Demand::Reaches(height.clone()))?,
    }
    let mut tasks: [(Box<dyn Task>, Work); _] = [
        (Box::new(Consistency::new(&inquiry)), 0),
        (Box::new(Proving::new(end, &inquiry)), 0),
        (Box::new(Finding::new(end, &inquiry)), 0),
    ];
    let (mut extreme, mut left) = (None, budget);
    while left > 0 && stop.check().is_ok() {
        let busy = tasks.iter_mut().filter(|(task, _)| task.has_work(&inquiry));
        let Some((task, had)) = busy.min_by_key(|(_, had)| *had) else {
            break;
        };
        let before = inquiry.heights(end).found;
        let work = task.step(&mut inquiry)?;
        (*had, left) = (had.saturating_add(work), left.saturating_sub(work));
        let found = inquiry.heights(end).found;
        if inquiry.report.consistent == Some(false) || found.as_ref() > Some(&height) {
            return Ok(None);
        }
        if found != before {
            extreme = inquiry.latest.take();
        }
    }

    let heights = inquiry.heights(end);
    let short = |found: &Rational| {
        let is_exact = *found == heights.proved;
        if is_exact && *found.denominator() <= READABLE_DENOMINATOR.into() {
            return found.clone();
        }
        roundest(&beside(found, -agreeing_step()), found).unwrap_or_else(|| found.clone())
    };
    let threshold = heights
        .found
        .as_ref()
        .map(|found| end.convert(&short(found)));
    Ok((heights.proved <= height).then(|| Limit {
        proved: end.convert(&heights.proved),
        found: extreme.zip(threshold),
        is_tight: heights.agree(),
    }))
}
